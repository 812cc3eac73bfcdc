//! Rules that take a term apart.

use smallvec::SmallVec;

use super::Result;
use super::cursor::Cursor;
use super::terms::{AENC, BUILT_IN, ENC, PUB, SIGN, Term, Terms};
use crate::design::Site;
use crate::ids::{FunctionId, Symbols, TermId};

/// How many names and functions one destructor may have.
const MAX_WORDS: usize = 64;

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
    variables: usize,
}

impl Destructor {
    pub(super) fn read(line: &mut Cursor<'_>, functions: &mut Symbols<FunctionId>) -> Result<Destructor> {
        let name = line.name("the destructor's name")?;
        if BUILT_IN.iter().any(|&(built_in, _)| built_in == name.text) {
            return Err(line.error(name.site, format!("`{}` is built in; give the destructor another name", name.text)));
        }
        let origin = Some((functions.intern(name.text), line.statement));
        let mut reader = Reader { functions, variables: Symbols::default(), words: 0 };
        line.expect("(")?;
        let arguments = reader.arguments(line)?;
        line.expect("=")?;
        let word = line.name("a variable")?;
        if line.peek().text == "(" {
            let site = Site { end: line.statement.end, ..word.site };
            let error = line.error(site, "a destructor that builds a term might never terminate");
            return Err(error.help("its result must be one of the variables on the left; use `can compute` to build"));
        }
        let result = reader.variables.find(word.text).ok_or_else(|| {
            let help = probity_model::text::suggestion(word.text, reader.variables.words());
            line.error(word.site, format!("`{}` is not a variable on the left", word.text)).help(help)
        })?;
        Ok(Destructor { origin, arguments, result, variables: reader.variables.count() })
    }

    pub fn unbound(&self) -> Bindings {
        SmallVec::from_elem(None, self.variables)
    }

    /// What it gives for these arguments, if they have its shape.
    pub(super) fn apply(&self, arguments: &[TermId], terms: &Terms) -> Option<TermId> {
        let mut bindings = self.unbound();
        all_match(&self.arguments, arguments, terms, &mut bindings).then(|| bindings[self.result]).flatten()
    }
}

struct Reader<'a> {
    functions: &'a mut Symbols<FunctionId>,
    variables: Symbols<usize>,
    words: usize,
}

impl Reader<'_> {
    fn arguments(&mut self, line: &mut Cursor<'_>) -> Result<Vec<Pattern>> {
        let arguments = line.list(|line| self.pattern(line))?;
        line.expect(")").map(|()| arguments)
    }

    fn pattern(&mut self, line: &mut Cursor<'_>) -> Result<Pattern> {
        let word = line.name("a variable or a function")?;
        self.words += 1;
        if self.words > MAX_WORDS {
            return Err(line.error(word.site, format!("this destructor is over the limit of {MAX_WORDS} words")));
        }
        Ok(match line.eat("(") {
            true => Pattern::Apply(self.functions.intern(word.text), self.arguments(line)?),
            false => Pattern::Variable(self.variables.intern(word.text)),
        })
    }
}

/// Those of `enc`, `aenc` and `sign`. A `record` has any number of fields, so no pattern fits it.
pub(super) fn built_in() -> Vec<Destructor> {
    let key = || Pattern::Variable(1);
    let sealed = |function: usize, key| Pattern::Apply(function.into(), vec![Pattern::Variable(0), key]);
    let public = Pattern::Apply(PUB.into(), vec![key()]);
    [vec![sealed(ENC, key()), key()], vec![sealed(AENC, public), key()], vec![sealed(SIGN, key())]]
        .into_iter()
        .map(|arguments| Destructor { origin: None, arguments, result: 0, variables: 2 })
        .collect()
}
