//! Brings into the processor's cache what the next events will need.
//!
//! One event follows a chain of pointers, from a ref to its subject's consents, and each link is a
//! wait for memory. Following one link for a whole group of events at a time lets those waits
//! overlap. Nothing here affects a result.

use std::hash::BuildHasher;
use std::hint::black_box;

use probity_model::{Event, Field, Kind};
use smallvec::SmallVec;

use super::State;

type Group<T> = SmallVec<[T; 256]>;

impl State {
    pub fn warm(&self, events: &[Event<'_>]) {
        let (mut refs, mut subjects) = (Group::new(), Group::new());
        for event in events {
            let address = event.get(Field::Ref);
            refs.extend(address.map(|address| self.hasher.hash_one(address)));
            if address.is_none() || event.kind == Kind::Collect {
                subjects.extend(event.get(Field::Subject).map(|name| self.hasher.hash_one(name)));
            }
        }
        // The first entry with a like hash is nearly always the right one, and taking it reads no key.
        let copies: Group<_> = refs.iter().filter_map(|&hash| self.ref_index.find(hash, |_| true).copied()).collect();
        let mut people: Group<_> =
            subjects.iter().filter_map(|&hash| self.subject_index.find(hash, |_| true).copied()).collect();
        let collections: Group<_> = copies.iter().map(|&copy| self.copies[copy].collection).collect();
        let addresses = copies.iter().filter_map(|&copy| self.copies[copy].address.as_ref()?.bytes().next_back());
        black_box(addresses.fold(0, u8::wrapping_add));
        let data: Group<_> = collections.iter().map(|&collection| self.collections[collection].datum).collect();
        people.extend(data.iter().map(|&id| {
            let datum = &self.data[id];
            black_box((datum.erased.len(), datum.data_type.as_ptr()));
            datum.subject
        }));
        black_box(people.iter().map(|&id| self.subjects[id].touch()).sum::<usize>());
        black_box(people.iter().map(|&id| self.subjects[id].consents.touch()).sum::<usize>());
    }
}
