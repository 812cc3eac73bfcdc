//! The ways in which a record can mean something other than what its mapping made of it.

use std::collections::HashSet;

use probity_model::event::{FieldSet, slip_for};
use probity_model::{Field, Kind};

use super::definition::{Emit, Mapping};
use super::evaluate::Scope;
use super::path::{Node, Path};
use super::template::Template;
use crate::names::{folded, meaning};

impl Mapping {
    /// Tools disagree on which of two values wins. That matters only for a key that the mapping reads.
    pub(super) fn doubt_repeated_keys(&self, keys: &[String]) -> Option<String> {
        let is_read = |key: &str| folded(key).split('.').all(|part| self.read_keys.contains(part));
        let name = match keys.iter().find(|key| is_read(key)) {
            Some(key) => format!("the key \"{key}\""),
            // A key that the mapping does not name may itself be personal.
            None if !keys.is_empty() && self.read_keys.contains("*") => "a key".to_owned(),
            None => return None,
        };
        Some(format!("its record has {name} twice, and the last value was taken; write each key once"))
    }

    /// The record's own keys that look like the one which the mapping reads as `field`, and that it lacks.
    pub(super) fn slips_for<'r>(
        &self,
        field: Field,
        kind: Kind,
        template: &Template,
        record: Node<'r>,
    ) -> Vec<&'r str> {
        if field.is_custom() || !template.has_column(field.name()) {
            return Vec::new();
        }
        let others = kind.shape().known.without(FieldSet::of(&[field]));
        let is_slip = |key: &&str| slip_for(key, kind, others).is_some() && !self.read_keys.contains(&folded(key));
        filled_keys(record).filter(is_slip).collect()
    }
}

/// A number with a fraction, or with over 15 digits, may not be the one that was written.
pub(super) fn may_be_rounded(field: Field, template: &Template, texts: &[String], scope: Scope<'_>) -> bool {
    // Looking at the text first saves following the path again for most records.
    let looks_rounded = |text: &String| {
        (text.len() > 15 || text.contains(['.', 'e'])) && text.bytes().any(|byte| byte.is_ascii_digit())
    };
    field.takes_integers()
        && (matches!(scope.record, Node::Tree(_)) || scope.values.embedded.is_used())
        && texts.iter().any(looks_rounded)
        && template.reads(scope, Path::meets_inexact_number)
}

/// What `native_keys` shows about an event whose fields with a value, or an empty list, are `given`.
pub(super) struct KeyCheck {
    /// The keys that gave no field.
    pub unread: Vec<String>,
    pub doubts: Vec<String>,
}

impl Mapping {
    pub(super) fn check_native_keys(
        &self,
        emit: &Emit,
        kind: Kind,
        given: FieldSet,
        scope: Scope<'_>,
    ) -> Result<KeyCheck, String> {
        let mut check = KeyCheck { unread: Vec::new(), doubts: Vec::new() };
        let Some(keys) = &emit.native_keys else { return Ok(check) };
        let mut seen = HashSet::new();
        for key in keys.fill(scope)?.into_iter().filter(|key| key != "event" && key != "time") {
            let Some(field) = Field::from_key(&folded(&key))
                .filter(|field| self.events.field(kind, field.name()).is_some_and(|kept| kept.as_built_in() == *field))
            else {
                check.unread.push(key);
                continue;
            };
            let name = field.name();
            if !seen.insert(name) {
                check.doubts.push(format!("its record has the key for `{name}` twice; write each key once"));
            } else if given.contains(field) || matches!(field, Field::Id | Field::Reason | Field::Doubt) {
                continue;
            } else if key == name {
                check
                    .doubts
                    .push(format!("its `{name}` is empty, and was read as left out; give a value, or no such key"));
            } else {
                check.unread.push(key);
            }
        }
        Ok(check)
    }

    /// The columns or keys of a native record that have a value and mean nothing on its kind of event.
    pub(super) fn unread_names<'r>(&self, record: Node<'r>, kind: Kind) -> impl Iterator<Item = &'r str> {
        let is_read = move |key: &str| match meaning(&folded(key)) {
            Some("time" | "event") => true,
            Some(name) => self.events.field(kind, name).is_some(),
            None => self.events.field_in_any_case(kind, key).is_some(),
        };
        filled_keys(record).filter(move |name| !is_read(name))
    }
}

/// The columns or keys that have a value.
fn filled_keys(record: Node<'_>) -> impl Iterator<Item = &str> {
    let names: Vec<&String> = match record {
        Node::Row(row) => {
            row.columns.iter().zip(&row.cells).filter(|(_, cell)| !cell.is_empty()).map(|(name, _)| name).collect()
        }
        Node::Tree(value) => value
            .as_object()
            .into_iter()
            .flatten()
            .filter(|(_, value)| !value.is_null())
            .map(|(name, _)| name)
            .collect(),
        Node::Cell(_) => Vec::new(),
    };
    names.into_iter().map(String::as_str)
}
