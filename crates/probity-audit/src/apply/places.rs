//! Events on a whole place, other than copies: its data is used, forwarded, deleted or anonymised.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use probity_model::name::{EVERYTHING, ancestors, covers};
use probity_model::{Event, Field, Kind, Stage};

use super::core::Core;
use crate::census::Census;
use crate::coverage::Occasion;
use crate::rules::delete_actor;
use crate::state::{CohortId, CollectionId, CopyId, DatumId, Traits};

impl Core {
    /// The cohorts that have a copy under `place`, of a type that the event covers.
    pub(super) fn cohorts_under(&mut self, place: &str, event: &Event<'_>) -> Vec<CohortId> {
        self.state.form_cohorts();
        let (cohorts, scope) = (self.state.cohorts(), event.get(Field::Type));
        let is_covered = |data_type: &str| match scope {
            Some(exact) if event.has(Field::TypeMatch) => exact == data_type,
            Some(scope) => self.file.covers(scope, data_type),
            None => true,
        };
        cohorts.covered_by(place).into_iter().filter(|&id| is_covered(&cohorts.get(id).traits.data_type)).collect()
    }

    pub(super) fn rows_of<'a>(&'a self, cohorts: &'a [CohortId]) -> impl Iterator<Item = CopyId> {
        cohorts.iter().flat_map(|&id| &self.state.cohorts().get(id).members).copied()
    }

    /// The collections of `rows`, each once: by subject, and then newest first, so that no finding depends on their ids.
    pub(super) fn in_order_of_judging(&self, rows: impl Iterator<Item = CopyId>) -> Vec<CollectionId> {
        let mut ids: Vec<_> = rows.map(|row| self.state.copies[row].collection).collect();
        ids.sort_unstable();
        ids.dedup();
        ids.sort_by_cached_key(|&id| {
            let collection = &self.state.collections[id];
            (self.state.data[collection.datum].subject, Reverse(collection.origin.mark))
        });
        ids
    }

    pub(super) fn take_census(&mut self, census: Census) {
        match &mut self.censuses {
            Some(censuses) => censuses.add(census),
            None => census.report(&self.file, self.is_partial, &mut self.findings),
        }
    }

    /// A `use` or `forward`.
    #[inline(never)]
    pub(super) fn handle_place(&mut self, event: &Event<'_>) {
        let cohorts = self.cohorts_under(event.required(Field::Place), event);
        self.take_census(Census::of_handling(event, cohorts.is_empty()));
        let stage = if event.kind == Kind::Use { Stage::Use } else { Stage::Forward };
        let (collections, checkpoint) = (self.in_order_of_judging(self.rows_of(&cohorts)), self.findings.checkpoint());
        for &collection in &collections {
            self.judge_collection(event, stage, collection, None);
        }
        self.findings.keep_gravest(checkpoint);
        if stage == Stage::Forward {
            for datum in BTreeSet::from_iter(collections.iter().map(|&id| self.state.collections[id].datum)) {
                self.deliver(datum, event);
            }
        }
    }

    /// A `delete` or `anonymize`.
    pub(super) fn delete_place(&mut self, event: &Event<'_>) {
        let place = event.required(Field::Place);
        let mut cohorts = self.cohorts_under(place, event);
        if event.kind == Kind::Anonymize && self.needs.group_sizes {
            self.count_group(&cohorts, event);
        }
        self.state.remember_place_delete(event);
        let unaffected: Vec<_> = cohorts.extract_if(.., |&mut id| self.only_loses_snapshots(id, event)).collect();
        let mut data: Vec<DatumId> = self.rows_of(&cohorts).map(|row| self.state.datum_of(row)).collect();
        for id in unaffected {
            self.coverage.note(self.state.cohorts().get(id).traits.policies[0], Occasion::Deleted);
            self.state.drop_snapshots(id, place);
        }
        data.sort_unstable();
        data.dedup();
        for id in data {
            self.delete_copies(id, event);
        }
    }

    /// Whether a deletion of a whole place has no consequence for any one row of a cohort.
    fn only_loses_snapshots(&self, id: CohortId, event: &Event<'_>) -> bool {
        let (cohorts, place) = (self.state.cohorts(), event.required(Field::Place));
        let Traits { home, is_at_home, policies, is_watched, .. } = &cohorts.get(id).traits;
        let left = || cohorts.snapshots_of(id).map(|snapshot| &snapshot.place).filter(|other| !covers(place, other));
        let is_still_held = if *is_at_home { !covers(place, home) } else { left().next().is_some() };
        // An inventory may ask whether a wider place has ever held the data, which the deletion itself does not show.
        let wider_place = ancestors(place).nth(1).filter(|&wider| wider != EVERYTHING && self.state.past.is_some());
        is_still_held
            && !is_watched
            && wider_place
                .is_none_or(|wider| left().chain(is_at_home.then_some(home)).any(|other| covers(wider, other)))
            && policies[0].is_none_or(|policy| delete_actor::check(&self.file[policy], event).is_none())
    }

    fn count_group(&mut self, cohorts: &[CohortId], event: &Event<'_>) {
        let subjects = self.rows_of(cohorts).map(|row| self.state.data[self.state.datum_of(row)].subject);
        let subjects = BTreeSet::from_iter(subjects).len() as u64;
        let mut strictest = None;
        for &policy in cohorts.iter().flat_map(|&id| &self.state.cohorts().get(id).traits.policies).flatten() {
            self.coverage.note(Some(policy), Occasion::AnonymisedWhole);
            strictest = strictest.max(self.file[policy].derive.min_group.as_ref().map(|least| (least.value, policy)));
        }
        self.take_census(Census::of_anonymising(event, subjects, strictest));
    }
}
