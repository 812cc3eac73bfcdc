//! What the reader of each format gives.

use std::collections::{BTreeMap, BTreeSet};

/// A cause, and the line that it is on.
pub type Fault = (usize, String);

/// Each term with its parents.
#[derive(Default)]
pub struct Hierarchy {
    pub parents: BTreeMap<String, BTreeSet<String>>,
}

impl Hierarchy {
    pub fn add<'a>(&mut self, term: &str, parents: impl IntoIterator<Item = &'a str>) {
        let parents = parents.into_iter().filter(|&parent| !parent.is_empty() && parent != term);
        self.parents.entry(term.to_owned()).or_default().extend(parents.map(str::to_owned));
    }
}
