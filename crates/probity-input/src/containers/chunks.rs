//! Cuts a stream of bytes into runs of whole lines.

use std::io::{self, Read};

use crate::bytes::decode::Stream;
use crate::bytes::marks::count_lines;
use crate::limits::MAX_LINE_BYTES;

/// Whole lines of one log.
pub(crate) struct Chunk {
    pub bytes: Vec<u8>,
    pub first_line: u64,
}

pub(crate) struct Chunks<'a> {
    stream: Stream<'a>,
    chunk_bytes: usize,
    /// The start of a line whose end has not been read.
    unfinished: Vec<u8>,
    next_line: u64,
    /// Whether a line break between quotes is no place to cut.
    has_quoted_cells: bool,
}

impl<'a> Chunks<'a> {
    pub fn new(stream: Stream<'a>, chunk_bytes: usize) -> Chunks<'a> {
        Chunks { stream, chunk_bytes, unfinished: Vec::new(), next_line: 1, has_quoted_cells: false }
    }

    /// For CSV, from its line `first_line` on.
    pub fn of_rows(stream: Stream<'a>, chunk_bytes: usize, first_line: u64) -> Chunks<'a> {
        Chunks { next_line: first_line, has_quoted_cells: true, ..Chunks::new(stream, chunk_bytes) }
    }

    /// Reads into `bytes`, whose old content is overwritten rather than cleared: that saves zeroing it.
    pub fn next(&mut self, mut bytes: Vec<u8>) -> io::Result<Option<Chunk>> {
        let mut filled = self.unfinished.len();
        bytes.resize(self.chunk_bytes.max(2 * filled), 0);
        bytes[..filled].copy_from_slice(&self.unfinished);
        let end = loop {
            match self.stream.read(&mut bytes[filled..]) {
                Ok(0) => break filled,
                Ok(count) => filled += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
            if filled == bytes.len() {
                match memchr::memrchr(b'\n', &bytes) {
                    Some(last_break) if !self.has_quoted_cells => break last_break + 1,
                    Some(last_break) => match last_break_outside_quotes(&bytes[..=last_break]) {
                        Some(outside) => break outside + 1,
                        // No row is this long, so the quote that seems to open one is a stray.
                        None if filled > MAX_LINE_BYTES => break last_break + 1,
                        None => bytes.resize(2 * filled, 0),
                    },
                    // The parser refuses what there is of an endless line.
                    None if filled > MAX_LINE_BYTES => break filled,
                    None => bytes.resize(2 * filled, 0),
                }
            }
        };
        bytes[end..filled].clone_into(&mut self.unfinished);
        bytes.truncate(end);
        let first_line = self.next_line;
        self.next_line += count_lines(&bytes);
        Ok((end > 0).then_some(Chunk { bytes, first_line }))
    }
}

/// A stray quote can mislead it, so whoever splits the rows must check that the last one ends here.
fn last_break_outside_quotes(bytes: &[u8]) -> Option<usize> {
    let mut is_inside = memchr::memchr_iter(b'"', bytes).count() % 2 == 1;
    for at in memchr::memrchr2_iter(b'"', b'\n', bytes) {
        if bytes[at] == b'\n' && !is_inside {
            return Some(at);
        }
        is_inside ^= bytes[at] == b'"';
    }
    None
}
