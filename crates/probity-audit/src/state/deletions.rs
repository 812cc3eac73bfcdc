//! What has been deleted, so that a use after deletion can cite the deletion.

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use probity_model::name::Digest;
use probity_model::{Event, Field, Mark};
use serde::{Deserialize, Serialize, Serializer};
use xxhash_rust::xxh3::{xxh3_64, xxh3_128, xxh3_128_with_seed};

/// Names a ref or a datum. It is a hash, so that no identifier outlives its data.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Key([u8; 16]);

impl Key {
    /// Of the event's target.
    pub fn of(event: &Event<'_>) -> Key {
        match event.target_ref() {
            Some(address) => Key::of_ref(address),
            None => Key::of_datum(event.required(Field::Subject), event.required(Field::Type)),
        }
    }

    /// Of any list of names.
    pub fn of_parts(parts: &[&str]) -> Key {
        let mut hash = parts.len() as u128;
        for part in parts {
            hash = xxh3_128_with_seed(part.as_bytes(), hash as u64) ^ hash >> 64 << 64;
        }
        Key(hash.to_le_bytes())
    }

    pub fn of_ref(address: &str) -> Key {
        Key(xxh3_128(address.as_bytes()).to_le_bytes())
    }

    pub fn of_datum(subject: &str, data_type: &str) -> Key {
        Key(xxh3_128_with_seed(subject.as_bytes(), xxh3_64(data_type.as_bytes())).to_le_bytes())
    }
}

/// That a ref or a datum ceased to be held, and when.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Deletion {
    pub(crate) key: Key,
    pub(crate) mark: Mark,
}

impl Deletion {
    pub const BYTES: usize = size_of::<Key>() + Mark::BYTES;

    #[inline]
    pub fn to_bytes(self) -> [u8; Deletion::BYTES] {
        let mut bytes = [0; Deletion::BYTES];
        let (key, mark) = bytes.split_at_mut(size_of::<Key>());
        key.copy_from_slice(&self.key.0);
        mark.copy_from_slice(&self.mark.to_bytes());
        bytes
    }

    #[inline]
    pub fn from_bytes(bytes: &[u8; Deletion::BYTES]) -> Deletion {
        let key = Key(std::array::from_fn(|index| bytes[index]));
        Deletion { key, mark: Mark::from_bytes(&std::array::from_fn(|index| bytes[size_of::<Key>() + index])) }
    }
}

/// The latest deletion of each key. It has millions, and a plain hash map of them took twice the memory.
#[derive(Default, Deserialize)]
#[serde(from = "Vec<Deletion>")]
pub struct LatestDeletions {
    all: Vec<Deletion>,
    positions: HashTable<u32>,
}

impl Key {
    /// Seeded at random, because a key comes from names that come from outside.
    fn table_hash(self) -> u64 {
        u64::from(Digest::of(self.0).0).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    }
}

impl LatestDeletions {
    pub fn get(&self, key: Key) -> Option<Mark> {
        let position = self.positions.find(key.table_hash(), |&at| self.all[at as usize].key == key)?;
        Some(self.all[*position as usize].mark)
    }

    pub fn insert(&mut self, key: Key, mark: Mark) {
        let key_at = |at: &u32| self.all[*at as usize].key;
        match self.positions.entry(key.table_hash(), |at| key_at(at) == key, |at| key_at(at).table_hash()) {
            Entry::Occupied(known) => self.all[*known.get() as usize].mark = mark,
            Entry::Vacant(room) => {
                room.insert(self.all.len() as u32);
                self.all.push(Deletion { key, mark });
            }
        }
    }
}

impl FromIterator<Deletion> for LatestDeletions {
    fn from_iter<I: IntoIterator<Item = Deletion>>(in_order: I) -> LatestDeletions {
        let mut latest = LatestDeletions::default();
        for Deletion { key, mark } in in_order {
            latest.insert(key, mark);
        }
        latest
    }
}

impl From<Vec<Deletion>> for LatestDeletions {
    fn from(all: Vec<Deletion>) -> LatestDeletions {
        // A saved list has each key once. It will grow, and a table that has to be made again takes long.
        let mut positions = HashTable::with_capacity(all.len() + all.len() / 8);
        for (position, deletion) in (0..).zip(&all) {
            positions.insert_unique(deletion.key.table_hash(), position, |&at| all[at as usize].key.table_hash());
        }
        LatestDeletions { all, positions }
    }
}

impl Serialize for LatestDeletions {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        self.all.serialize(out)
    }
}

#[derive(Serialize, Deserialize)]
pub enum Deletions {
    /// It answers at once, and grows with the log.
    Indexed(LatestDeletions),
    /// Those that the audit's owner has yet to take. Memory then follows the data still held.
    HandedOut(Vec<Deletion>),
    /// No rule will ask.
    Unneeded,
}

impl Deletions {
    #[inline]
    pub fn record(&mut self, key: Key, mark: Mark) {
        match self {
            Deletions::Indexed(latest) => latest.insert(key, mark),
            Deletions::HandedOut(waiting) => waiting.push(Deletion { key, mark }),
            Deletions::Unneeded => {}
        }
    }
}
