//! Brings into the processor's cache what the next events will need.
//!
//! One event follows a chain of pointers, from a ref to its subject's consents, and each link is a
//! wait for memory. Following one link for a whole group of events at a time lets those waits
//! overlap. Nothing here affects a result.

use std::hint::black_box;

use probity_model::{Event, Field, Kind};

use super::State;

impl State {
    pub fn warm(&self, events: &[Event<'_>]) {
        let (mut refs, mut subjects) = (Vec::with_capacity(2 * events.len()), Vec::with_capacity(events.len()));
        for event in events {
            refs.extend(event.get(Field::Ref).map(|address| self.ref_index.digest(address)));
            refs.extend(event.get(Field::ToRef).map(|address| self.ref_index.digest(address)));
            if !event.has(Field::Ref) || event.kind == Kind::Collect {
                subjects.extend(event.get(Field::Subject).map(|name| self.subject_index.digest(name)));
            }
        }
        let copies = gather(&refs, |digest| self.ref_index.guess(digest));
        let mut people = gather(&subjects, |digest| self.subject_index.guess(digest));
        let collections = gather(&copies, |id| {
            Some(&self.copies[id]).filter(|copy| copy.address.is_some()).map(|copy| copy.collection)
        });
        let data = gather(&collections, |id| {
            black_box((self.collections[id].origin.mark.line, self.collections[id].policy));
            Some(self.collections[id].datum)
        });
        people.extend(data.iter().map(|&id| {
            black_box(self.data[id].erased.len());
            self.data[id].subject
        }));
        for &id in &people {
            black_box((self.subjects[id].name.len(), self.subjects[id].consents.has_withdrawal));
        }
    }
}

#[inline]
fn gather<T: Copy, U>(items: &[T], follow: impl Fn(T) -> Option<U>) -> Vec<U> {
    let mut found = Vec::with_capacity(items.len());
    found.extend(items.iter().filter_map(|&item| follow(item)));
    found
}
