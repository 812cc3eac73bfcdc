//! A `copy` of a whole place: a snapshot of it, or a restore to where a snapshot was first taken.

use std::collections::{BTreeMap, BTreeSet};

use probity_model::name::covers;
use probity_model::{Event, Field, Stage};

use super::core::Core;
use crate::census::Census;
use crate::state::{CohortId, CollectionId, CopyId, DatumId, Name, Snapshot};

/// The rows of one cohort that get a snapshot.
struct Taking {
    cohort: CohortId,
    /// None for all of them.
    rows: Option<Vec<CopyId>>,
    first_taken_from: Name,
}

/// An ordinary copy that a restore writes.
struct Restoring {
    collection: CollectionId,
    address: Option<String>,
    place: Name,
}

/// Where only one copy can be.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Slot<'a> {
    Ref(&'a str),
    Refless(DatumId, &'a Name),
}

impl Core {
    pub(super) fn copy_place(&mut self, event: &Event<'_>) {
        let (from, to) = (event.required(Field::FromPlace), event.required(Field::Place));
        let mut cohorts = self.cohorts_under(from, event);
        self.take_census(Census::of_handling(event, cohorts.is_empty()));
        let restored: Vec<_> = cohorts.extract_if(.., |&mut id| self.is_restore(id, from, to)).collect();
        let (from, to) = (self.state.names.intern(from), self.state.names.intern(to));
        let (restorings, takings) =
            (self.plan_restore(&restored), self.plan_snapshots(&cohorts, &restored, &from, &to));

        let checkpoint = self.findings.checkpoint();
        for Restoring { collection, place, .. } in &restorings {
            self.judge_collection(event, Stage::Store, *collection, Some(place));
        }
        self.judge_snapshots(&takings, event);
        self.findings.keep_gravest(checkpoint);

        for Taking { cohort, rows, first_taken_from } in takings {
            self.state.add_snapshot(cohort, rows, Snapshot { place: to.clone(), made: event.mark, first_taken_from });
        }
        self.restore(restorings, event);
    }

    /// Back to the place that the first copy named, or to the very place that the rows were at.
    fn is_restore(&self, id: CohortId, from: &str, to: &str) -> bool {
        let cohorts = self.state.cohorts();
        let mut copied = cohorts.snapshots_of(id).filter(|snapshot| covers(from, &snapshot.place));
        copied.any(|snapshot| snapshot.first_taken_from.as_str() == to || cohorts.get(id).traits.home.as_str() == to)
    }

    /// In each slot only the newest collection counts, even if it is there already.
    fn plan_restore(&self, cohorts: &[CohortId]) -> Vec<Restoring> {
        let state = &self.state;
        let mut rows: Vec<_> = self.rows_of(cohorts).map(|row| (&state.copies[row], state.datum_of(row))).collect();
        rows.sort_by_cached_key(|(row, _)| (state.collections[row.collection].origin.mark, row.made));
        let (mut taken, mut restorings) = (BTreeSet::new(), Vec::new());
        for (row, datum) in rows.into_iter().rev() {
            let Some(place) = &row.place else { continue };
            if !taken.insert(row.address.as_deref().map_or(Slot::Refless(datum, place), Slot::Ref)) {
                continue;
            }
            let is_it = |&copy: &CopyId| {
                state.copies[copy].collection == row.collection && state.copies[copy].place.as_ref() == Some(place)
            };
            let is_there = match &row.address {
                Some(address) => state.find_ref(address).as_ref().is_some_and(is_it),
                None => state.data[datum].at_place(Some(place)).is_some_and(|there| there.copies.iter().any(is_it)),
            };
            if !is_there {
                let address = row.address.as_deref().map(str::to_owned);
                restorings.push(Restoring { collection: row.collection, address, place: place.clone() });
            }
        }
        restorings
    }

    /// Each collection gets a snapshot unless it has a copy exactly at `to`, or is being restored.
    fn plan_snapshots(&self, sources: &[CohortId], restored: &[CohortId], from: &Name, to: &str) -> Vec<Taking> {
        let (state, cohorts) = (&self.state, self.state.cohorts());
        let restored: BTreeSet<_> = self.rows_of(restored).map(|row| state.copies[row].collection).collect();
        let is_vacant = restored.is_empty() && !cohorts.has_anything_exactly_at(to);
        let (mut takings, mut there_by_datum) = (Vec::new(), BTreeMap::new());
        for &cohort in sources.iter().filter(|&&id| !cohorts.is_exactly_at(id, to)) {
            let traits = &cohorts.get(cohort).traits;
            let copied = cohorts.snapshots_of(cohort).find(|snapshot| covers(from, &snapshot.place));
            let first_taken_from = match copied {
                Some(snapshot) if !(traits.is_at_home && covers(from, &traits.home)) => {
                    snapshot.first_taken_from.clone()
                }
                _ => from.clone(),
            };
            let mut needs_snapshot = |&row: &CopyId| {
                let (collection, datum) = (state.copies[row].collection, state.datum_of(row));
                let there = there_by_datum.entry(datum).or_insert_with(|| state.collections_exactly_at(datum, to));
                !there.contains(&collection) && !restored.contains(&collection)
            };
            let rows =
                (!is_vacant).then(|| cohorts.get(cohort).members.iter().copied().filter(&mut needs_snapshot).collect());
            takings.push(Taking { cohort, rows, first_taken_from });
        }
        takings
    }

    /// The rows of a cohort that is not watched are judged alike. So if the first has no finding, none has.
    fn judge_snapshots(&mut self, takings: &[Taking], event: &Event<'_>) {
        let (place, mut suspects) = (event.get(Field::Place), Vec::new());
        for Taking { cohort, rows, .. } in takings {
            let all = self.state.cohorts().get(*cohort);
            let Some(&first) = rows.as_ref().unwrap_or(&all.members).first() else { continue };
            if !all.traits.is_watched {
                let checkpoint = self.findings.checkpoint();
                self.judge_collection(event, Stage::Store, self.state.copies[first].collection, place);
                if self.findings.checkpoint() == checkpoint {
                    continue;
                }
                self.findings.rewind(checkpoint);
            }
            suspects.extend_from_slice(rows.as_ref().unwrap_or(&self.state.cohorts().get(*cohort).members));
        }
        for collection in self.in_order_of_judging(suspects.into_iter()) {
            self.judge_collection(event, Stage::Store, collection, place);
        }
    }

    /// Writes every copy before it removes any, so that no duty is met halfway through.
    fn restore(&mut self, restorings: Vec<Restoring>, event: &Event<'_>) {
        let mut overwritten = BTreeMap::<DatumId, Vec<CopyId>>::new();
        for Restoring { collection, address, place } in restorings {
            let Some(old) = self.state.add_copy(collection, address.as_deref(), Some(&place), event.mark) else {
                continue;
            };
            self.note_reuse(old, self.state.collections[collection].datum, event);
            overwritten.entry(self.state.datum_of(old)).or_default().push(old);
        }
        for (datum, mut copies) in overwritten {
            copies.sort_by_key(|&copy| self.state.copies[copy].made);
            self.remove_and_settle(datum, &copies, event);
        }
    }
}
