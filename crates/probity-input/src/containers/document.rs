//! Finds the records inside one JSON value.

use std::ops::Range;

use probity_model::Field;
use serde_json::value::RawValue;

use crate::Mapping;
use crate::mapping::document::{Contents, members, parse, place_in};
use crate::names::folded;

/// Where each record is in `text`. A document that the mapping refuses is an error, with that refusal as its cause.
pub(super) fn records_in(text: &str, mapping: &Mapping) -> Result<Vec<Range<usize>>, String> {
    if !mapping.is_native() {
        return match mapping.open_document(text)? {
            Some(Contents { records, refusal: None }) => Ok(records),
            Some(Contents { refusal: Some(refusal), .. }) => Err(refusal),
            None => Err("there is nothing at the path that the mapping gives as `records`".to_owned()),
        };
    }
    let whole = parse(text)?;
    let events = wrapped_events(whole).unwrap_or_else(|| vec![whole]);
    Ok(events.into_iter().map(|event| place_in(text, event)).collect())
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
