//! Terms, each kept once, so that equal terms have equal ids.

use smallvec::SmallVec;

use crate::ids::{FunctionId, IndexSet, NameId, TermId};

/// The built-in functions, which take the first ids, and how many arguments each has.
pub(crate) const BUILT_IN: [(&str, Option<usize>); 5] =
    [("enc", Some(2)), ("aenc", Some(2)), ("sign", Some(2)), ("pub", Some(1)), ("record", None)];
pub(super) const ENC: usize = 0;
pub(crate) const AENC: usize = 1;
pub(crate) const SIGN: usize = 2;
pub(crate) const PUB: usize = 3;
pub(crate) const RECORD: usize = 4;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    /// A name that nothing computes.
    Atom(NameId),
    Apply(FunctionId, SmallVec<[TermId; 4]>),
}

/// A term's arguments have smaller ids than it has.
#[derive(Default)]
pub(crate) struct Terms {
    all: IndexSet<Term>,
    depths: Vec<usize>,
    names: Vec<SmallVec<[NameId; 2]>>,
}

impl Terms {
    pub fn intern(&mut self, term: Term) -> TermId {
        let (index, is_new) = self.all.insert_full(term);
        if is_new {
            let deepest = self.arguments(index.into()).iter().map(|&argument| self.depths[argument] + 1).max();
            self.depths.push(deepest.unwrap_or(0));
            self.names.push(SmallVec::new());
        }
        index.into()
    }

    pub fn add_name(&mut self, term: TermId, name: NameId) {
        self.names[term].push(name);
    }

    pub fn depth(&self, term: TermId) -> usize {
        self.depths[term]
    }

    pub fn find(&self, term: &Term) -> Option<TermId> {
        self.all.get_index_of(term).map(TermId::from)
    }

    pub fn get(&self, term: TermId) -> &Term {
        &self.all[usize::from(term)]
    }

    pub fn ids(&self) -> impl Iterator<Item = TermId> + use<> {
        (0..self.all.len()).map(TermId::from)
    }

    pub fn function(&self, term: TermId) -> Option<FunctionId> {
        match self.get(term) {
            Term::Atom(_) => None,
            Term::Apply(function, _) => Some(*function),
        }
    }

    pub fn arguments(&self, term: TermId) -> &[TermId] {
        match self.get(term) {
            Term::Atom(_) => &[],
            Term::Apply(_, arguments) => arguments,
        }
    }

    /// The names that stand for it.
    pub fn names(&self, term: TermId) -> &[NameId] {
        &self.names[term]
    }
}

/// What an entity may be shown to have of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Fact {
    Has(TermId),
    /// It could make the term as a key, with any function.
    Builds(TermId),
    /// It could make the term on the way to the result of a `can compute`.
    Prepares(TermId),
}

impl Fact {
    pub fn term(self) -> TermId {
        let (Fact::Has(term) | Fact::Builds(term) | Fact::Prepares(term)) = self;
        term
    }
}

/// One step of a `can compute`: what follows from what.
pub(crate) type ComputeStep = (Fact, Vec<Fact>);
