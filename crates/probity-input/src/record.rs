//! One record of a source.

use std::sync::Arc;

use probity_model::Kind;
use probity_model::event::{FieldSet, slip_for};
use serde_json::Value;

use crate::Mapping;
use crate::native::strict::meaning;

pub(crate) enum Record {
    /// JSON that has not been parsed yet.
    Raw(Vec<u8>),
    Tree(Value),
    Row(Row),
}

pub(crate) struct Row {
    /// As [`folded`] leaves them.
    pub columns: Arc<[String]>,
    pub cells: Vec<String>,
    /// Whether it ends before the last named column, in a format that writes empty cells.
    pub is_cut_short: bool,
}

impl Record {
    /// What a finding's id is built on, if the record cannot be turned into events.
    pub fn into_content(self) -> Vec<u8> {
        match self {
            Record::Raw(bytes) => bytes,
            Record::Tree(tree) => tree.to_string().into_bytes(),
            Record::Row(row) => row.cells.join("\0").into_bytes(),
        }
    }
}

/// A record that its container could not read.
pub(crate) struct Damage {
    pub cause: String,
    /// As much of it as there is, so that a decision on one such record does not clear another.
    pub content: Vec<u8>,
}

impl Damage {
    pub fn new(cause: impl Into<String>, content: impl Into<Vec<u8>>) -> Damage {
        Damage { cause: cause.into(), content: content.into() }
    }

    pub fn of_cells(cause: impl Into<String>, cells: &[String]) -> Damage {
        Damage::new(cause, cells.join("\0"))
    }
}

/// A name without the differences that spreadsheets and people make to it.
pub(crate) fn folded(name: &str) -> String {
    trimmed(name).to_lowercase().replace('\u{a0}', " ")
}

/// The one spelling of a key or column, among those that `mapping` takes for the same.
pub(crate) fn column_name(name: &str, mapping: &Mapping) -> String {
    let name = folded(name);
    meaning(&name).filter(|_| mapping.is_native()).map_or(name, str::to_owned)
}

/// Whether a value in this column can change an event, if only by casting doubt on it.
pub(crate) fn is_read(column: &str, mapping: &Mapping) -> bool {
    let is_slip = || Kind::ALL.iter().any(|&kind| slip_for(column, kind, FieldSet::default()).is_some());
    mapping.wanted_columns.iter().any(|wanted| wanted == column) || mapping.is_native() && is_slip()
}

/// Whether events are known to take their time from this column.
pub(crate) fn is_time_column(column: &str, mapping: &Mapping) -> bool {
    // A mapping whose time is a worked-out value has all its columns for keys.
    let times = mapping.key_columns.first().filter(|&keys| *keys != mapping.wanted_columns);
    times.is_some_and(|times| times.iter().any(|time| time == column))
}

pub(crate) fn trimmed(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\0'))
}
