//! What a policy accepts as consent at the time of one act.

use probity_model::name::covers;
use probity_model::policy::ConsentTerms;
use probity_model::{Calendar, Mark, Time};

#[derive(Clone, Copy)]
pub struct Standard<'a> {
    pub terms: &'a ConsentTerms,
    pub calendar: &'a Calendar,
    pub now: Time,
}

/// Why a consent grants nothing.
#[derive(Clone, Copy)]
pub enum Flaw {
    /// The policy does not accept its basis.
    Basis,
    /// Its own `until` has passed.
    Ended(Time),
    /// It is older than `lasts` allows.
    Lapsed(Time),
    /// It was given before the notice changed.
    Outdated(Time),
}

impl Standard<'_> {
    /// Whether the grace after a withdrawal is over.
    pub fn has_taken_effect(&self, withdrawn: Mark) -> bool {
        self.terms.grace.as_ref().is_none_or(|grace| self.calendar.add(withdrawn.time, grace.value) < self.now)
    }

    /// For a consent that was `given` under `basis`.
    pub fn flaw(&self, given: Time, basis: &str, until: Option<Time>) -> Option<Flaw> {
        let ConsentTerms { clause: _, bases, lasts, since, grace: _, opt_out: _ } = self.terms;
        if bases.as_ref().is_some_and(|bases| !bases.covers(basis)) {
            return Some(Flaw::Basis);
        }
        if let Some(until) = until.filter(|&until| until < self.now) {
            return Some(Flaw::Ended(until));
        }
        if !covers("consent", basis) {
            return None;
        }
        let lapsed = lasts.as_ref().map(|lasts| self.calendar.add(given, lasts.value)).filter(|&last| last < self.now);
        let changed = since.as_ref().map(|since| since.value.time).filter(|&since| given < since && since <= self.now);
        lapsed.map(Flaw::Lapsed).or(changed.map(Flaw::Outdated))
    }
}
