//! Which table of the preferences each of the controller's tables must answer to.

use std::collections::{BTreeMap, BTreeSet};

use crate::mismatch::Mismatch;
use probity_model::name::{EVERYTHING, ancestors};
use probity_model::policy::{Allowed, Moment};
use probity_model::{Policy, PolicyFile, PolicyId, Rule, Time};

use super::files::Files;
use super::uncovered;

/// A table of each file, such that some collection would get both.
pub struct Pair<'a> {
    pub offered: &'a Policy,
    /// None where the preferences have no table and need none.
    pub preferred: Option<&'a Policy>,
    /// The `types` entries, of either file, that lead to both. With none, only a name does.
    pub types: Vec<&'a str>,
    /// The offered table is in other pairs too.
    pub is_shared: bool,
}

impl Pair<'_> {
    /// Whether an event that names one table names the other.
    pub fn has_one_name(&self) -> bool {
        self.preferred.is_some_and(|preferred| preferred.name == self.offered.name)
    }

    /// When its types begin to lead to both, unless they always did.
    ///
    /// A table can only lose a type to another as time passes, so this is the later `from`.
    pub fn start(&self, files: &Files<'_>) -> Option<Moment> {
        let own = self.offered.from.as_ref().map(|from| from.value);
        let preferred = self.preferred.and_then(|table| table.from.as_ref()).map(|from| files.carried_over(from.value));
        preferred.into_iter().chain(own).max_by_key(|from| from.time)
    }
}

/// The pairs, and a mismatch for each table that takes in types on which the preferences are silent.
pub fn pair<'a>(files: &Files<'a>) -> (Vec<Pair<'a>>, Vec<Mismatch>) {
    let Files { preferences, policy, .. } = *files;
    let mut routes = BTreeMap::<PolicyId, BTreeMap<Option<PolicyId>, Vec<&str>>>::new();
    let times = changes(files);
    // The longest entry wins, so any type goes where its longest entry in either file goes.
    for entry in BTreeSet::from_iter(
        type_entries(policy).chain(type_entries(preferences)).chain(terms_routed_apart_from_parents(files, &times)),
    ) {
        for (offered, preferred) in BTreeSet::from_iter(route(files, entry, &times)) {
            if let Some(offered) = offered {
                routes.entry(offered).or_default().entry(preferred).or_default().push(entry);
            }
        }
    }
    let (mut pairs, mut mismatches) = (Vec::new(), Vec::new());
    for offered in &policy.policies {
        let mut counterparts = policy.named(&offered.name).and_then(|id| routes.remove(&id)).unwrap_or_default();
        match preferences.named(&offered.name) {
            namesake @ Some(_) => {
                counterparts.entry(namesake).or_default();
            }
            // It is there only to be named, and an event could name it for any type.
            None if counterparts.is_empty() => {
                let has_types = |table: &Policy| table.types.as_ref().is_some_and(|types| !types.is_empty());
                let defaults = preferences.iter().filter(|(_, table)| has_types(table));
                counterparts.extend(defaults.map(|(id, _)| (Some(id), Vec::new())));
            }
            None => {}
        }
        let may_be_uncovered = offered.forbidden.is_some() || preferences.rules_off.contains(Rule::NoPolicy);
        if !may_be_uncovered && let Some(types) = counterparts.remove(&None) {
            let covered = Vec::from_iter(BTreeSet::from_iter(counterparts.values().flatten().copied()));
            mismatches.extend(uncovered::mismatches(files, offered, &types, &covered));
        }
        let is_shared = counterparts.len() > 1;
        for (id, types) in counterparts {
            pairs.push(Pair { offered, preferred: id.map(|id| &preferences[id]), types, is_shared });
        }
    }
    if mismatches.is_empty()
        && !pairs.iter().any(|pair| !pair.types.is_empty() || pair.has_one_name())
        && let Some(offered) = policy.policies.first()
    {
        mismatches.push(uncovered::disjoint(preferences, offered));
    }
    (pairs, mismatches)
}

/// Each time from which the same tables are in force for a while.
fn changes(files: &Files<'_>) -> BTreeSet<Time> {
    files.policy.policies.iter().chain(&files.preferences.policies).map(Policy::in_force_from).collect()
}

/// The table of the policy and that of the preferences which `name` gets, at each of `times`.
fn route(files: &Files<'_>, name: &str, times: &BTreeSet<Time>) -> Vec<(Option<PolicyId>, Option<PolicyId>)> {
    times.iter().map(|&time| (files.policy.default_at(name, time), files.preferences.default_at(name, time))).collect()
}

/// The terms that do not simply go where their parents go, as one with several parents may not.
fn terms_routed_apart_from_parents<'a>(files: &Files<'a>, times: &BTreeSet<Time>) -> impl Iterator<Item = &'a str> {
    let route = move |name: &str| route(files, name, times);
    files.preferences.taxonomy.terms().filter_map(move |(term, parents)| {
        let by_dots = ancestors(term).nth(1).filter(|&parent| parent != EVERYTHING);
        parents.iter().map(String::as_str).chain(by_dots).any(|parent| route(parent) != route(term)).then_some(term)
    })
}

pub fn type_entries(file: &PolicyFile) -> impl Iterator<Item = &str> {
    file.policies.iter().flat_map(|policy| &policy.types).flat_map(Allowed::names)
}
