//! Data that the policy takes in, and that no table of the preferences covers.

use probity_model::text::quoted;
use probity_model::{Policy, PolicyFile};

use super::files::Files;
use super::pairing::type_entries;
use crate::mismatch::{Change, Edit, Mismatch, Side};
use crate::write::{self, syntax::strings};

/// `types` have no table of the preferences at some time when `offered` takes them, and `covered` have one at some time.
pub fn mismatches(files: &Files<'_>, offered: &Policy, types: &[&str], covered: &[&str]) -> Vec<Mismatch> {
    let (early, never): (Vec<_>, Vec<_>) = types.iter().copied().partition(|entry| covered.contains(entry));
    let mut found = Vec::from_iter(too_early(files, offered, &early));
    if !never.is_empty() {
        found.push(never_covered(files.preferences, offered, &never, covered.iter().copied()));
    }
    found
}

fn too_early(files: &Files<'_>, offered: &Policy, types: &[&str]) -> Option<Mismatch> {
    let first_table = |&entry: &&str| {
        let tables = files.preferences.policies.iter();
        let covering = tables.filter(|table| table.types.as_ref().is_some_and(|types| types.covers(entry)));
        covering.min_by_key(|table| table.in_force_from())
    };
    let from = types.iter().filter_map(first_table).max_by_key(|table| table.in_force_from())?.from.as_ref()?;
    let start = write::moment(files.carried_over(from.value), &files.policy.calendar);
    let path = ["policy", &offered.name, "from"].map(str::to_owned).into();
    Some(Mismatch {
        key: "from".to_owned(),
        types: Vec::new(),
        problem: format!("the preferences do not cover all of {} until {start}", quoted(types)),
        preferred: Side::States(from.clause.clone()),
        offered: offered
            .from
            .as_ref()
            .map_or(Side::Omits(offered.clause.clone()), |it| Side::States(it.clause.clone())),
        mend: vec![Edit { path, change: Change::Set(start) }],
        is_shared: false,
    })
}

fn never_covered<'a>(
    preferences: &PolicyFile,
    offered: &Policy,
    types: &[&str],
    covered: impl Iterator<Item = &'a str> + Clone,
) -> Mismatch {
    let is_covered_later = types.iter().any(|entry| preferences.default_for(entry).is_some());
    let when = if is_covered_later { " while this one is in force" } else { "" };
    let problem = format!("the preferences accept no collection of {}, as no table covers it{when}", quoted(types));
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

pub fn disjoint(preferences: &PolicyFile, offered: &Policy) -> Mismatch {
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
