//! Finds the records inside a JSON document.

use std::collections::BTreeMap;

use serde_json::Value;

use super::guess::has_times;
use super::sample::Sample;
use super::words::has_identifier;

/// A FHIR resource has lists with times in them, but only a bundle is a list of records.
fn is_one_record(document: &Value) -> bool {
    document["resourceType"].as_str().is_some_and(|kind| kind != "Bundle")
}

/// The longest list of objects with times in a document, and its path, which may lead through other lists.
pub(super) fn longest_list(document: &Value) -> Option<(String, Vec<&Value>)> {
    if is_one_record(document) {
        return None;
    }
    let mut lists = BTreeMap::new();
    gather(document, "", &mut lists);
    let has_time = |item: &Value| {
        let mut alone = Sample::default();
        alone.add_tree(item);
        has_times(&alone)
    };
    // Of two as long, the outer one.
    let timed = lists.into_iter().rev().filter(|(_, items)| has_time(items[0]));
    timed.max_by_key(|(_, items)| items.len())
}

fn gather<'v>(object: &'v Value, path: &str, lists: &mut BTreeMap<String, Vec<&'v Value>>) {
    let members = object.as_object().into_iter().flatten();
    for (key, value) in members.filter(|(key, _)| !key.contains('.') && !has_identifier(key)) {
        let path = if path.is_empty() { key.clone() } else { format!("{path}.{key}") };
        for item in value.as_array().into_iter().flatten() {
            lists.entry(path.clone()).or_default().push(item);
            gather(item, &path, lists);
        }
        gather(value, &path, lists);
    }
}
