//! What has been deleted, so that a use after deletion can cite the deletion.

use hashbrown::HashMap;
use probity_model::{Event, Field, Mark};
use serde::{Deserialize, Serialize};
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

#[derive(Serialize, Deserialize)]
pub enum Deletions {
    /// The latest of each. It answers at once, and grows with the log.
    Indexed(HashMap<Key, Mark>),
    /// Those that the audit's owner has yet to take. Memory then follows the data still held.
    HandedOut(Vec<Deletion>),
    /// No rule will ask.
    Unneeded,
}

impl Deletions {
    #[inline]
    pub fn record(&mut self, key: Key, mark: Mark) {
        match self {
            Deletions::Indexed(latest) => {
                latest.insert(key, mark);
            }
            Deletions::HandedOut(waiting) => waiting.push(Deletion { key, mark }),
            Deletions::Unneeded => {}
        }
    }
}
