//! Lists of dotted names, as the sets that they cover. A list left out covers everything.

use std::collections::BTreeSet;

use probity_model::Clause;
use probity_model::name::EVERYTHING;
use probity_model::policy::Allowed;
use probity_model::text::quoted;

fn entries(list: Option<&Allowed>) -> Vec<&str> {
    match list {
        Some(list) => list.names().collect(),
        None => vec![EVERYTHING],
    }
}

pub fn covers(list: Option<&Allowed>, name: &str) -> bool {
    list.is_none_or(|list| list.covers(name))
}

/// The entries of `list` that reach outside `limit`.
pub fn excess<'a>(list: Option<&'a Allowed>, limit: Option<&Allowed>) -> Vec<&'a str> {
    entries(list).into_iter().filter(|name| !covers(limit, name)).collect()
}

/// The entries that cover exactly what both lists cover.
pub fn common<'a>(a: Option<&'a Allowed>, b: Option<&'a Allowed>) -> BTreeSet<&'a str> {
    entries(a).into_iter().chain(entries(b)).filter(|name| covers(a, name) && covers(b, name)).collect()
}

pub fn clauses_of(lists: [Option<&Allowed>; 2]) -> [Option<&Clause>; 2] {
    lists.map(|list| Some(&list?.clause))
}

/// What the offered list allows beyond the preferred one, in words.
pub fn widening([preferred, offered]: [Option<&Allowed>; 2]) -> Option<String> {
    match excess(offered, preferred) {
        excess if excess.is_empty() => None,
        excess if excess.contains(&EVERYTHING) => Some("the policy sets no limit".to_owned()),
        excess => Some(format!("the policy allows {}, which the preferences do not cover", quoted(excess))),
    }
}
