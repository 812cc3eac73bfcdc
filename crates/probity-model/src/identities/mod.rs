//! Which names are one person.

mod builder;
mod name_table;

use std::borrow::Cow;

pub use builder::IdentitiesBuilder;
use name_table::NameTable;
use serde::{Deserialize, Serialize};

/// Stands in for the person of a name that leads to several.
const SEVERAL: u32 = u32::MAX;

/// What a project's `[[identities]]` tables come to.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Identities {
    names: NameTable,
    /// For each name, the number of the name that reports call its person by.
    people: Vec<u32>,
}

/// Whom a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Identity<'a> {
    /// With the name that reports use.
    Person(&'a str),
    /// The tables give the name to more than one person.
    Ambiguous,
    Unknown,
}

/// The one spelling of a name. An address has no letter case, and no space around it.
pub fn compared_form(name: &str) -> Cow<'_, str> {
    if !name.contains('@') {
        return Cow::Borrowed(name);
    }
    let address = name.trim();
    let is_lower = address.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase());
    if is_lower { Cow::Borrowed(address) } else { Cow::Owned(address.to_lowercase()) }
}

/// What reports call the person who has this name, with or without tables of identities.
pub fn subject_of(name: &str, identities: Option<&Identities>) -> String {
    identities.map_or(name.into(), |identities| identities.subject(name)).into_owned()
}

impl Identities {
    pub fn identify(&self, name: &str) -> Identity<'_> {
        match self.names.find(&compared_form(name)).map(|number| self.people[number as usize]) {
            Some(SEVERAL) => Identity::Ambiguous,
            Some(person) => Identity::Person(self.names.get(person)),
            None => Identity::Unknown,
        }
    }

    /// The subject of the events that were logged under `name`.
    pub fn subject<'a>(&'a self, name: &'a str) -> Cow<'a, str> {
        match self.identify(name) {
            Identity::Person(person) => Cow::Borrowed(person),
            Identity::Ambiguous | Identity::Unknown => compared_form(name),
        }
    }

    /// Each name that is not what reports call its person, with the name that is.
    pub fn other_names(&self) -> impl Iterator<Item = (&str, &str)> {
        let others = (0..).zip(&self.people).filter(|&(name, &person)| person != name && person != SEVERAL);
        others.map(|(name, &person)| (self.names.get(name), self.names.get(person)))
    }
}
