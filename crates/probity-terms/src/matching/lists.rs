//! Lists of dotted names, as the sets that they cover. A list left out covers everything.

use std::collections::BTreeSet;

use probity_model::name::EVERYTHING;
use probity_model::policy::Allowed;

pub fn entries(list: Option<&Allowed>) -> impl Iterator<Item = &str> {
    list.into_iter().flat_map(Allowed::names).chain(list.is_none().then_some(EVERYTHING))
}

pub fn covers(list: Option<&Allowed>, name: &str) -> bool {
    list.is_none_or(|list| list.covers(name))
}

/// The entries of `list` that reach outside `limit`.
pub fn excess<'a>(list: Option<&'a Allowed>, limit: Option<&Allowed>) -> Vec<&'a str> {
    entries(list).filter(|name| !covers(limit, name)).collect()
}

/// The entries that cover exactly what both lists cover.
pub fn common<'a>(a: Option<&'a Allowed>, b: Option<&'a Allowed>) -> BTreeSet<&'a str> {
    entries(a).chain(entries(b)).filter(|name| covers(a, name) && covers(b, name)).collect()
}
