//! The fixed wording in a finding, which another process of the same release can read back.

use std::collections::BTreeSet;
use std::sync::Mutex;

use serde::{Deserialize, Deserializer};

use crate::lock;

/// Under its own name, serde would try to borrow it from the input.
pub type Phrase = &'static str;

/// Each is leaked once. The rules have about a hundred, and each field of a promise has two.
pub fn interned(text: String) -> Phrase {
    static KNOWN: Mutex<BTreeSet<Phrase>> = Mutex::new(BTreeSet::new());
    let mut known = lock(&KNOWN);
    known.get(text.as_str()).copied().unwrap_or_else(|| {
        let phrase = &*text.leak();
        known.insert(phrase);
        phrase
    })
}

pub fn one<'de, D: Deserializer<'de>>(input: D) -> Result<Phrase, D::Error> {
    String::deserialize(input).map(interned)
}

pub fn optional<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Phrase>, D::Error> {
    Ok(Option::deserialize(input)?.map(interned))
}
