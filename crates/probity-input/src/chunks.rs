//! Cuts a stream of bytes into runs of whole lines.

use std::io::Read;

use crate::InputError;
use crate::source::Source;

/// The most bytes in one line of a log.
pub const MAX_LINE_BYTES: usize = 1 << 20;

/// Whole lines of one log.
pub(crate) struct Chunk {
    pub bytes: Vec<u8>,
    pub first_line: u64,
}

pub(crate) struct Chunks<'s> {
    pub source: &'s mut Source,
    chunk_bytes: usize,
    /// The start of a line whose end has not been read.
    unfinished: Vec<u8>,
    next_line: u64,
}

impl<'s> Chunks<'s> {
    pub fn new(source: &'s mut Source, chunk_bytes: usize) -> Chunks<'s> {
        Chunks { source, chunk_bytes, unfinished: Vec::new(), next_line: 1 }
    }

    pub fn next(&mut self) -> Result<Option<Chunk>, InputError> {
        let mut bytes = std::mem::take(&mut self.unfinished);
        loop {
            let start = bytes.len();
            bytes.reserve(self.chunk_bytes);
            let read = self.source.by_ref().take(self.chunk_bytes as u64).read_to_end(&mut bytes);
            if read.map_err(|error| InputError::io(&self.source.name, &error))? == 0 {
                break;
            }
            if let Some(last_break) = memchr::memrchr(b'\n', &bytes[start..]) {
                self.unfinished = bytes.split_off(start + last_break + 1);
                break;
            }
            // The parser refuses what there is of an endless line.
            if bytes.len() > MAX_LINE_BYTES {
                break;
            }
        }
        let first_line = self.next_line;
        self.next_line += memchr::memchr_iter(b'\n', &bytes).count() as u64;
        Ok((!bytes.is_empty()).then_some(Chunk { bytes, first_line }))
    }
}
