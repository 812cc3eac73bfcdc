//! `derive`: a use of each source, and a result that the sources bind.

use hashbrown::HashMap;
use probity_model::{Assumption, Event, Field, PolicyFile, PolicyId, Stage, Time};

use super::core::Core;
use crate::coverage::Occasion;
use crate::findings::Anchor;
use crate::rules::{derivation, retention, untracked_data};
use crate::state::{Bond, CollectionId, Origin};

/// The most types and policies that may bind one collection. A chain of any length is within it if it repeats its types.
pub const MAX_BONDS: usize = 1000;

impl Core {
    pub(super) fn derive(&mut self, event: &Event<'_>) {
        if !event.has(Field::From) {
            self.assumptions.note(Assumption::NoLineage, event.mark, || event.fingerprint());
            return self.collect(event, Vec::new());
        }
        let checkpoint = self.findings.checkpoint();
        let sources = self.find_sources(event);
        for &source in &sources {
            self.judge_collection(event, Stage::Use, source, None);
        }
        let (mut bonds, direct) = self.bonds_from(&sources, event);
        let (name, result) = (event.required(Field::Subject), event.required(Field::Type));
        for bond in &bonds {
            self.coverage.note(bond.policy, Occasion::Derived);
            let is_direct = bond.derived == event.mark
                || direct.iter().any(|it| (&it.data_type, it.policy) == (&bond.data_type, bond.policy));
            let others = direct.iter().filter(|_| is_direct).map(|source| source.data_type.as_str());
            let flag =
                derivation::check(&self.file, bond, result, others).map(|flag| flag.stating(event.get(Field::Reason)));
            self.findings.add(Anchor::datum(Origin::of(event), (name, &bond.data_type)), flag);
        }
        bonds.retain(|bond| !frees(&self.file, bond.policy, result));
        if bonds.len() > MAX_BONDS {
            self.overbound.get_or_insert(event.mark);
            bonds.clear();
        }
        bonds.shrink_to_fit();
        self.collect(event, bonds);
        self.findings.keep_gravest(checkpoint);
    }

    /// The collections that `from` names. Reports those that are not held, in one finding.
    fn find_sources(&mut self, event: &Event<'_>) -> Vec<CollectionId> {
        let (state, name) = (&self.state, event.required(Field::Subject));
        let (mut sources, mut missing) = (Vec::new(), Vec::new());
        for source in event.all(Field::From) {
            let at_ref = state.find_ref(source).filter(|&copy| state.identity(state.datum_of(copy)).0 == name);
            let of_type = || state.data[state.find_datum(name, source)?].newest;
            match at_ref.map(|copy| state.copies[copy].collection).or_else(of_type) {
                Some(collection) => sources.push(collection),
                None => missing.push(source),
            }
        }
        let flag = untracked_data::missing_sources(name, &missing, state, self.is_partial);
        let flag = flag.map(|flag| flag.under(self.file.of_collection(event)).stating(event.get(Field::Reason)));
        self.findings.add(Anchor::stated(event, name), flag);
        sources
    }

    /// What binds a result of `sources`, before `frees`; and the bond of each source itself.
    ///
    /// Sources of one type and policy differ only in their clocks, so one bond stands for them all.
    /// That keeps the state constant for a result that is derived from itself each night.
    fn bonds_from(&self, sources: &[CollectionId], event: &Event<'_>) -> (Vec<Bond>, Vec<Bond>) {
        let (mut bonds, mut direct, mut positions) = (Vec::<Bond>::new(), Vec::new(), HashMap::new());
        for source in sources.iter().map(|&id| &self.state.collections[id]) {
            let has_retention = source.policy.is_some_and(|policy| self.file[policy].delete.retention.is_some());
            let own = Bond {
                data_type: self.state.data[source.datum].data_type.clone(),
                policy: source.policy,
                source: source.origin.mark,
                collected: source.collected().0,
                is_undated: source.is_undated() && has_retention,
                derived: event.mark,
            };
            for bond in [&own].into_iter().chain(source.bonds()) {
                let key = (bond.data_type.clone(), bond.policy, bond.is_undated.then_some(bond.source));
                let position = *positions.entry(key).or_insert(bonds.len());
                match bonds.get_mut(position) {
                    Some(known) if ending(&self.file, bond) < ending(&self.file, known) => *known = bond.clone(),
                    Some(_) => {}
                    None => bonds.push(bond.clone()),
                }
            }
            direct.push(own);
        }
        (bonds, direct)
    }
}

/// Orders the bonds of one policy. Months differ in length, so a later start can have an earlier deadline.
fn ending(file: &PolicyFile, bond: &Bond) -> (Option<Time>, Time) {
    (bond.policy.and_then(|policy| retention::deadline(file, policy, bond.collected)), bond.collected)
}

fn frees(file: &PolicyFile, policy: Option<PolicyId>, result: &str) -> bool {
    policy.and_then(|policy| file[policy].derive.frees.as_ref()).is_some_and(|frees| frees.covers(result))
}
