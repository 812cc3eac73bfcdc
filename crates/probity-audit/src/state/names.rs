//! One shared allocation for each dotted name that the state holds.

use std::collections::BTreeSet;

use arcstr::ArcStr;
use hashbrown::{HashMap, HashSet};
use probity_model::name::{EVERYTHING, ancestors, same};
use probity_model::spelling::{folded_forms, is_plain, nearly_match};

/// An interned name, the size of a pointer.
pub type Name = ArcStr;

#[derive(Default)]
pub struct Names {
    known: HashSet<Name>,
    sweep_at: usize,
    /// By folded form, the names and dotted parents that are not their own folded form.
    spellings: HashMap<String, BTreeSet<String>>,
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
            self.spellings.clear();
            for name in &self.known {
                note_spelling(&mut self.spellings, name);
            }
        }
        note_spelling(&mut self.spellings, text);
        let name = Name::from(text);
        self.known.insert(name.clone());
        name
    }

    /// The names that nearly match `name` and that the state may hold, or hold a name below.
    pub fn near_matches(&self, name: &str) -> Vec<String> {
        if is_plain(name) && self.spellings.is_empty() {
            return Vec::new();
        }
        let mut found = Vec::new();
        for form in folded_forms(name) {
            found.extend(self.spellings.get(&*form).into_iter().flatten().cloned());
            found.push(form.into_owned());
        }
        found.retain(|other| nearly_match(name, other));
        found
    }
}

fn note_spelling(spellings: &mut HashMap<String, BTreeSet<String>>, name: &str) {
    for spelling in ancestors(name).take_while(|spelling| !is_plain(spelling)) {
        for form in folded_forms(spelling) {
            spellings.entry(form.into_owned()).or_default().insert(spelling.to_owned());
        }
    }
}
