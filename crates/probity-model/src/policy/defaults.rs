//! Which policy a type gets when an event names none. A policy's `from` makes that depend on the time.

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::id::PolicyId;
use super::taxonomy::Taxonomy;
use crate::Time;
use crate::name::ancestors;

/// One name's policies, each with the time from which it is the default, oldest first.
type Succession = Vec<(Time, PolicyId)>;

/// By `types` entry, and by term of the taxonomy.
#[derive(Clone, Debug, Default)]
pub struct Defaults(HashMap<String, Succession>);

/// A term that two entries of different policies cover, neither narrower than the other.
pub struct Clash {
    pub term: String,
    pub claims: [(String, PolicyId); 2],
}

#[inline]
fn in_force(succession: &Succession, time: Time) -> Option<PolicyId> {
    succession.iter().rfind(|&&(from, _)| from <= time).map(|&(_, id)| id)
}

impl Defaults {
    /// Returns another policy that has this entry from the same time, if there is one.
    pub fn insert(&mut self, entry: &str, from: Time, id: PolicyId) -> Option<PolicyId> {
        let succession = self.0.entry(entry.to_owned()).or_default();
        match succession.binary_search_by_key(&from, |&(from, _)| from) {
            Ok(index) => Some(succession[index].1).filter(|&other| other != id),
            Err(index) => {
                succession.insert(index, (from, id));
                None
            }
        }
    }

    #[inline]
    pub fn at(&self, data_type: &str, time: Time) -> Option<PolicyId> {
        ancestors(data_type).find_map(|entry| in_force(self.0.get(entry)?, time))
    }

    /// Gives each term the policies of the narrowest entry that covers it at each time.
    pub fn add_terms(&mut self, taxonomy: &Taxonomy) -> Result<(), Clash> {
        let mut of_terms = Vec::new();
        for (term, _) in taxonomy.terms() {
            let mut entries: Vec<_> =
                taxonomy.ancestors(term).filter_map(|name| Some((name, self.0.get(name)?))).collect();
            entries.sort_by_key(|&(name, _)| name);
            let changes: BTreeSet<Time> =
                entries.iter().flat_map(|(_, succession)| *succession).map(|it| it.0).collect();
            let mut succession = Succession::new();
            for time in changes {
                let current: Vec<_> =
                    entries.iter().filter_map(|&(name, all)| Some((name, in_force(all, time)?))).collect();
                let is_narrowest =
                    |entry: &str| current.iter().all(|&(other, _)| other == entry || !taxonomy.covers(entry, other));
                let mut claims = current.iter().copied().filter(|(entry, _)| is_narrowest(entry));
                let Some((entry, id)) = claims.next() else { continue };
                if let Some((other, rival)) = claims.find(|&(_, rival)| rival != id) {
                    return Err(Clash {
                        term: term.to_owned(),
                        claims: [(entry.to_owned(), id), (other.to_owned(), rival)],
                    });
                }
                succession.push((time, id));
            }
            of_terms.push((term.to_owned(), succession));
        }
        self.0.extend(of_terms);
        Ok(())
    }
}
