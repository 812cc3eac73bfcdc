//! Finds a subject or a copy by its name, which stays in the arena with it.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use probity_model::name::same;

/// Part of a name's hash. It is kept with each entry, so that growing the table reads no name.
#[derive(Clone, Copy, PartialEq)]
pub struct Digest(u32);

impl Digest {
    /// The table uses both ends of a hash.
    #[inline]
    fn widened(self) -> u64 {
        u64::from(self.0) << 32 | u64::from(self.0)
    }
}

pub struct Lookup<Id> {
    table: HashTable<(Digest, Id)>,
    /// Seeded at random, because names come from outside.
    hasher: RandomState,
}

impl<Id> Default for Lookup<Id> {
    fn default() -> Lookup<Id> {
        Lookup { table: HashTable::new(), hasher: RandomState::default() }
    }
}

impl<Id: Copy + PartialEq> Lookup<Id> {
    #[inline]
    pub fn digest(&self, name: &str) -> Digest {
        Digest((self.hasher.hash_one(name) >> 32) as u32)
    }

    /// An entry with this digest, which is nearly always the one meant.
    #[inline]
    pub fn guess(&self, digest: Digest) -> Option<Id> {
        self.table.find(digest.widened(), |entry| entry.0 == digest).map(|entry| entry.1)
    }

    #[inline]
    pub fn find<'a>(&self, name: &str, name_of: impl Fn(Id) -> &'a str) -> Option<Id> {
        let digest = self.digest(name);
        let is_it = |&(other, id): &(Digest, Id)| other == digest && same(name_of(id).as_bytes(), name.as_bytes());
        self.table.find(digest.widened(), is_it).map(|entry| entry.1)
    }

    pub fn insert(&mut self, name: &str, id: Id) {
        let digest = self.digest(name);
        self.table.insert_unique(digest.widened(), (digest, id), |entry| entry.0.widened());
    }

    pub fn remove(&mut self, name: &str, id: Id) {
        if let Ok(entry) = self.table.find_entry(self.digest(name).widened(), |entry| entry.1 == id) {
            entry.remove();
        }
    }
}
