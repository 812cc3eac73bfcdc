//! A part of a log, with as much of its top as it takes to read that part.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use super::Content;
use super::records::Place;

#[derive(Clone, Copy)]
pub struct Excerpt {
    /// The end of the top, which may have a header, and shows the format.
    pub(super) top: Place,
    /// Where the part starts.
    pub(super) start: Place,
    pub(super) end: u64,
    /// Lines of the log that its content no longer has.
    pub(super) lines_dropped: u64,
    /// The log's lines up to this one have been read before.
    pub last_old_line: u64,
}

impl Excerpt {
    /// The log's number for a line of the excerpt. None for a line of the top.
    pub fn line_in_log(&self, line: u64) -> Option<u64> {
        (line > self.top.lines).then(|| line - self.top.lines + self.start.lines + self.lines_dropped)
    }

    pub fn length(&self) -> u64 {
        self.end - self.start.bytes
    }

    /// None if it has no top.
    pub fn top_alone(&self) -> Option<Excerpt> {
        (self.top.bytes > 0).then_some(Excerpt { end: self.start.bytes, ..*self })
    }

    pub(crate) fn bytes(&self, content: &Content) -> io::Result<ExcerptBytes> {
        ExcerptBytes::new(content, self.top.bytes, self.start.bytes..self.end)
    }
}

/// The first `top` bytes of a file, and then a `part` of it.
pub(crate) struct ExcerptBytes {
    file: File,
    top: u64,
    part: Range<u64>,
    /// How many have been read.
    pub position: u64,
}

impl ExcerptBytes {
    pub(super) fn new(content: &Content, top: u64, part: Range<u64>) -> io::Result<ExcerptBytes> {
        Ok(ExcerptBytes { file: content.file.try_clone()?, top, part, position: 0 })
    }

    pub fn length(&self) -> u64 {
        self.top + self.part.end - self.part.start
    }
}

impl Read for ExcerptBytes {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let rest = match self.position.checked_sub(self.top) {
            None => self.position..self.top,
            Some(done) => self.part.start + done..self.part.end,
        };
        // Other handles on the file share its position.
        self.file.seek(SeekFrom::Start(rest.start))?;
        let count = (&self.file).take(rest.end - rest.start).read(buffer)?;
        if count == 0 && !rest.is_empty() && !buffer.is_empty() {
            return Err(io::Error::other("it was cut short while it was being read"));
        }
        self.position += count as u64;
        Ok(count)
    }
}
