//! Derived data, and what binds it.

use probity_model::{Rule, Verdict};

use super::Finding;
use super::history::{Bond, Collection, History, Step};
use crate::case::event::Kind;
use crate::case::name::{Name, any_covers};
use crate::case::policy::Limit;

impl<'a> History<'a> {
    /// `collection`, and then every collection that binds it.
    pub(super) fn with_bonds(&self, collection: Collection<'a>) -> Vec<Collection<'a>> {
        let bonds = self.bonds.iter().filter(|bond| bond.result == collection.step);
        [collection].into_iter().chain(bonds.map(|bond| bond.source)).collect()
    }

    /// What one `from` of the event at `step` means.
    pub(super) fn source(&self, step: Step, name: Name) -> Option<Collection<'a>> {
        let own = || self.copies_before(step).filter(|it| self.events[step].subjects == [it.collection.datum.subject]);
        let at_ref = own().find(|copy| copy.reference == Some(name)).map(|copy| copy.collection);
        at_ref.or(own().map(|copy| copy.collection).filter(|it| it.datum.data_type == name).max_by_key(|it| it.step))
    }

    fn sources(&self, step: Step) -> Vec<Collection<'a>> {
        self.events[step].sources.iter().filter_map(|name| self.source(step, name)).collect()
    }

    pub(super) fn bind_to_sources(&mut self, step: Step) {
        let result_type = self.events[step].types[0];
        for direct in self.sources(step) {
            self.act(step, Kind::Use, direct, None);
            for source in self.with_bonds(direct) {
                let frees = source.policy.and_then(|policy| policy.derive.frees.as_ref());
                let is_known = self.bonds.iter().any(|it| it.result == step && it.source.step == source.step);
                if !is_known && !frees.is_some_and(|frees| any_covers(frees, result_type)) {
                    self.bonds.push(Bond { result: step, source });
                }
            }
        }
    }
}

pub fn findings(history: &History) -> Vec<Finding> {
    let excludes = |limit: &Limit, name| limit.as_ref().is_some_and(|allowed| !any_covers(allowed, name));
    let mut findings = Vec::new();
    for step in history.steps() {
        let sources = history.sources(step);
        for &direct in &sources {
            for source in history.with_bonds(direct) {
                let Some(terms) = source.policy.map(|policy| &policy.derive) else { continue };
                let mut others = sources.iter().filter(|other| other.datum != direct.datum);
                let is_mixed = source.step == direct.step && others.any(|it| excludes(&terms.with, it.datum.data_type));
                if terms.forbidden || excludes(&terms.into, history.events[step].types[0]) || is_mixed {
                    findings.push(
                        history.finding(step, Rule::Derivation, Verdict::Violation, source.datum).under(source.policy),
                    );
                }
            }
        }
    }
    findings
}
