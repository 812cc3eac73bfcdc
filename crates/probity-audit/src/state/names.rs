//! One shared allocation for each dotted name that the state holds.

use arcstr::ArcStr;
use hashbrown::HashSet;

/// An interned name, the size of a pointer.
pub type Name = ArcStr;

#[derive(Default)]
pub struct Names {
    known: HashSet<Name>,
    sweep_at: usize,
}

impl Names {
    pub fn intern(&mut self, text: &str) -> Name {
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
