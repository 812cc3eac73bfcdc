//! The small numbers by which the values of the state refer to each other.

use std::cmp::Ordering;
use std::marker::PhantomData;
use std::num::NonZeroU32;

use serde::{Deserialize, Serialize};

/// What an id names. Each is a type of its own, so that ids cannot be mixed up.
pub enum OfSubject {}
pub enum OfDatum {}
pub enum OfCollection {}
pub enum OfCopy {}
pub enum OfCohort {}

pub type SubjectId = Id<OfSubject>;
pub type DatumId = Id<OfDatum>;
pub type CollectionId = Id<OfCollection>;
pub type CopyId = Id<OfCopy>;
pub type CohortId = Id<OfCohort>;

/// Names a value in an arena, until that value is removed.
#[derive(Serialize, Deserialize)]
pub struct Id<K>(NonZeroU32, PhantomData<fn() -> K>);

impl<K> Id<K> {
    pub(super) fn at(index: usize) -> Id<K> {
        Id(NonZeroU32::MIN.saturating_add(index as u32), PhantomData)
    }

    pub(super) fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

impl<K> Clone for Id<K> {
    fn clone(&self) -> Id<K> {
        *self
    }
}

impl<K> Copy for Id<K> {}

impl<K> PartialEq for Id<K> {
    fn eq(&self, other: &Id<K>) -> bool {
        self.0 == other.0
    }
}

impl<K> Eq for Id<K> {}

/// The order means nothing, and differs between audits of the same subject.
impl<K> Ord for Id<K> {
    fn cmp(&self, other: &Id<K>) -> Ordering {
        self.0.cmp(&other.0)
    }
}

impl<K> PartialOrd for Id<K> {
    fn partial_cmp(&self, other: &Id<K>) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A bit for each id. It is small enough to stay in the processor's cache.
#[derive(Serialize, Deserialize)]
pub struct IdSet<K>(Vec<u64>, PhantomData<Id<K>>);

impl<K> IdSet<K> {
    pub fn new() -> IdSet<K> {
        IdSet(Vec::new(), PhantomData)
    }

    #[inline]
    pub fn contains(&self, id: Id<K>) -> bool {
        self.0.get(id.index() / 64).is_some_and(|bits| bits >> (id.index() % 64) & 1 == 1)
    }

    pub fn set(&mut self, id: Id<K>, is_in: bool) {
        if self.contains(id) != is_in {
            self.0.resize(self.0.len().max(id.index() / 64 + 1), 0);
            self.0[id.index() / 64] ^= 1 << (id.index() % 64);
        }
    }
}
