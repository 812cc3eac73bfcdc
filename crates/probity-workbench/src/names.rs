//! A person's other names, from the project's tables of identities.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use probity_model::Identities;

pub struct Names(pub Option<Arc<Identities>>);

impl Names {
    /// What the audit calls the person who has `name`.
    pub fn subject<'a>(&'a self, name: &'a str) -> Cow<'a, str> {
        self.0.as_ref().map_or(Cow::Borrowed(name), |identities| identities.subject(name))
    }

    fn all(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().flat_map(|identities| identities.other_names())
    }

    pub fn others_of(&self, subject: &str) -> Vec<&str> {
        let mut names: Vec<_> = self.all().filter(|&(_, person)| person == subject).map(|(name, _)| name).collect();
        names.sort_unstable();
        names
    }

    /// Each person who has another name with `part` in it, and that name. `part` is in lower case.
    pub fn containing(&self, part: &str) -> HashMap<&str, &str> {
        let matching = self.all().filter(|(name, _)| name.to_lowercase().contains(part));
        matching.map(|(name, person)| (person, name)).collect()
    }
}
