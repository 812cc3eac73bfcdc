//! What each source of an audit gave, so that a report can say what the verdict covers.

use crate::{Kind, Time};

/// A `[[source]]` of a project, or one `LOG` of a command line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceSummary {
    pub name: String,
    /// Its files, by [`crate::Mark::source`].
    pub logs: Vec<u32>,
    /// The times of its first and last events. None if it gave no event.
    pub span: Option<(Time, Time)>,
    /// How many events it gave of each kind that it has, with those after the instant judged and without repeats.
    pub events: Vec<(Kind, u64)>,
    /// How many records its mapping passed over.
    pub skipped_records: u64,
    /// They are counted only in a project.
    pub people: Option<People>,
}

/// The subjects of one source's events.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct People {
    pub named: u64,
    /// Those that no table of identities knows. None if the project has no such table.
    pub unknown: Option<u64>,
}

/// A sign that one source calls people by other names than the rest do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NamingGap {
    /// The source's name.
    pub source: String,
    /// What was seen, and what to add to the project. Each is whole sentences.
    pub message: String,
    pub advice: String,
}
