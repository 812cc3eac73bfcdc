//! Values that refer to each other by small typed numbers.
//!
//! `slotmap` gives no slot's address without reading the slot, which defeats prefetching. With it, the plain
//! benchmark took 7% more processor time (the median of 15 pairs of runs), for 8% less memory.

use std::ops::{Index, IndexMut};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::ids::Id;
use super::prefetch::prefetch;

/// The values in one allocation. Growing by pages copies nothing, and touches no memory twice.
const PAGE: usize = 256;

/// The tag comes first and a slot starts a cache line, so a value's first fields share one with it.
#[derive(Serialize, Deserialize)]
#[serde(bound(serialize = "T: Serialize", deserialize = "T: Deserialize<'de>"))]
#[repr(C, align(64))]
enum Slot<K, T> {
    Live(T),
    /// With the next free slot.
    Free(Option<Id<K>>),
}

type Page<K, T> = Box<[Slot<K, T>; PAGE]>;

fn page<K, T>(number: usize) -> Page<K, T> {
    let slots = (1..=PAGE).map(|next| Slot::Free((next < PAGE).then(|| Id::at(number * PAGE + next))));
    slots.collect::<Box<[_]>>().try_into().unwrap_or_else(|_| dangling())
}

/// Reuses the room of removed values, so its size follows what is live.
pub struct Arena<K, T> {
    pages: Vec<Page<K, T>>,
    free: Option<Id<K>>,
}

impl<K, T> Default for Arena<K, T> {
    fn default() -> Arena<K, T> {
        Arena { pages: Vec::new(), free: None }
    }
}

#[cold]
#[allow(clippy::panic, reason = "no input can cause it; going on could give a wrong verdict")]
fn dangling() -> ! {
    panic!("an id outlived its value")
}

impl<K, T> Arena<K, T> {
    #[inline]
    fn slot(&self, id: Id<K>) -> &Slot<K, T> {
        &self.pages[id.index() / PAGE][id.index() % PAGE]
    }

    #[inline]
    fn slot_mut(&mut self, id: Id<K>) -> &mut Slot<K, T> {
        &mut self.pages[id.index() / PAGE][id.index() % PAGE]
    }

    #[cold]
    fn add_page(&mut self) -> Id<K> {
        let number = self.pages.len();
        self.pages.push(page(number));
        Id::at(number * PAGE)
    }

    #[inline(always)]
    pub fn insert(&mut self, value: T) -> Id<K> {
        let id = self.free.unwrap_or_else(|| self.add_page());
        let slot = self.slot_mut(id);
        let Slot::Free(next) = *slot else { dangling() };
        *slot = Slot::Live(value);
        self.free = next;
        if let Some(next) = next {
            self.prefetch(next, usize::MAX);
        }
        id
    }

    #[inline(always)]
    pub fn remove(&mut self, id: Id<K>) -> T {
        let next = self.free.replace(id);
        let Slot::Live(value) = std::mem::replace(self.slot_mut(id), Slot::Free(next)) else { dangling() };
        value
    }

    /// As [`Arena::remove`], with no copy of a large value.
    pub fn discard(&mut self, id: Id<K>) {
        let next = self.free.replace(id);
        *self.slot_mut(id) = Slot::Free(next);
    }

    /// For an id that may be out of date. Its slot may hold another value by now.
    #[inline]
    pub fn get(&self, id: Id<K>) -> Option<&T> {
        if let Slot::Live(value) = self.slot(id) { Some(value) } else { None }
    }

    /// Starts loading the first `bytes` of a slot.
    #[inline]
    pub fn prefetch(&self, id: Id<K>, bytes: usize) {
        prefetch(self.slot(id), bytes.min(size_of::<Slot<K, T>>()));
    }

    pub fn iter(&self) -> impl Iterator<Item = (Id<K>, &T)> {
        let slots = self.pages.iter().flat_map(|page| page.iter()).enumerate();
        slots.filter_map(|(index, slot)| if let Slot::Live(value) = slot { Some((Id::at(index), value)) } else { None })
    }

    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.iter().map(|(_, value)| value)
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        let slots = self.pages.iter_mut().flat_map(|page| page.iter_mut());
        slots.filter_map(|slot| if let Slot::Live(value) = slot { Some(value) } else { None })
    }
}

/// The free slots are saved too, so that every id stays good.
impl<K, T: Serialize> Serialize for Arena<K, T> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let pages: Vec<&[Slot<K, T>]> = self.pages.iter().map(|page| page.as_slice()).collect();
        (pages, self.free).serialize(out)
    }
}

impl<'de, K, T: Deserialize<'de>> Deserialize<'de> for Arena<K, T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Arena<K, T>, D::Error> {
        let (pages, free) = <(Vec<Box<[Slot<K, T>]>>, Option<Id<K>>)>::deserialize(input)?;
        let pages: Result<_, _> = pages.into_iter().map(Page::try_from).collect();
        Ok(Arena { pages: pages.map_err(|_| serde::de::Error::custom("a page has the wrong length"))?, free })
    }
}

impl<K, T> Index<Id<K>> for Arena<K, T> {
    type Output = T;

    #[inline]
    fn index(&self, id: Id<K>) -> &T {
        self.get(id).unwrap_or_else(|| dangling())
    }
}

impl<K, T> IndexMut<Id<K>> for Arena<K, T> {
    #[inline]
    fn index_mut(&mut self, id: Id<K>) -> &mut T {
        if let Slot::Live(value) = self.slot_mut(id) { value } else { dangling() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_keep_their_ids_as_pages_are_added_and_room_is_reused() {
        let (mut arena, count) = (Arena::<(), _>::default(), 5 * PAGE);
        let mut ids = Vec::from_iter((0..count).map(|value| arena.insert(value)));
        for value in (0..count).step_by(3) {
            assert_eq!(arena.remove(ids[value]), value);
        }
        for value in (0..count).step_by(3) {
            ids[value] = arena.insert(value);
        }
        assert!(ids.iter().map(|&id| arena[id]).eq(0..count));
        assert_eq!((arena.values().count(), arena.pages.len() * PAGE), (count, count));
    }
}
