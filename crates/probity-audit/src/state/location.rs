//! Where a copy is.

use std::fmt;

use compact_str::CompactString;

/// Findings cite it as `the copy at db/17 (backup)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    /// Its ref.
    pub address: Option<CompactString>,
    pub place: Option<CompactString>,
    /// Whether a copy of a whole place made it.
    pub is_snapshot: bool,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.address, &self.place) {
            (Some(address), Some(place)) => write!(f, "the copy at {address} ({place})"),
            (Some(address), None) => write!(f, "the copy at {address}"),
            (None, Some(place)) if self.is_snapshot => write!(f, "the snapshot in {place}"),
            (None, Some(place)) => write!(f, "the copy in {place}"),
            (None, None) => f.write_str("the data"),
        }
    }
}
