//! Lets a value come from the nearest earlier or later record of the log that shares a key.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use foldhash::HashMap;
use xxhash_rust::xxh3::xxh3_128_with_seed;

use super::definition::Side;
use super::evaluate::{Outcome, Scope};
use super::input::{Digest, Input, Link};
use super::template::Template;

/// How far `later` looks. Every open log holds this much in memory, so it is small.
pub(super) const RECORDS_AHEAD: usize = 1_000;
pub(super) const BYTES_AHEAD: usize = 4 << 20;

/// At least this many keys are remembered, or as many as have this much text in their values.
const KEYS_BEHIND: usize = 100_000;
const BYTES_BEHIND: usize = 16 << 20;

const OUT_OF_REACH: &str = "it bears on an earlier record, which is too far above it (over 1,000 records or 4 MiB) and \
    was read without it; put the oldest records first, or filter out those that are not about personal data";

#[derive(Default)]
pub(super) struct Neighbours {
    earlier: Recent<Outcome>,
    /// What the records that have been read, and not yet mapped, give. The nearest is first.
    later: HashMap<Digest, VecDeque<Outcome>>,
    /// What a record looked ahead for and did not find.
    unanswered: Recent<()>,
}

impl Neighbours {
    /// Gives a record that was just read its `earlier` values, and notes what it gives to others.
    pub fn note_read(&mut self, input: &mut Input<'_>) {
        for (index, definition) in input.values.definitions.iter().enumerate() {
            let Some((side, key)) = &definition.neighbour else { continue };
            let digest = match digest(index, key, &definition.name, input.scope()) {
                Ok(Some(digest)) => digest,
                Ok(None) => continue,
                Err(cause) => {
                    input.values.set_from_neighbour(index, Err(cause));
                    continue;
                }
            };
            let outcome = definition.work_out(input.scope());
            let is_giver = !outcome.as_ref().is_ok_and(|found| found.texts.is_empty());
            if *side == Side::Earlier {
                if let Some(given) = self.earlier.get(digest) {
                    input.values.set_from_neighbour(index, given.clone());
                }
                if is_giver {
                    let bytes = outcome.iter().flat_map(|found| &found.texts).map(String::len).sum();
                    self.earlier.insert(digest, outcome, bytes);
                }
                continue;
            }
            input.links.push(Link { index, digest, is_giver });
            if is_giver {
                self.later.entry(digest).or_default().push_back(outcome);
                let was_sought = self.unanswered.remove(digest);
                if was_sought {
                    input.doubts.push(OUT_OF_REACH.to_owned());
                }
            }
        }
    }

    /// Gives the record whose turn it is its `later` values.
    pub fn look_ahead(&mut self, input: &mut Input<'_>) {
        for link in &input.links {
            let Entry::Occupied(mut given) = self.later.entry(link.digest) else { continue };
            if link.is_giver {
                given.get_mut().pop_front();
            }
            match given.get().front() {
                Some(outcome) => input.values.set_from_neighbour(link.index, outcome.clone()),
                None => {
                    given.remove();
                }
            }
        }
    }

    /// Notes what a mapped record did not find, so that an answer which comes too late is not lost in silence.
    pub fn note_mapped(&mut self, input: &Input<'_>) {
        for link in &input.links {
            if input.values.was_sought_in_vain(link.index) {
                self.unanswered.insert(link.digest, (), 0);
            }
        }
    }
}

/// None for a record with no key, which has no neighbours.
fn digest(index: usize, key: &Template, name: &str, scope: Scope<'_>) -> Result<Option<Digest>, String> {
    match &key.fill(scope)?[..] {
        [] => Ok(None),
        [key] => Ok(Some(xxh3_128_with_seed(key.as_bytes(), index as u64))),
        _ => Err(format!("the key by which `{name}` finds its neighbour has several values")),
    }
}

/// A map that forgets its older half when it is full.
struct Recent<T> {
    newer: HashMap<Digest, T>,
    older: HashMap<Digest, T>,
    newer_bytes: usize,
}

impl<T> Default for Recent<T> {
    fn default() -> Recent<T> {
        Recent { newer: HashMap::default(), older: HashMap::default(), newer_bytes: 0 }
    }
}

impl<T> Recent<T> {
    fn get(&self, digest: Digest) -> Option<&T> {
        self.newer.get(&digest).or_else(|| self.older.get(&digest))
    }

    fn insert(&mut self, digest: Digest, value: T, bytes: usize) {
        if self.newer.len() >= KEYS_BEHIND || self.newer_bytes >= BYTES_BEHIND {
            self.older = std::mem::take(&mut self.newer);
            self.newer_bytes = 0;
        }
        self.newer.insert(digest, value);
        self.newer_bytes += bytes;
    }

    /// Whether it was there.
    fn remove(&mut self, digest: Digest) -> bool {
        let (newer, older) = (self.newer.remove(&digest), self.older.remove(&digest));
        newer.is_some() || older.is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_latest_keys_are_kept_and_memory_is_bounded() {
        let (mut recent, count) = (Recent::default(), 3 * KEYS_BEHIND as u128 + 1);
        for digest in 0..count {
            recent.insert(digest, (), 0);
        }
        assert!(recent.get(count - KEYS_BEHIND as u128).is_some());
        assert!(recent.newer.len() + recent.older.len() <= 2 * KEYS_BEHIND);
        for digest in 0..3 {
            recent.insert(digest, (), BYTES_BEHIND);
        }
        assert_eq!(recent.newer.len() + recent.older.len(), 2);
    }
}
