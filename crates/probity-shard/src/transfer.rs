//! How Spark brings a file's bytes to the engine, and how they are made a file again.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

use probity_input::{FetchedLog, ParquetPart};
use serde::{Deserialize, Serialize};

/// Spark would unpack a file with such a name, in any letter case, whatever is in it.
const PACKED_NAMES: [&str; 8] = [".bz2", ".deflate", ".gz", ".gzip", ".lz4", ".snappy", ".zst", ".zstd"];
const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";
/// The header of every Parquet page starts with this byte.
const PAGE_START: u8 = 0x15;
const PARQUET_SIGNATURE: &[u8] = b"PAR1";

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Transfer {
    /// As one value, of which an executor holds several copies.
    #[default]
    Whole,
    /// As whole lines, shared among tasks.
    Parts,
    /// A Parquet file whose parts go to a task each, with its footer. Spark cannot fetch a range of bytes, so it
    /// reads the file as lines that end in `separator`, and moves each to the tasks that need it.
    Groups { separator: char, parts: Vec<ParquetPart>, footer_start: u64 },
    /// To one task. Spark streams only text, so the file passes for lines that end in `separator`.
    Stream {
        separator: char,
        /// The end of the name, if Spark must be told not to unpack it.
        suffix: Option<String>,
        /// Spark drops it.
        has_byte_order_mark: bool,
    },
}

impl Transfer {
    /// For a file too large to go whole, which starts with `head`. A seal is of all the bytes, in order.
    pub(crate) fn of_large(log: &FetchedLog<'_>, head: &[u8], is_sealed: bool) -> Transfer {
        let suffix = PACKED_NAMES.into_iter().find(|end| log.name.to_lowercase().ends_with(end));
        if !is_sealed && (suffix.is_none() || log.name.ends_with(".gz")) && log.has_separable_lines(head) {
            return Transfer::Parts;
        }
        // Any byte would do. One that recurs keeps the lines short, even in JSON with no line breaks.
        let recurring = || b"\n\r}".iter().copied().find(|byte| head.contains(byte)).unwrap_or(b'\n');
        Transfer::Stream {
            separator: char::from(if head.starts_with(PARQUET_SIGNATURE) { PAGE_START } else { recurring() }),
            suffix: suffix.map(str::to_owned),
            has_byte_order_mark: head.starts_with(BYTE_ORDER_MARK),
        }
    }

    /// Whether it streams a Parquet file that could go in parts instead.
    pub(crate) fn may_go_by_groups(&self) -> bool {
        matches!(self, Transfer::Stream { separator, suffix: None, .. } if *separator == char::from(PAGE_START))
    }

    pub(crate) fn by_groups(parts: Vec<ParquetPart>, footer_start: u64) -> Transfer {
        Transfer::Groups { separator: PAGE_START.into(), parts, footer_start }
    }

    /// The part that starts at `start`, and the start of the footer.
    pub(crate) fn part_at(&self, start: u64) -> Option<(&ParquetPart, u64)> {
        let Transfer::Groups { parts, footer_start, .. } = self else { return None };
        Some((parts.iter().find(|part| part.bytes.start == start)?, *footer_start))
    }
}

/// An unnamed copy of a log that is not read by lines, or of one part of it.
pub(crate) struct ReceivedFile {
    file: File,
    /// The size at which the file would end in a separator that is not its own.
    padded_size: Option<u64>,
    received: u64,
}

impl ReceivedFile {
    /// `size` is that of the file.
    pub fn start(transfer: &Transfer, size: Option<u64>) -> io::Result<ReceivedFile> {
        let mut file = tempfile::tempfile()?;
        if let Transfer::Groups { .. } = transfer {
            file.write_all(PARQUET_SIGNATURE)?;
        }
        let Transfer::Stream { has_byte_order_mark, .. } = *transfer else {
            return Ok(ReceivedFile { file, padded_size: None, received: 0 });
        };
        let mut copy = ReceivedFile { file, padded_size: size.map(|size| size + 1), received: 0 };
        copy.append(if has_byte_order_mark { BYTE_ORDER_MARK } else { &[] })?;
        Ok(copy)
    }

    pub fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.received += bytes.len() as u64;
        self.file.write_all(bytes)
    }

    /// What lies between the ranges that are given stays a hole, which takes no room.
    pub fn put_at(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        self.file.seek(SeekFrom::Start(offset))?;
        self.append(bytes)
    }

    /// The file, and how many of its bytes were received.
    pub fn finish(self) -> io::Result<(File, u64)> {
        if self.padded_size != Some(self.received) {
            return Ok((self.file, self.received));
        }
        self.file.set_len(self.received - 1)?;
        Ok((self.file, self.received - 1))
    }
}
