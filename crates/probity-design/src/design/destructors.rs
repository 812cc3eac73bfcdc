//! Rules that take a term apart.

use smallvec::SmallVec;

use super::terms::{AENC, ENC, PUB, SIGN, Term, Terms};
use crate::ids::{FunctionId, TermId};
use crate::site::Site;

/// The value of each variable of a destructor, so far.
pub(crate) type Bindings = SmallVec<[Option<TermId>; 4]>;

pub(crate) enum Pattern {
    Variable(usize),
    Apply(FunctionId, Vec<Pattern>),
}

impl Pattern {
    pub fn arguments(&self) -> &[Pattern] {
        match self {
            Pattern::Variable(_) => &[],
            Pattern::Apply(_, arguments) => arguments,
        }
    }

    pub fn mentions(&self, variable: usize) -> bool {
        matches!(self, Pattern::Variable(own) if *own == variable)
            || self.arguments().iter().any(|argument| argument.mentions(variable))
    }

    pub fn applies(&self, function: FunctionId) -> bool {
        matches!(self, Pattern::Apply(own, _) if *own == function)
            || self.arguments().iter().any(|argument| argument.applies(function))
    }

    /// Whether `term` has this shape. `bindings` may be changed even if it has not.
    pub fn matches(&self, term: TermId, terms: &Terms, bindings: &mut Bindings) -> bool {
        match self {
            Pattern::Variable(variable) => *bindings[*variable].get_or_insert(term) == term,
            Pattern::Apply(function, patterns) => {
                terms.function(term) == Some(*function) && all_match(patterns, terms.arguments(term), terms, bindings)
            }
        }
    }

    /// The term that it stands for, if every variable is bound and the design has that term.
    pub fn instance(&self, terms: &Terms, bindings: &Bindings) -> Option<TermId> {
        match self {
            Pattern::Variable(variable) => bindings[*variable],
            Pattern::Apply(function, patterns) => {
                let arguments = patterns.iter().map(|pattern| pattern.instance(terms, bindings));
                terms.find(&Term::Apply(*function, arguments.collect::<Option<_>>()?))
            }
        }
    }
}

fn all_match(patterns: &[Pattern], arguments: &[TermId], terms: &Terms, bindings: &mut Bindings) -> bool {
    patterns.len() == arguments.len()
        && patterns.iter().zip(arguments).all(|(pattern, &argument)| pattern.matches(argument, terms, bindings))
}

/// Its result is a part of its arguments, so no sequence of destructors goes on for ever.
pub(crate) struct Destructor {
    /// Its name and its statement; none for one that is built in.
    pub origin: Option<(FunctionId, Site)>,
    pub arguments: Vec<Pattern>,
    pub result: usize,
    pub variables: usize,
}

impl Destructor {
    pub fn unbound(&self) -> Bindings {
        SmallVec::from_elem(None, self.variables)
    }

    /// What it gives for these arguments, if they have its shape.
    pub fn apply(&self, arguments: &[TermId], terms: &Terms) -> Option<TermId> {
        let mut bindings = self.unbound();
        all_match(&self.arguments, arguments, terms, &mut bindings).then(|| bindings[self.result]).flatten()
    }
}

/// Those of `enc`, `aenc` and `sign`. A `record` has any number of fields, so no pattern fits it.
pub(crate) fn built_in_destructors() -> Vec<Destructor> {
    let key = || Pattern::Variable(1);
    let sealed = |function: usize, key| Pattern::Apply(function.into(), vec![Pattern::Variable(0), key]);
    let public = Pattern::Apply(PUB.into(), vec![key()]);
    [vec![sealed(ENC, key()), key()], vec![sealed(AENC, public), key()], vec![sealed(SIGN, key())]]
        .into_iter()
        .map(|arguments| Destructor { origin: None, arguments, result: 0, variables: 2 })
        .collect()
}
