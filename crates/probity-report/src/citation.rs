//! Where a finding or its evidence is.

use std::fmt;

use probity_model::Time;

/// A line of a log or of a design. Displays as `log.jsonl:17`.
#[derive(Clone, Copy)]
pub struct Citation<'a> {
    pub file: &'a str,
    /// As much of `file` as tells it from the others.
    pub name: &'a str,
    pub line: u64,
    pub time: Option<Time>,
}

impl fmt::Display for Citation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.name, self.line)
    }
}
