//! A design that has been read and found well formed.

mod activity;
mod destructors;
mod entities;
mod openings;
mod terms;

use foldhash::{HashMap, HashSet};
use probity_model::TextFile;

pub(crate) use self::activity::{Activity, Computation, Consent, Deed, Purposes, Transfer, Trigger, Verb};
pub(crate) use self::destructors::{Destructor, Pattern, built_in_destructors};
pub(crate) use self::entities::Entities;
pub use self::entities::Role;
pub(crate) use self::openings::{Opening, Openings};
pub(crate) use self::terms::{BUILT_IN, ComputeStep, Fact, PUB, RECORD, SIGN, Term, Terms};
use crate::ids::{ActivityId, FunctionId, IndexSet, NameId, Symbols, TermId, TypeId};
use crate::site::Line;

/// The computations that are carried out away from the subject, and what each result was made from.
#[derive(Default)]
pub(crate) struct Lineage {
    pub computations: Vec<ActivityId>,
    inputs: HashMap<TermId, IndexSet<TermId>>,
}

impl Lineage {
    pub fn add(&mut self, design: &Design, activity: ActivityId, Computation { name, inputs, .. }: &Computation) {
        self.computations.push(activity);
        self.inputs.entry(design.term_of[*name]).or_default().extend(inputs.iter().map(|&it| design.term_of[it]));
    }

    pub fn is_result(&self, term: TermId) -> bool {
        self.inputs.contains_key(&term)
    }

    /// What `name` holds, and what went into each result among that which `is_traced`, and so on back.
    pub fn origins(&self, design: &Design, name: NameId, is_traced: impl Fn(TermId) -> bool) -> IndexSet<TermId> {
        let (mut found, mut next) = (IndexSet::from_iter([design.term_of[name]]), 0);
        while let Some(&term) = found.get_index(next) {
            found.extend(design.openings.contents(term));
            if let Some(inputs) = self.inputs.get(&term).filter(|_| is_traced(term)) {
                found.extend(inputs);
            }
            next += 1;
        }
        found
    }
}

/// The entities of a system, its data, and what each entity does.
pub struct Design {
    pub(crate) sources: Vec<TextFile>,
    pub(crate) entities: Entities,
    pub(crate) activities: Vec<Activity>,
    pub(crate) names: Symbols<NameId>,
    pub(crate) types: Symbols<TypeId>,
    pub(crate) functions: Symbols<FunctionId>,
    pub(crate) type_of: Vec<TypeId>,
    pub(crate) term_of: Vec<TermId>,
    pub(crate) terms: Terms,
    /// For each name, its type and every type inside it that some destructor could bring out.
    pub(crate) concerns: Vec<Vec<TypeId>>,
    pub(crate) identifiers: HashSet<TermId>,
    /// The functions that `oneway` statements name.
    pub(crate) one_way: HashSet<FunctionId>,
    pub(crate) destructors: Vec<Destructor>,
    pub(crate) openings: Openings,
    pub(crate) lineage: Lineage,
    pub(crate) compute_steps: HashMap<ActivityId, Vec<ComputeStep>>,
}

impl Design {
    pub(crate) fn activities(&self) -> impl Iterator<Item = (ActivityId, &Activity)> {
        self.activities.iter().enumerate().map(|(index, activity)| (index.into(), activity))
    }

    pub(crate) fn transfers(&self) -> impl Iterator<Item = (ActivityId, &Transfer)> {
        self.activities().filter_map(|(id, activity)| match &activity.deed {
            Deed::Transfers(transfer) => Some((id, transfer)),
            _ => None,
        })
    }

    pub(crate) fn line(&self, activity: ActivityId) -> Line {
        self.activities[activity].site.cite(&self.sources)
    }

    /// The function that `term` applies, if nothing opens it and no `oneway` statement vouches for that.
    pub(crate) fn assumed_one_way(&self, term: TermId) -> Option<FunctionId> {
        let is_assumed = |function: &FunctionId| *function != PUB.into() && !self.one_way.contains(function);
        self.terms.function(term).filter(|function| is_assumed(function) && self.openings.of(term).is_empty())
    }

    /// What its author may not have meant, each with its file and line.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for activity in &self.activities {
            if let Some(doubt) = activity.doubtful_minutes(&self.sources) {
                warnings.push(format!("{}: {doubt}", activity.site.cite(&self.sources)));
            }
        }
        // A statement with a list is several activities.
        warnings.dedup();
        warnings
    }

    /// The types of every name that stands for `term`.
    pub(crate) fn types_of(&self, term: TermId) -> impl Iterator<Item = TypeId> {
        self.terms.names(term).iter().map(|&name| self.type_of[name])
    }

    /// A term by its name, or spelt out if it has none.
    pub(crate) fn show(&self, term: TermId) -> String {
        match (self.terms.get(term), self.terms.names(term).first()) {
            (Term::Apply(..), Some(&name)) => self.names[name].to_owned(),
            _ => self.spell_out(term),
        }
    }

    /// A term by its function and arguments, whether or not it has a name.
    pub(crate) fn spell_out(&self, term: TermId) -> String {
        match self.terms.get(term) {
            Term::Atom(name) => self.names[*name].to_owned(),
            Term::Apply(function, arguments) => {
                let arguments: Vec<_> = arguments.iter().map(|&argument| self.show(argument)).collect();
                format!("{}({})", &self.functions[*function], arguments.join(", "))
            }
        }
    }
}
