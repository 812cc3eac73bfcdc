//! The formats, and how a binary one is told by its first bytes.

/// The most bytes that a signature has.
pub(super) const SIGNATURE_BYTES: u64 = 16;
pub(crate) const SQLITE_SIGNATURE: &[u8] = b"SQLite format 3\0";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    JsonLines,
    Json,
    MonPoly,
    Csv,
    Xlsx,
    Parquet,
    Sqlite,
    /// Text that is read by the mapping's `line`.
    Plain,
}

impl Format {
    /// The binary format of a file that starts like this. Text has no signature, and `sniff` tells its format.
    pub(super) fn from_signature(start: &[u8]) -> Option<Format> {
        match start {
            [b'P', b'K', 3, 4, ..] => Some(Format::Xlsx),
            [b'P', b'A', b'R', b'1', ..] => Some(Format::Parquet),
            _ if start.starts_with(SQLITE_SIGNATURE) => Some(Format::Sqlite),
            _ => None,
        }
    }

    /// Whether its times may be written as a spreadsheet writes them.
    pub fn is_spreadsheet(self) -> bool {
        matches!(self, Format::Csv | Format::Xlsx)
    }
}
