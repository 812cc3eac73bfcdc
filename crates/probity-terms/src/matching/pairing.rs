//! Which table of the preferences each of the controller's tables must answer to.

use std::collections::{BTreeMap, BTreeSet};

use crate::mismatch::{Change, Edit, Mismatch, Side};
use probity_model::name::{EVERYTHING, ancestors};
use probity_model::policy::Allowed;
use probity_model::text::quoted;
use probity_model::{Policy, PolicyFile, PolicyId, Rule};

use super::files::Files;
use crate::write::syntax::strings;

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
}

/// The pairs, and a mismatch for each table that takes in types on which the preferences are silent.
pub fn pair<'a>(files: &Files<'a>) -> (Vec<Pair<'a>>, Vec<Mismatch>) {
    let Files { preferences, policy, .. } = *files;
    let mut routes = BTreeMap::<PolicyId, BTreeMap<Option<PolicyId>, Vec<&str>>>::new();
    // The longest entry wins, so any type goes where its longest entry in either file goes.
    for entry in BTreeSet::from_iter(
        type_entries(policy).chain(type_entries(preferences)).chain(terms_routed_apart_from_parents(files)),
    ) {
        if let Some(offered) = policy.default_for(entry) {
            routes.entry(offered).or_default().entry(preferences.default_for(entry)).or_default().push(entry);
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
                counterparts
                    .extend(type_entries(preferences).map(|entry| (preferences.default_for(entry), Vec::new())));
            }
            None => {}
        }
        let may_be_uncovered = offered.forbidden.is_some() || preferences.rules_off.contains(Rule::NoPolicy);
        if !may_be_uncovered && let Some(types) = counterparts.remove(&None) {
            mismatches.push(uncovered(preferences, offered, &types, counterparts.values().flatten().copied()));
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
        mismatches.push(disjoint(preferences, offered));
    }
    (pairs, mismatches)
}

/// The terms that do not simply go where their parents go, as one with several parents may not.
fn terms_routed_apart_from_parents<'a>(files: &Files<'a>) -> impl Iterator<Item = &'a str> {
    let Files { preferences, policy, .. } = *files;
    let route = move |name: &str| [policy, preferences].map(|file| file.default_for(name));
    preferences.taxonomy.terms().filter_map(move |(term, parents)| {
        let by_dots = ancestors(term).nth(1).filter(|&parent| parent != EVERYTHING);
        parents.iter().map(String::as_str).chain(by_dots).any(|parent| route(parent) != route(term)).then_some(term)
    })
}

fn type_entries(file: &PolicyFile) -> impl Iterator<Item = &str> {
    file.policies.iter().flat_map(|policy| &policy.types).flat_map(Allowed::names)
}

fn uncovered<'a>(
    preferences: &PolicyFile,
    offered: &Policy,
    types: &[&str],
    covered: impl Iterator<Item = &'a str> + Clone,
) -> Mismatch {
    let problem = format!("the preferences accept no collection of {}, as no table covers it", quoted(types));
    let mut mismatch = about_types(preferences, offered, problem);
    let own = |entry: &str| offered.types.as_ref().is_some_and(|own| own.lists(entry));
    let is_implied = |entry: &str| covered.clone().any(|wider| wider != entry && preferences.covers(wider, entry));
    let left = Vec::from_iter(covered.clone().filter(|entry| own(entry) || !is_implied(entry)));
    mismatch.mend.push(match left.is_empty() {
        true => Edit { path: vec!["policy".to_owned(), offered.name.clone()], change: Change::Remove },
        false => set_types(offered, left),
    });
    mismatch
}

fn disjoint(preferences: &PolicyFile, offered: &Policy) -> Mismatch {
    let mut mismatch = about_types(preferences, offered, "the two files have no type or table in common".to_owned());
    mismatch.mend.push(set_types(offered, type_entries(preferences).collect()));
    mismatch
}

fn set_types(offered: &Policy, types: Vec<&str>) -> Edit {
    Edit { path: ["policy", &offered.name, "types"].map(str::to_owned).into(), change: Change::Set(strings(types)) }
}

fn about_types(preferences: &PolicyFile, offered: &Policy, problem: String) -> Mismatch {
    let side = |table: &Policy| {
        table.types.as_ref().map_or(Side::Omits(table.clause.clone()), |types| Side::States(types.clause.clone()))
    };
    let preferred = match preferences.policies.as_slice() {
        [only] => side(only),
        _ => Side::File(format!("its tables cover {}", strings(type_entries(preferences)))),
    };
    let (key, offered) = ("types".to_owned(), side(offered));
    Mismatch { key, types: Vec::new(), problem, preferred, offered, mend: Vec::new(), is_shared: false }
}
