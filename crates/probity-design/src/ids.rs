//! Small numbers that stand for a design's names, each kind with a type of its own.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

pub type IndexMap<K, V> = indexmap::IndexMap<K, V, foldhash::fast::RandomState>;
pub type IndexSet<T> = indexmap::IndexSet<T, foldhash::fast::RandomState>;

macro_rules! ids {
    ($($name:ident)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl From<usize> for $name {
            fn from(index: usize) -> $name {
                $name(index as u32)
            }
        }

        impl From<$name> for usize {
            fn from(id: $name) -> usize {
                id.0 as usize
            }
        }

        impl<T> Index<$name> for Vec<T> {
            type Output = T;

            fn index(&self, id: $name) -> &T {
                &self[id.0 as usize]
            }
        }

        impl<T> IndexMut<$name> for Vec<T> {
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.0 as usize]
            }
        }
    )*};
}

ids!(ActivityId EntityId FunctionId NameId TermId TypeId);

/// Words, numbered in the order of their first mention.
pub struct Symbols<I>(IndexSet<Box<str>>, PhantomData<I>);

impl<I> Default for Symbols<I> {
    fn default() -> Self {
        Symbols(IndexSet::default(), PhantomData)
    }
}

impl<I: From<usize>> Symbols<I> {
    pub fn intern(&mut self, word: &str) -> I {
        self.find(word).unwrap_or_else(|| self.0.insert_full(word.into()).0.into())
    }

    pub fn find(&self, word: &str) -> Option<I> {
        self.0.get_index_of(word).map(I::from)
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn ids(&self) -> impl Iterator<Item = I> + Clone + use<I> {
        (0..self.0.len()).map(I::from)
    }

    pub fn words(&self) -> impl Iterator<Item = &str> + Clone {
        self.0.iter().map(AsRef::as_ref)
    }
}

impl<I: Into<usize>> Index<I> for Symbols<I> {
    type Output = str;

    fn index(&self, id: I) -> &str {
        &self.0[id.into()]
    }
}
