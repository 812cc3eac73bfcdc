//! A map from dotted names that can answer "what covers this?" and "what does this cover?".

use std::collections::BTreeMap;
use std::ops::Bound;

use probity_model::name::{EVERYTHING, ancestors, covers, same};
use probity_model::policy::Taxonomy;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::names::{Name, Names};

/// Up to this many entries, scanning is faster than searching.
const FEW: usize = 12;

/// A type or purpose, with the taxonomy that says what else covers it.
///
/// What an event covers is kept under the names that it gave, and the taxonomy is asked at each
/// look-up. Keeping it under every narrower term would multiply the state by the taxonomy's size.
#[derive(Clone, Copy)]
pub struct Term<'a> {
    pub name: &'a str,
    pub taxonomy: &'a Taxonomy,
}

impl<'a> Term<'a> {
    #[inline]
    pub fn new(file: &'a probity_model::PolicyFile, name: &'a str) -> Term<'a> {
        Term { name, taxonomy: &file.taxonomy }
    }
}

/// Nearly every map has one entry or a few, and stays small. One that grows becomes a tree, so
/// that a subject with a million types costs no more for each event than one with three.
/// The first `INLINE` entries need no allocation.
#[derive(Clone, Serialize, Deserialize)]
pub enum NameMap<V, const INLINE: usize = 1> {
    /// Sorted by name.
    Few(SmallVec<[(Name, V); INLINE]>),
    Many(BTreeMap<Name, V>),
}

impl<V, const INLINE: usize> Default for NameMap<V, INLINE> {
    fn default() -> NameMap<V, INLINE> {
        NameMap::Few(SmallVec::new())
    }
}

#[inline(always)]
fn position<V>(entries: &[(Name, V)], name: &str) -> Option<usize> {
    for (at, (key, _)) in entries.iter().enumerate() {
        if same(key.as_bytes(), name.as_bytes()) {
            return Some(at);
        }
    }
    None
}

impl<V, const INLINE: usize> NameMap<V, INLINE> {
    #[inline]
    fn few(&self) -> impl Iterator<Item = (&Name, &V)> {
        let entries = if let NameMap::Few(entries) = self { &entries[..] } else { &[] };
        entries.iter().map(|(name, value)| (name, value))
    }

    #[inline]
    fn many(&self) -> impl Iterator<Item = &BTreeMap<Name, V>> {
        if let NameMap::Many(tree) = self { Some(tree) } else { None }.into_iter()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        match self {
            NameMap::Few(entries) => entries.is_empty(),
            NameMap::Many(tree) => tree.is_empty(),
        }
    }

    /// Every entry, by name.
    pub fn iter(&self) -> impl Iterator<Item = (&Name, &V)> {
        self.few().chain(self.many().flatten())
    }

    #[inline]
    pub fn get(&self, name: &str) -> Option<&V> {
        match self {
            NameMap::Few(entries) => position(entries, name).map(|at| &entries[at].1),
            NameMap::Many(tree) => tree.get(name),
        }
    }

    #[inline]
    pub fn get_mut(&mut self, name: &str) -> Option<&mut V> {
        match self {
            NameMap::Few(entries) => position(entries, name).map(|at| &mut entries[at].1),
            NameMap::Many(tree) => tree.get_mut(name),
        }
    }

    /// The entries whose name covers `name`.
    #[inline]
    pub fn covering(&self, name: &str) -> impl Iterator<Item = (&Name, &V)> {
        let searched = self.many().flat_map(move |tree| ancestors(name).filter_map(|wide| tree.get_key_value(wide)));
        self.few().filter(move |(key, _)| covers(key, name)).chain(searched)
    }

    /// The entries whose name covers a type or purpose, by dots or by the taxonomy.
    #[inline]
    pub fn covering_term<'a>(&'a self, Term { name, taxonomy }: Term<'a>) -> impl Iterator<Item = (&'a Name, &'a V)> {
        let searched =
            self.many().flat_map(move |tree| taxonomy.ancestors(name).filter_map(|wide| tree.get_key_value(wide)));
        self.few().filter(move |(key, _)| taxonomy.covers(key, name)).chain(searched)
    }

    /// Whether `name` is an entry's name, or one of its dotted parents.
    pub fn mentions(&self, name: &str) -> bool {
        self.covered_by(name).next().is_some()
    }

    /// The entries whose name `scope` covers.
    pub fn covered_by(&self, scope: &str) -> impl Iterator<Item = (&Name, &V)> {
        let searched = self.many().flat_map(move |tree| {
            let (itself, prefix) = if scope == EVERYTHING {
                (None, String::new())
            } else {
                (tree.get_key_value(scope), format!("{scope}."))
            };
            let from_prefix = tree.range::<str, _>((Bound::Included(prefix.as_str()), Bound::Unbounded));
            itself.into_iter().chain(from_prefix.take_while(move |(key, _)| key.starts_with(&prefix)))
        });
        self.few().filter(move |(key, _)| covers(scope, key)).chain(searched)
    }

    #[inline]
    pub fn get_or_insert_with(&mut self, name: &str, names: &mut Names, make: impl Fn() -> V) -> &mut V {
        self.get_or_add(name, || names.intern(name), make)
    }

    /// As [`NameMap::entry`], for a name that is interned already.
    #[inline]
    pub fn entry_of(&mut self, name: &Name) -> &mut V
    where
        V: Default,
    {
        self.get_or_add(name, || name.clone(), V::default)
    }

    /// `key` gives `name`, interned.
    #[inline]
    pub(super) fn get_or_add(&mut self, name: &str, key: impl FnOnce() -> Name, make: impl Fn() -> V) -> &mut V {
        if let NameMap::Few(entries) = self
            && entries.len() == FEW
            && position(entries, name).is_none()
        {
            *self = NameMap::Many(entries.drain(..).collect());
        }
        match self {
            NameMap::Few(entries) => {
                let index = position(entries, name).unwrap_or_else(|| {
                    let index = entries.iter().take_while(|(key, _)| key.bytes().lt(name.bytes())).count();
                    entries.insert(index, (key(), make()));
                    index
                });
                &mut entries[index].1
            }
            NameMap::Many(tree) => tree.entry(key()).or_insert_with(make),
        }
    }

    pub fn entry(&mut self, name: &str, names: &mut Names) -> &mut V
    where
        V: Default,
    {
        self.get_or_insert_with(name, names, V::default)
    }

    pub fn insert(&mut self, name: &str, names: &mut Names, value: V)
    where
        V: Copy,
    {
        *self.get_or_insert_with(name, names, || value) = value;
    }

    pub fn remove(&mut self, name: &str) -> Option<V> {
        match self {
            NameMap::Few(entries) => position(entries, name).map(|at| entries.remove(at).1),
            NameMap::Many(tree) => tree.remove(name),
        }
    }

    /// Removes and returns the entries whose name `scope` covers.
    pub fn take_covered_by(&mut self, scope: &str) -> Vec<(Name, V)> {
        let covered: Vec<Name> = self.covered_by(scope).map(|(name, _)| name.clone()).collect();
        covered.into_iter().filter_map(|name| self.remove(&name).map(|value| (name, value))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_size_of_map_answers_as_a_scan_would() {
        let words = ["a", "b", "a-b", "ab"];
        let pairs = words.iter().flat_map(|x| words.map(|y| format!("{x}.{y}")));
        let all: Vec<String> = pairs.chain(words.map(String::from)).chain(["*".into(), "a.b.a".into()]).rev().collect();
        let (mut map, mut names) = (NameMap::<_>::default(), Names::default());
        let sorted = |mut found: Vec<usize>| {
            found.sort();
            found
        };
        for size in 0..all.len() {
            map.insert(&all[size], &mut names, size);
            for name in &all {
                let covering: Vec<_> = (0..=size).filter(|&i| covers(&all[i], name)).collect();
                let covered: Vec<_> = (0..=size).filter(|&i| covers(name, &all[i])).collect();
                assert_eq!(sorted(map.covering(name).map(|(_, &i)| i).collect()), covering);
                assert_eq!(sorted(map.covered_by(name).map(|(_, &i)| i).collect()), covered);
                let mut rest = map.clone();
                assert_eq!(sorted(rest.take_covered_by(name).into_iter().map(|(_, i)| i).collect()), covered);
                assert_eq!(rest.iter().count(), size + 1 - covered.len());
            }
        }
        assert!(matches!(map, NameMap::Many(_)));
    }
}
