//! One shared allocation for each dotted name that the state holds.

use std::borrow::Borrow;
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::fmt;
use std::ops::Deref;

use arcstr::ArcStr;
use compact_str::CompactString;
use hashbrown::{HashMap, HashSet};
use probity_model::name::{EVERYTHING, ancestors, same};
use probity_model::spelling::{folded_forms, is_plain, nearly_match};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// An interned name, the size of a pointer.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(ArcStr);

impl Name {
    /// The legal basis of a statement that names none.
    pub const CONSENT: Name = Name(arcstr::literal!("consent"));

    #[inline]
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl Deref for Name {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        &self.0
    }
}

impl Borrow<str> for Name {
    #[inline]
    fn borrow(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self)
    }
}

thread_local! {
    /// Interns the names that are being loaded. serde cannot pass it down as an argument.
    static LOADING: RefCell<Names> = RefCell::default();
}

impl Serialize for Name {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_str(self)
    }
}

impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Name, D::Error> {
        let text = CompactString::deserialize(input)?;
        Ok(LOADING.with_borrow_mut(|names| names.intern(&text)))
    }
}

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
    /// Runs `load`, and also returns the names that it read.
    pub fn gather<T>(load: impl FnOnce() -> T) -> (T, Names) {
        let loaded = load();
        (loaded, LOADING.take())
    }

    pub fn all(&self) -> Vec<&Name> {
        self.known.iter().collect()
    }

    pub fn intern(&mut self, text: &str) -> Name {
        // The commonest name by far. A literal has no count to keep.
        if text == EVERYTHING {
            return Name(arcstr::literal!(EVERYTHING));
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
            self.known.retain(|name| ArcStr::strong_count(&name.0) != Some(1));
            self.sweep_at = 1024.max(2 * self.known.len());
            self.spellings.clear();
            for name in &self.known {
                note_spelling(&mut self.spellings, name);
            }
        }
        note_spelling(&mut self.spellings, text);
        let name = Name(text.into());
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
