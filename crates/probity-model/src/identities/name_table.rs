//! Numbers names, at a few bytes each beyond their text.

use hashbrown::HashTable;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Names {
    text: String,
    /// Where each name ends in `text`.
    ends: Vec<u32>,
}

impl Names {
    fn get(&self, number: u32) -> &str {
        let start = number.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.text[start as usize..self.ends[number as usize] as usize]
    }
}

/// It travels as its names alone.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(from = "Names", into = "Names")]
pub(super) struct NameTable {
    names: Names,
    numbers: HashTable<u32>,
}

fn hash(name: &str) -> u64 {
    xxh3_64(name.as_bytes())
}

impl NameTable {
    pub fn len(&self) -> usize {
        self.names.ends.len()
    }

    pub fn get(&self, number: u32) -> &str {
        self.names.get(number)
    }

    pub fn find(&self, name: &str) -> Option<u32> {
        self.numbers.find(hash(name), |&number| self.get(number) == name).copied()
    }

    /// The name's number, which is the next one if it is new. None once the names fill 4 GiB.
    pub fn add(&mut self, name: &str) -> Option<u32> {
        if let Some(number) = self.find(name) {
            return Some(number);
        }
        let end = u32::try_from(self.names.text.len() + name.len()).ok().filter(|&end| end < u32::MAX)?;
        let number = self.len() as u32;
        self.names.text.push_str(name);
        self.names.ends.push(end);
        self.index(number);
        Some(number)
    }

    fn index(&mut self, number: u32) {
        let hash_of = |number: &u32| hash(self.names.get(*number));
        self.numbers.insert_unique(hash_of(&number), number, hash_of);
    }
}

impl From<Names> for NameTable {
    fn from(names: Names) -> NameTable {
        let mut table = NameTable { numbers: HashTable::with_capacity(names.ends.len()), names };
        for number in 0..table.len() as u32 {
            table.index(number);
        }
        table
    }
}

impl From<NameTable> for Names {
    fn from(table: NameTable) -> Names {
        table.names
    }
}
