//! Finds the records inside one JSON value.

use std::fmt;
use std::ops::Range;

use probity_model::Field;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::native::describe;
use crate::record::folded;
use crate::{MAX_DEPTH, Mapping};

/// The most commas in a document. Its size alone would allow far more items than memory does.
const MAX_COMMAS: usize = 8_000_000;

/// Where each record is in `text`.
pub(super) fn records_in(text: &str, mapping: &Mapping) -> Result<Vec<Range<usize>>, String> {
    if memchr::memchr_iter(b',', text.as_bytes()).count() > MAX_COMMAS {
        return Err("this JSON value is over the limit of 8,000,000 items; split it, or write JSON Lines".to_owned());
    }
    let whole: &RawValue = serde_json::from_str(text).map_err(describe)?;
    let records = match mapping.records.iter().find_map(|path| descend(whole, path, 0).transpose()) {
        Some(records) => records?,
        None if mapping.is_native() => wrapped_events(whole).unwrap_or_else(|| vec![whole]),
        None => return Err("there is nothing at the path that the mapping gives as `records`".to_owned()),
    };
    let place = |record: &RawValue| {
        let start = record.get().as_ptr().addr() - text.as_ptr().addr();
        start..start + record.get().len()
    };
    Ok(records.into_iter().map(place).collect())
}

/// Unlike a map, this keeps both values of a key that is given twice.
struct Members;

impl<'v> Visitor<'v> for Members {
    type Value = Vec<(String, &'v RawValue)>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'v>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect()
    }
}

fn members(value: &RawValue) -> Result<Vec<(String, &RawValue)>, String> {
    if value.get().starts_with('{') { value.deserialize_map(Members).map_err(describe) } else { Ok(Vec::new()) }
}

/// The records at `path`, through any lists on the way. None if its first key is not there.
fn descend<'v>(value: &'v RawValue, path: &[String], depth: usize) -> Result<Option<Vec<&'v RawValue>>, String> {
    if depth > MAX_DEPTH {
        return Err(format!("lists and objects nest past the limit of {MAX_DEPTH} levels"));
    }
    let (inner, rest) = match path {
        _ if value.get().starts_with('[') => (serde_json::from_str(value.get()).map_err(describe)?, path),
        [] => return Ok(Some(vec![value])),
        [key, rest @ ..] => match members(value)?.iter().filter(|(name, _)| name == key).collect::<Vec<_>>()[..] {
            [] => return Ok(None),
            [&(_, inner)] => (vec![inner], rest),
            _ => return Err(format!("\"{key}\" appears twice")),
        },
    };
    let mut found = Vec::new();
    for item in inner {
        found.extend(descend(item, rest, depth + 1)?.into_iter().flatten());
    }
    Ok(Some(found))
}

/// The events of a document like `{"events": […]}`, which is no event itself and has one list.
fn wrapped_events(whole: &RawValue) -> Option<Vec<&RawValue>> {
    let members = members(whole).ok()?;
    let mut lists = members.iter().filter(|(_, value)| value.get().starts_with('['));
    let (name, only) = lists.next().filter(|_| lists.next().is_none())?;
    if Field::from_name(&folded(name)).is_some() || members.iter().any(|(key, _)| folded(key) == "event") {
        return None;
    }
    // A faulty event that has an empty list must not pass for a document with no events.
    serde_json::from_str(only.get()).ok().filter(|events: &Vec<_>| !events.is_empty() || members.len() == 1)
}
