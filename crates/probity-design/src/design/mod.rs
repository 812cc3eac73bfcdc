//! A design that has been read and found well formed.

mod activity;
mod destructors;
mod entities;
mod openings;
mod terms;

use foldhash::{HashMap, HashSet};
use probity_model::TextFile;

pub(crate) use self::activity::{Activity, Consent, Deed, Purposes, Transfer, Trigger, Verb};
pub(crate) use self::destructors::{Destructor, Pattern, built_in_destructors};
pub(crate) use self::entities::Entities;
pub use self::entities::Role;
pub(crate) use self::openings::{Opening, Openings};
pub(crate) use self::terms::{BUILT_IN, ComputeStep, Fact, RECORD, Term, Terms};
use crate::ids::{ActivityId, FunctionId, NameId, Symbols, TermId, TypeId};
use crate::site::Line;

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
    pub(crate) openings: Openings,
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

    /// The first statement about data that a function which nothing undoes went into.
    pub(crate) fn first_one_way(&self) -> Option<Line> {
        // A term's arguments come before it.
        let mut rests_on_one: Vec<bool> = Vec::new();
        for term in self.terms.ids() {
            let inherits = self.terms.arguments(term).iter().any(|&argument| rests_on_one[argument]);
            rests_on_one.push(inherits || self.openings.is_one_way(term, &self.terms));
        }
        let is_about_one = |it: &&Activity| it.deed.name().is_some_and(|name| rests_on_one[self.term_of[name]]);
        let computes = |it: &&Activity| matches!(it.deed, Deed::Computes { .. } | Deed::CanCompute(_));
        let first = self.activities.iter().filter(is_about_one).min_by_key(|it| (!computes(it), it.site))?;
        Some(first.site.cite(&self.sources))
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
        match (self.terms.names(term).first(), self.terms.get(term)) {
            (_, &Term::Atom(name)) | (Some(&name), _) => self.names[name].to_owned(),
            (None, Term::Apply(function, arguments)) => {
                let arguments: Vec<_> = arguments.iter().map(|&argument| self.show(argument)).collect();
                format!("{}({})", &self.functions[*function], arguments.join(", "))
            }
        }
    }
}
