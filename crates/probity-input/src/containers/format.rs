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

/// What to do about a file whose signature is that of a format which is not read.
pub(super) fn refusal_for(start: &[u8]) -> Option<&'static str> {
    match start {
        [0xd0, 0xcf, 0x11, 0xe0, ..] => Some("it is an old or encrypted workbook; save it as xlsx or CSV"),
        [b'B', b'Z', b'h', b'1'..=b'9', b'1', ..]
        | [0xfd, b'7', b'z', b'X', ..]
        | [b'7', b'z', 0xbc, 0xaf, ..]
        | [4, 0x22, 0x4d, 0x18, ..]
        | [0x1f, 0x8b, ..]
        | [0x28, 0xb5, 0x2f, 0xfd, ..] => Some("only one layer of gzip or Zstandard is undone; decompress it first"),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Some("it is UTF-32; save it as UTF-8"),
        _ => None,
    }
}
