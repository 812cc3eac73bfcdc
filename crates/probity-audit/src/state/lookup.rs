//! Finds a subject or a copy by its name, which stays in the arena with it.
//!
//! This is a plain table with linear probing. Unlike a library's, it can say where a name will be
//! looked for, so that the place can be loaded ahead of time.

use probity_model::name::{Digest, same};

use super::prefetch::prefetch;

/// An entry keeps its digest, so that moving it reads no name.
pub struct Lookup<Id> {
    /// A power of two of them, at most half in use.
    slots: Vec<Option<(Digest, Id)>>,
    used: usize,
}

impl<Id: Copy> Default for Lookup<Id> {
    fn default() -> Lookup<Id> {
        Lookup { slots: vec![None; 16], used: 0 }
    }
}

impl<Id: Copy + PartialEq> Lookup<Id> {
    #[inline]
    fn wrapped(&self, position: usize) -> usize {
        position & (self.slots.len() - 1)
    }

    #[inline]
    pub fn prefetch(&self, digest: Digest) {
        prefetch(&self.slots[self.wrapped(digest.0 as usize)], 1);
    }

    /// The position of the first entry with this digest that `is_it`, or else of a free slot.
    #[inline]
    fn probe(&self, digest: Digest, is_it: impl Fn(Id) -> bool) -> usize {
        let mut position = self.wrapped(digest.0 as usize);
        while self.slots[position].is_some_and(|(other, id)| other != digest || !is_it(id)) {
            position = self.wrapped(position + 1);
        }
        position
    }

    /// An entry with this digest, which is nearly always the one meant.
    #[inline]
    pub fn guess(&self, digest: Digest) -> Option<Id> {
        Some(self.slots[self.probe(digest, |_| true)]?.1)
    }

    #[inline]
    pub fn find<'a>(&self, digest: Digest, name: &[u8], name_of: impl Fn(Id) -> &'a str) -> Option<Id> {
        Some(self.slots[self.probe(digest, |id| same(name_of(id).as_bytes(), name))]?.1)
    }

    /// Every entry with this digest.
    pub fn all(&self, digest: Digest) -> impl Iterator<Item = Id> {
        let run = (digest.0 as usize..).map_while(|position| self.slots[self.wrapped(position)]);
        run.filter(move |&(other, _)| other == digest).map(|(_, id)| id)
    }

    #[inline]
    pub fn insert(&mut self, digest: Digest, id: Id) {
        if 2 * self.used >= self.slots.len() {
            self.grow();
        }
        let position = self.probe(digest, |_| false);
        (self.slots[position], self.used) = (Some((digest, id)), self.used + 1);
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![None; 2 * self.slots.len()];
        for entry in std::mem::replace(&mut self.slots, larger).into_iter().flatten() {
            let position = self.probe(entry.0, |_| false);
            self.slots[position] = Some(entry);
        }
    }

    pub fn remove(&mut self, digest: Digest, id: Id) {
        let mut gap = self.probe(digest, |other| other == id);
        self.used -= usize::from(self.slots[gap].take().is_some());
        // An entry that had to pass the gap moves into it, or it could not be found again.
        let mut position = self.wrapped(gap + 1);
        while let Some((Digest(home), _)) = self.slots[position] {
            if self.wrapped(position.wrapping_sub(home as usize)) >= self.wrapped(position.wrapping_sub(gap)) {
                self.slots.swap(gap, position);
                gap = position;
            }
            position = self.wrapped(position + 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_found_until_removed_even_when_their_digests_collide() {
        let names = Vec::from_iter((0..200).map(|number| format!("name{number}")));
        let digest = |id: usize| Digest(u32::MAX - (id % 23) as u32 * 3);
        let (mut lookup, mut is_in, mut rng) = (Lookup::default(), [false; 200], fastrand::Rng::with_seed(1));
        for _ in 0..1000 {
            let id = rng.usize(..names.len());
            if is_in[id] {
                lookup.remove(digest(id), id)
            } else {
                lookup.insert(digest(id), id)
            }
            is_in[id] ^= true;
            for (id, name) in names.iter().enumerate() {
                assert_eq!(lookup.find(digest(id), name.as_bytes(), |id| &names[id]), is_in[id].then_some(id));
            }
        }
    }
}
