//! Finds the records inside a JSON document, and applies `[[document]]` to what is around them.

use std::fmt;
use std::ops::Range;

use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::definition::{Mapping, Match};
use super::evaluate::{Scope, Values, all_hold};
use super::path::Node;
use crate::MAX_DEPTH;
use crate::native::describe;

/// The most commas in a document. Its size alone would allow far more items than memory does.
const MAX_COMMAS: usize = 8_000_000;

const NOT_IN_ITEM: &str = "an item of this list has nothing at the path that the mapping gives as `records`";

#[derive(Default)]
pub(crate) struct Contents {
    /// Where each record is in the document's text, in order.
    pub records: Vec<Range<usize>>,
    /// Why these records may not be all that the document has to say.
    pub refusal: Option<String>,
}

impl Mapping {
    /// None if the document has none of the paths in `records`.
    pub(crate) fn open_document(&self, text: &str) -> Result<Option<Contents>, String> {
        let whole = parse(text)?;
        let mut search = Search { text, contents: Contents::default() };
        let mut has_path = true;
        if whole.get().starts_with('[') {
            // Each item is a document of its own, and may have another of the paths.
            for item in items(whole)? {
                if !search.try_paths(item, &self.records)? {
                    search.contents.refusal = Some(NOT_IN_ITEM.to_owned());
                }
            }
        } else {
            has_path = search.try_paths(whole, &self.records)?;
        }
        let mut contents = search.contents;
        if contents.records.first() == Some(&place_in(text, whole)) {
            return Ok(Some(contents));
        }
        match self.document_rule(text, &contents.records)? {
            Some(Match { refusal: None, .. }) => return Ok(Some(Contents::default())),
            Some(rule) => contents.refusal = rule.refusal.clone(),
            None if !has_path => return Ok(None),
            None => {}
        }
        Ok(Some(contents))
    }

    /// The first that holds of the document with `{}` in place of each record, which is far less to parse.
    fn document_rule(&self, text: &str, records: &[Range<usize>]) -> Result<Option<&Match>, String> {
        if self.document_rules.is_empty() {
            return Ok(None);
        }
        let (mut outline, mut copied) = (String::new(), 0);
        for record in records {
            outline.push_str(&text[copied..record.start]);
            outline.push_str("{}");
            copied = record.end;
        }
        outline.push_str(&text[copied..]);
        let outline = serde_json::from_str(&outline).map_err(describe)?;
        let values = Values::new(&self.values);
        for rule in &self.document_rules {
            if all_hold(&rule.when, Scope { record: Node::Tree(&outline), values: &values, item: None })? {
                return Ok(Some(rule));
            }
        }
        Ok(None)
    }
}

pub(crate) fn parse(text: &str) -> Result<&RawValue, String> {
    if memchr::memchr_iter(b',', text.as_bytes()).count() > MAX_COMMAS {
        return Err("this JSON value is over the limit of 8,000,000 items; split it, or write JSON Lines".to_owned());
    }
    serde_json::from_str(text).map_err(describe)
}

struct Search<'t> {
    text: &'t str,
    contents: Contents,
}

impl Search<'_> {
    /// Adds the records at the first of `paths` that is there, and says whether one is.
    fn try_paths(&mut self, document: &RawValue, paths: &[Vec<String>]) -> Result<bool, String> {
        for path in paths {
            if self.descend(document, path, 0)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Adds the records at `path`, through any lists on the way. False if its first key is not there.
    fn descend(&mut self, value: &RawValue, path: &[String], depth: usize) -> Result<bool, String> {
        if depth > MAX_DEPTH {
            return Err(format!("lists and objects nest past the limit of {MAX_DEPTH} levels"));
        }
        if value.get().starts_with('[') {
            for item in items(value)? {
                self.descend(item, path, depth + 1)?;
            }
            return Ok(true);
        }
        let [key, rest @ ..] = path else {
            self.contents.records.push(place_in(self.text, value));
            return Ok(true);
        };
        let members = members(value)?;
        match members.iter().filter(|(name, _)| name == key).collect::<Vec<_>>()[..] {
            [&(_, inner)] => self.descend(inner, rest, depth + 1).map(|_| true),
            [] => {
                // Writers leave out a list that is empty, but then they have no other list of objects in its place.
                let may_hide_records =
                    |(name, inner): &(String, &RawValue)| name.eq_ignore_ascii_case(key) || is_list_of_objects(inner);
                let is_quoted_json = value.get().starts_with("\"{") || value.get().starts_with("\"[");
                if depth > 0 && (is_quoted_json || members.iter().any(may_hide_records)) {
                    self.contents.refusal = Some(format!(
                        "a part of this document has no \"{key}\", and may hold records under another key; \
                        see `records` in the mapping"
                    ));
                }
                Ok(false)
            }
            _ => Err(format!("\"{key}\" appears twice")),
        }
    }
}

fn items(list: &RawValue) -> Result<Vec<&RawValue>, String> {
    serde_json::from_str(list.get()).map_err(describe)
}

fn is_list_of_objects(value: &RawValue) -> bool {
    value.get().strip_prefix('[').is_some_and(|items| items.trim_ascii_start().starts_with('{'))
}

/// Where `part`, which was parsed from `text`, is in it.
pub(crate) fn place_in(text: &str, part: &RawValue) -> Range<usize> {
    let start = part.get().as_ptr().addr() - text.as_ptr().addr();
    start..start + part.get().len()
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

/// Anything but an object has none.
pub(crate) fn members(value: &RawValue) -> Result<Vec<(String, &RawValue)>, String> {
    if value.get().starts_with('{') { value.deserialize_map(Members).map_err(describe) } else { Ok(Vec::new()) }
}
