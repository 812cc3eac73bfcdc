//! One shared allocation for each dotted name that the state holds.

use arcstr::ArcStr;
use hashbrown::HashSet;
use probity_model::name::{EVERYTHING, same};

/// An interned name, the size of a pointer.
pub type Name = ArcStr;

#[derive(Default)]
pub struct Names {
    known: HashSet<Name>,
    sweep_at: usize,
    /// Names asked for lately, by their length and first letter. It spares most of the hashing.
    recent: [Name; 32],
}

impl Names {
    pub fn intern(&mut self, text: &str) -> Name {
        // The commonest name by far. A literal has no count to keep.
        if text == EVERYTHING {
            return arcstr::literal!(EVERYTHING);
        }
        let slot = (text.len() * 5 + usize::from(text.bytes().next().unwrap_or(0))) % self.recent.len();
        if !same(self.recent[slot].as_bytes(), text.as_bytes()) {
            self.recent[slot] = self.find_or_add(text);
        }
        self.recent[slot].clone()
    }

    #[inline(never)]
    fn find_or_add(&mut self, text: &str) -> Name {
        if let Some(name) = self.known.get(text) {
            return name.clone();
        }
        if self.known.len() >= self.sweep_at {
            self.known.retain(|name| ArcStr::strong_count(name) != Some(1));
            self.sweep_at = 1024.max(2 * self.known.len());
        }
        let name = Name::from(text);
        self.known.insert(name.clone());
        name
    }
}
