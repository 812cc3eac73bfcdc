//! Finds the copies at a place, and keeps the snapshots of whole places.
//!
//! A nightly backup of a million rows cannot cost a million copies. So the rows that no rule on storing can
//! tell apart form a *cohort*, and a snapshot is noted once for each cohort. A row that leaves its place while
//! snapshots still hold it stays as a *remnant*, in a cohort that is not at home.

use std::collections::BTreeSet;

use hashbrown::HashMap;
use probity_model::{Mark, PolicyId};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::arena::Arena;
use super::datum::HeldCopy;
use super::ids::{CohortId, CopyId, OfCohort, OfCopy};
use super::name_map::NameMap;
use super::names::Name;

type Copies = Arena<OfCopy, HeldCopy>;

/// A position in [`Cohorts::snapshots`].
pub type SnapshotId = u32;

/// What one `copy` of a whole place made.
#[derive(Serialize, Deserialize)]
pub struct Snapshot {
    pub place: Name,
    pub made: Mark,
    /// The `from_place` of the first copy, if this is a copy of a copy.
    pub first_taken_from: Name,
}

/// All that the rows of a cohort share.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Traits {
    /// The place that they are at, or were at when their snapshots were taken.
    pub home: Name,
    pub is_at_home: bool,
    pub data_type: Name,
    /// Their own policy, then each that binds them.
    pub policies: SmallVec<[Option<PolicyId>; 2]>,
    /// Whether their data has been asked to be deleted. Each must then be looked at for itself.
    pub is_watched: bool,
    /// Oldest first, and each at another place.
    pub snapshots: Vec<SnapshotId>,
}

#[derive(Serialize, Deserialize)]
pub struct Cohort {
    pub traits: Traits,
    /// Never empty.
    pub members: Vec<CopyId>,
}

#[derive(Default, Serialize, Deserialize)]
struct CohortsByPlace(NameMap<BTreeSet<CohortId>>);

impl CohortsByPlace {
    fn insert(&mut self, place: &Name, id: CohortId) {
        self.0.entry_of(place).insert(id);
    }

    fn remove(&mut self, place: &Name, id: CohortId) {
        let Some(there) = self.0.get_mut(place) else { return };
        there.remove(&id);
        if there.is_empty() {
            self.0.remove(place);
        }
    }

    fn covered_by(&self, place: &str) -> impl Iterator<Item = CohortId> {
        self.0.covered_by(place).flat_map(|(_, there)| there).copied()
    }
}

#[derive(Default, Serialize, Deserialize)]
pub struct Cohorts {
    all: Arena<OfCohort, Cohort>,
    snapshots: Vec<Snapshot>,
    by_traits: HashMap<Traits, CohortId>,
    /// Those that are at home.
    by_home: CohortsByPlace,
    by_snapshot: CohortsByPlace,
}

impl Cohorts {
    pub fn get(&self, id: CohortId) -> &Cohort {
        &self.all[id]
    }

    pub fn snapshot(&self, id: SnapshotId) -> &Snapshot {
        &self.snapshots[id as usize]
    }

    pub fn snapshots_of(&self, id: CohortId) -> impl Iterator<Item = &Snapshot> {
        self.all[id].traits.snapshots.iter().map(|&snapshot| self.snapshot(snapshot))
    }

    /// Those that are at a place which `place` covers, or have a snapshot there.
    pub fn covered_by(&self, place: &str) -> BTreeSet<CohortId> {
        self.by_home.covered_by(place).chain(self.by_snapshot.covered_by(place)).collect()
    }

    pub fn has_snapshot_under(&self, place: &str) -> bool {
        self.by_snapshot.0.mentions(place)
    }

    pub fn has_anything_exactly_at(&self, place: &str) -> bool {
        self.by_home.0.get(place).or(self.by_snapshot.0.get(place)).is_some()
    }

    /// Whether the cohort's rows are exactly at `place`, or have a snapshot there.
    pub fn is_exactly_at(&self, id: CohortId, place: &str) -> bool {
        [&self.by_home, &self.by_snapshot]
            .iter()
            .any(|index| index.0.get(place).is_some_and(|there| there.contains(&id)))
    }

    /// One event makes one snapshot for each place that its rows were first taken from.
    pub fn register(&mut self, snapshot: Snapshot) -> SnapshotId {
        let mut of_event = self.snapshots.iter().enumerate().rev().take_while(|(_, other)| other.made == snapshot.made);
        if let Some((known, _)) = of_event.find(|(_, other)| other.first_taken_from == snapshot.first_taken_from) {
            return known as SnapshotId;
        }
        self.snapshots.push(snapshot);
        (self.snapshots.len() - 1) as SnapshotId
    }

    pub(super) fn join(&mut self, copies: &mut Copies, row: CopyId, traits: Traits) {
        let id = self.by_traits.get(&traits).copied().unwrap_or_else(|| self.found(traits));
        self.enrol(copies, row, id);
    }

    fn enrol(&mut self, copies: &mut Copies, row: CopyId, id: CohortId) {
        let (copy, members) = (&mut copies[row], &mut self.all[id].members);
        (copy.cohort, copy.index_in_cohort) = (Some(id), members.len() as u32);
        members.push(row);
    }

    fn found(&mut self, traits: Traits) -> CohortId {
        let id = self.all.insert(Cohort { traits: traits.clone(), members: Vec::new() });
        if traits.is_at_home {
            self.by_home.insert(&traits.home, id);
        }
        for &snapshot in &traits.snapshots {
            self.by_snapshot.insert(&self.snapshots[snapshot as usize].place, id);
        }
        self.by_traits.insert(traits, id);
        id
    }

    /// Takes a row out of its cohort, if it has one, and returns the traits that it had.
    pub(super) fn leave(&mut self, copies: &mut Copies, row: CopyId) -> Option<Traits> {
        let (id, index) = (copies[row].cohort.take()?, copies[row].index_in_cohort);
        let cohort = &mut self.all[id];
        cohort.members.swap_remove(index as usize);
        if let Some(&swapped_in) = cohort.members.get(index as usize) {
            copies[swapped_in].index_in_cohort = index;
        }
        if !cohort.members.is_empty() {
            return Some(cohort.traits.clone());
        }
        self.by_traits.remove(&cohort.traits);
        Some(self.disband(id).traits)
    }

    /// The caller sees to `by_traits`.
    fn disband(&mut self, id: CohortId) -> Cohort {
        let cohort = self.all.remove(id);
        self.by_home.remove(&cohort.traits.home, id);
        for &snapshot in &cohort.traits.snapshots {
            self.by_snapshot.remove(&self.snapshots[snapshot as usize].place, id);
        }
        cohort
    }

    pub(super) fn add_snapshot(&mut self, copies: &mut Copies, id: CohortId, snapshot: SnapshotId) {
        self.by_traits.remove(&self.all[id].traits);
        self.all[id].traits.snapshots.push(snapshot);
        self.by_snapshot.insert(&self.snapshots[snapshot as usize].place, id);
        self.refile(copies, id);
    }

    /// The cohort must be left with a snapshot, or be at home.
    pub(super) fn remove_snapshots(&mut self, copies: &mut Copies, id: CohortId, is_meant: impl Fn(&Snapshot) -> bool) {
        self.by_traits.remove(&self.all[id].traits);
        let snapshots = &self.snapshots;
        for gone in self.all[id].traits.snapshots.extract_if(.., |&mut it| is_meant(&snapshots[it as usize])) {
            self.by_snapshot.remove(&snapshots[gone as usize].place, id);
        }
        self.refile(copies, id);
    }

    /// Files a cohort under its new traits. If another has those, the smaller of the two joins the larger.
    fn refile(&mut self, copies: &mut Copies, id: CohortId) {
        let traits = self.all[id].traits.clone();
        let mut survivor = id;
        if let Some(&twin) = self.by_traits.get(&traits) {
            let is_larger = self.all[id].members.len() > self.all[twin].members.len();
            let (larger, smaller) = if is_larger { (id, twin) } else { (twin, id) };
            for row in self.disband(smaller).members {
                self.enrol(copies, row, larger);
            }
            survivor = larger;
        }
        self.by_traits.insert(traits, survivor);
    }
}
