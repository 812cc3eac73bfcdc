//! One record of a source.

use std::sync::Arc;

use serde_json::Value;

use crate::error::Stop;

/// A record or why it cannot be read, and the line, row or number that findings cite for it.
pub(crate) type Entry = (u64, Result<Record, Damage>);
pub(crate) type Records<'a> = Box<dyn Iterator<Item = Result<Entry, Stop>> + Send + 'a>;

pub(crate) enum Record {
    /// JSON that has not been parsed yet.
    Raw(Vec<u8>),
    Tree(Value),
    Row(Row),
}

pub(crate) struct Row {
    /// As [`crate::names::folded`] leaves them.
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
