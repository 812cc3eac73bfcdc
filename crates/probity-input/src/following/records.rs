//! Finds where whole records end, without parsing them.

use std::io;

use serde::{Deserialize, Serialize};

use super::Content;
use crate::bytes::marks::count_lines;

const BLOCK_BYTES: u64 = 256 << 10;

/// A place in a log, by how much comes before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Place {
    pub bytes: u64,
    /// Line breaks.
    pub lines: u64,
}

/// Follows the quotes of a table. One opens a cell only at its start, so `5" disk` opens none.
struct Quotes {
    is_inside: bool,
    may_open: bool,
}

impl Quotes {
    /// Whether `byte` is outside quotes.
    #[inline]
    fn pass(&mut self, byte: u8) -> bool {
        match byte {
            // A second quote at once goes on with the cell.
            b'"' if self.is_inside => (self.is_inside, self.may_open) = (false, true),
            b'"' => self.is_inside = self.may_open,
            b' ' => {}
            _ => self.may_open = matches!(byte, b',' | b';' | b'\t' | b'|' | b'=' | b'\n'),
        }
        !self.is_inside
    }
}

/// The end of the last whole record after `start`, or of the first `most` of them.
pub(super) fn end_of_records(
    content: &Content,
    start: Place,
    has_quotes: bool,
    most: Option<u64>,
) -> io::Result<Place> {
    let (mut end, mut at, mut records) = (start, start, 0);
    let mut quotes = Quotes { is_inside: false, may_open: true };
    while at.bytes < content.length {
        let block = content.bytes(at.bytes..content.length.min(at.bytes + BLOCK_BYTES))?;
        if has_quotes || most.is_some() {
            for (&byte, after) in block.iter().zip(at.bytes + 1..) {
                let is_outside = !has_quotes || quotes.pass(byte);
                at.lines += u64::from(byte == b'\n');
                if byte == b'\n' && is_outside {
                    (end, records) = (Place { bytes: after, lines: at.lines }, records + 1);
                    if Some(records) == most {
                        return Ok(end);
                    }
                }
            }
        } else if let Some(last) = memchr::memrchr(b'\n', &block) {
            at.lines += count_lines(&block);
            end = Place { bytes: at.bytes + last as u64 + 1, lines: at.lines };
        }
        at.bytes += block.len() as u64;
    }
    Ok(end)
}
