//! A policy's lists of names, which nearly every event is looked up in.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::clause::Clause;
use super::taxonomy::Taxonomy;
use crate::name::{EVERYTHING, Short, ancestors, covers};
use crate::spelling::is_plain;

/// Up to this many names, scanning is faster than searching.
const FEW_NAMES: usize = 8;

/// A list of the names that a policy allows.
#[derive(Clone, Debug)]
pub struct Allowed {
    /// Sorted, with no repeats.
    names: Arc<[String]>,
    /// The short ones, if the list has few names.
    shorts: Option<Arc<[Short]>>,
    /// A bit for the first letter of each name, or every bit if some name is not its own folded form.
    initials: u32,
    pub clause: Clause,
    /// Set on a list of purposes or types, if the file has one.
    pub(super) taxonomy: Option<Arc<Taxonomy>>,
}

#[inline(always)]
fn initial(name: &str) -> u32 {
    1 << (name.bytes().next().unwrap_or(0) % 32)
}

impl Allowed {
    pub fn new(names: impl IntoIterator<Item = String>, clause: Clause) -> Allowed {
        let names: Arc<[String]> = BTreeSet::from_iter(names).into_iter().collect();
        let shorts = (names.len() <= FEW_NAMES).then(|| names.iter().filter_map(|name| Short::of(name)).collect());
        let bit = |name: &String| if is_plain(name) { initial(name) } else { u32::MAX };
        let initials = names.iter().fold(0, |bits, name| bits | bit(name));
        Allowed { names, shorts, initials, clause, taxonomy: None }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> + Clone {
        self.names.iter().map(String::as_str)
    }

    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    /// False only if the list has neither `name` nor one that nearly matches it.
    #[inline(always)]
    pub fn may_resemble(&self, name: &str) -> bool {
        self.initials & initial(name) != 0 || !is_plain(name)
    }

    /// Whether the list has exactly `name`.
    #[inline(always)]
    pub fn lists(&self, name: &str) -> bool {
        match self.shorts.as_deref().zip(Short::of(name)) {
            Some((shorts, short)) => short.is_among(shorts),
            None => self.names.binary_search_by(|listed| listed.as_str().cmp(name)).is_ok(),
        }
    }

    #[inline(always)]
    pub fn covers(&self, name: &str) -> bool {
        let is_listed =
            self.shorts.as_deref().zip(Short::of(name)).is_some_and(|(shorts, short)| short.is_among(shorts));
        is_listed || self.search(name)
    }

    fn search(&self, name: &str) -> bool {
        if let Some(taxonomy) = &self.taxonomy {
            taxonomy.ancestors(name).any(|ancestor| self.lists(ancestor))
        } else if self.names.len() <= FEW_NAMES {
            self.names().any(|listed| covers(listed, name))
        } else {
            ancestors(name).any(|ancestor| self.lists(ancestor))
        }
    }

    /// Whether any name at all is outside the list.
    pub fn is_limiting(&self) -> bool {
        !self.lists(EVERYTHING)
    }
}
