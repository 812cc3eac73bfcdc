//! How Spark brings a file's bytes to the engine, and how they are made a file again.

use std::fs::File;
use std::io::{self, Write};

use probity_input::FetchedLog;
use serde::{Deserialize, Serialize};

/// Spark would unpack a file with such a name, in any letter case, whatever is in it.
const PACKED_NAMES: [&str; 8] = [".bz2", ".deflate", ".gz", ".gzip", ".lz4", ".snappy", ".zst", ".zstd"];
const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";
/// The header of every Parquet page starts with this byte.
const PAGE_START: u8 = 0x15;

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Transfer {
    /// As one value, of which an executor holds several copies.
    #[default]
    Whole,
    /// As whole lines, shared among tasks.
    Parts,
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
            separator: char::from(if head.starts_with(b"PAR1") { PAGE_START } else { recurring() }),
            suffix: suffix.map(str::to_owned),
            has_byte_order_mark: head.starts_with(BYTE_ORDER_MARK),
        }
    }
}

/// An unnamed copy of a log that is not read in parts.
pub(crate) struct ReceivedFile {
    file: File,
    /// The size at which the file would end in a separator that is not its own.
    padded_size: Option<u64>,
}

impl ReceivedFile {
    /// `size` is that of the file.
    pub fn start(transfer: &Transfer, size: Option<u64>) -> io::Result<ReceivedFile> {
        let mut file = tempfile::tempfile()?;
        let Transfer::Stream { has_byte_order_mark, .. } = *transfer else {
            return Ok(ReceivedFile { file, padded_size: None });
        };
        file.write_all(if has_byte_order_mark { BYTE_ORDER_MARK } else { &[] })?;
        Ok(ReceivedFile { file, padded_size: size.map(|size| size + 1) })
    }

    pub fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.file.write_all(bytes)
    }

    /// The file and its size.
    pub fn finish(self) -> io::Result<(File, u64)> {
        let written = self.file.metadata()?.len();
        let size = written - u64::from(self.padded_size == Some(written));
        self.file.set_len(size)?;
        Ok((self.file, size))
    }
}
