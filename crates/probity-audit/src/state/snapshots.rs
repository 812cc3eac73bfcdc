//! How rows enter and leave cohorts, and how snapshots of them are made, listed and removed.

use std::collections::BTreeSet;

use probity_model::name::covers;

use super::State;
use super::cohorts::{Cohorts, Snapshot, SnapshotId, Traits};
use super::datum::{CopyView, Datum, HeldCopy};
use super::ids::{CohortId, CollectionId, CopyId, DatumId};

impl State {
    /// From now on, keeps each copy that has a place in a cohort. A log with no event on a whole place never pays for it.
    pub fn form_cohorts(&mut self) {
        if !self.has_cohorts {
            self.has_cohorts = true;
            let rows: Vec<CopyId> = self.copies.iter().map(|(id, _)| id).collect();
            for row in rows {
                self.join_cohort(row);
            }
        }
    }

    pub fn cohorts(&self) -> &Cohorts {
        &self.cohorts
    }

    /// For a copy that has just come to its place.
    #[inline(never)]
    pub(super) fn join_cohort(&mut self, row: CopyId) {
        let copy = &self.copies[row];
        let Some(home) = copy.place.clone() else { return };
        let collection = &self.collections[copy.collection];
        let binding = collection.bonds().iter().map(|bond| bond.policy);
        let traits = Traits {
            home,
            is_at_home: true,
            data_type: copy.data_type.clone(),
            policies: [collection.policy].into_iter().chain(binding).collect(),
            is_watched: self.data[copy.datum].erasures.is_some(),
            snapshots: Vec::new(),
        };
        self.cohorts.join(&mut self.copies, row, traits);
    }

    /// For a copy that is about to leave its place. Its snapshots pass to a remnant.
    #[inline(never)]
    pub(super) fn leave_cohort(&mut self, row: CopyId) {
        let Some(traits) = self.cohorts.leave(&mut self.copies, row).filter(|it| !it.snapshots.is_empty()) else {
            return;
        };
        let copy = self.copies[row].clone();
        self.collections[copy.collection].copies += 1;
        let remnants = &mut self.data[copy.datum].details_mut().remnants;
        let remnant = self.copies.insert(HeldCopy { index_at_place: remnants.len() as u32, is_snapshot: true, ..copy });
        remnants.push(remnant);
        self.cohorts.join(&mut self.copies, remnant, Traits { is_at_home: false, ..traits });
    }

    /// For a datum that has just been asked to be deleted.
    pub(super) fn watch_rows(&mut self, id: DatumId) {
        if !self.has_cohorts {
            return;
        }
        for row in Vec::from_iter(self.data[id].rows()) {
            if let Some(traits) = self.cohorts.leave(&mut self.copies, row) {
                self.cohorts.join(&mut self.copies, row, Traits { is_watched: true, ..traits });
            }
        }
    }

    /// Gives `snapshot` to `rows` of a cohort, or with none, to all of them.
    pub fn add_snapshot(&mut self, cohort: CohortId, rows: Option<Vec<CopyId>>, snapshot: Snapshot) {
        let place = snapshot.place.clone();
        let snapshot = self.cohorts.register(snapshot);
        let all = self.cohorts.get(cohort);
        for &row in rows.as_ref().unwrap_or(&all.members).iter().take_while(|_| all.traits.is_watched) {
            let collection = &self.collections[self.copies[row].collection];
            if let Some(erasures) = &mut self.data[collection.datum].erasures {
                erasures.count(collection.origin.mark, Some(&place), 1);
            }
        }
        let Some(rows) = rows else { return self.cohorts.add_snapshot(&mut self.copies, cohort, snapshot) };
        for row in rows {
            if let Some(mut traits) = self.cohorts.leave(&mut self.copies, row) {
                traits.snapshots.push(snapshot);
                self.cohorts.join(&mut self.copies, row, traits);
            }
        }
    }

    /// Removes the snapshots under `place` from a cohort that is not watched, and that is still held without them.
    pub fn drop_snapshots(&mut self, cohort: CohortId, place: &str) {
        self.cohorts.remove_snapshots(&mut self.copies, cohort, |snapshot| covers(place, &snapshot.place));
    }

    /// Takes a datum's snapshots under `place` out of their cohorts, and returns each as a copy, which the caller removes.
    pub fn take_out_snapshots(&mut self, id: DatumId, place: &str) -> Vec<CopyId> {
        let (mut taken, mut seen) = (Vec::new(), BTreeSet::new());
        if !self.cohorts.has_snapshot_under(place) {
            return taken;
        }
        for row in Vec::from_iter(self.data[id].rows()) {
            if !self.snapshots_of(row).any(|snapshot| covers(place, &snapshot.place)) {
                continue;
            }
            let Some(mut traits) = self.cohorts.leave(&mut self.copies, row) else { continue };
            let is_meant = |snapshot: &mut SnapshotId| covers(place, &self.cohorts.snapshot(*snapshot).place);
            let collection = self.copies[row].collection;
            for snapshot in Vec::from_iter(traits.snapshots.extract_if(.., is_meant)) {
                let Snapshot { place, made, .. } = self.cohorts.snapshot(snapshot);
                if seen.insert((collection, *made)) {
                    let copy = self.copies[row].clone();
                    let copy =
                        HeldCopy { address: None, place: Some(place.clone()), made: *made, is_snapshot: true, ..copy };
                    self.collections[collection].copies += 1;
                    taken.push(self.copies.insert(copy));
                } else if let Some(erasures) = &mut self.data[id].erasures {
                    // Two rows of one collection are one snapshot, but each was counted.
                    erasures.count(self.collections[collection].origin.mark, Some(place), -1);
                }
            }
            if traits.is_at_home || !traits.snapshots.is_empty() {
                self.cohorts.join(&mut self.copies, row, traits);
            } else {
                self.discard_remnant(row);
            }
        }
        taken
    }

    fn discard_remnant(&mut self, row: CopyId) {
        let HeldCopy { collection, datum, index_at_place, .. } = self.copies.remove(row);
        self.collections[collection].copies -= 1;
        let remnants = &mut self.data[datum].details_mut().remnants;
        remnants.swap_remove(index_at_place as usize);
        if let Some(&swapped_in) = remnants.get(index_at_place as usize) {
            self.copies[swapped_in].index_at_place = index_at_place;
        }
    }

    fn snapshots_of(&self, row: CopyId) -> impl Iterator<Item = &Snapshot> {
        self.copies[row].cohort.into_iter().flat_map(|cohort| self.cohorts.snapshots_of(cohort))
    }

    /// The collections of a datum that have a snapshot under `place`, perhaps with repeats.
    pub fn snapshots_under<'a>(&'a self, datum: &'a Datum, place: &'a str) -> impl Iterator<Item = CollectionId> {
        let rows = self.cohorts.has_snapshot_under(place).then(|| datum.rows()).into_iter().flatten();
        let there = rows.filter(move |&row| self.snapshots_of(row).any(|snapshot| covers(place, &snapshot.place)));
        there.map(|row| self.copies[row].collection)
    }

    /// The collections of a datum that have a copy of either kind exactly at `place`.
    pub fn collections_exactly_at(&self, id: DatumId, place: &str) -> BTreeSet<CollectionId> {
        let rows = self.data[id].rows().map(|row| &self.copies[row]);
        let there = rows.filter(|copy| copy.cohort.is_some_and(|cohort| self.cohorts.is_exactly_at(cohort, place)));
        there.map(|copy| copy.collection).collect()
    }

    /// Every copy of a datum, in no order. A snapshot comes once for each row of its collection that it holds.
    pub fn counted_copies<'a>(&'a self, datum: &'a Datum) -> Vec<CopyView<'a>> {
        let mut copies = Vec::with_capacity(4);
        for copy in datum.copies().map(|id| &self.copies[id]) {
            copies.push(copy.view(&self.collections[copy.collection]));
        }
        if !self.has_cohorts {
            return copies;
        }
        for row in datum.rows() {
            let collection = &self.collections[self.copies[row].collection];
            for Snapshot { place, made, .. } in self.snapshots_of(row) {
                copies.push(CopyView { collection, address: None, place: Some(place), made: *made, is_snapshot: true });
            }
        }
        copies
    }

    /// Every copy of a datum, oldest collection first.
    pub fn copies_by_age<'a>(&'a self, datum: &'a Datum) -> Vec<CopyView<'a>> {
        let mut copies = self.counted_copies(datum);
        copies.sort_by_key(|copy| (copy.collection.origin.mark, copy.made, copy.address, copy.place));
        copies.dedup_by(|one, other| {
            one.is_snapshot
                && other.is_snapshot
                && one.made == other.made
                && std::ptr::eq(one.collection, other.collection)
        });
        copies
    }
}
