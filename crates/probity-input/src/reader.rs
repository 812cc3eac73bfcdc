//! One log to batches of events.

use probity_model::{Batch, Calendar};

use crate::chunks::Chunks;
use crate::replay::Progress;
use crate::source::Source;
use crate::{InputError, parse_line};

pub(crate) struct Reader<'a> {
    chunks: Chunks<'a>,
    index: u32,
    calendar: &'a Calendar,
    progress: &'a dyn Progress,
    pub names_ignored_fields: bool,
}

impl<'a> Reader<'a> {
    pub fn new(
        source: &'a mut Source,
        index: u32,
        chunk_bytes: usize,
        calendar: &'a Calendar,
        progress: &'a dyn Progress,
    ) -> Reader<'a> {
        Reader { chunks: Chunks::new(source, chunk_bytes), index, calendar, progress, names_ignored_fields: false }
    }

    /// The next events in the order written. An empty batch means the end of the log.
    pub fn next_batch(&mut self) -> Result<Batch, InputError> {
        let mut batch = Batch::default();
        batch.names_ignored_fields = self.names_ignored_fields;
        while batch.is_empty() {
            let Some(chunk) = self.chunks.next()? else { break };
            let name = &self.chunks.source.name;
            if let Some(format) = foreign_format(&chunk.bytes).filter(|_| chunk.first_line == 1) {
                return Err(InputError::at(name, 1, format!("this is {format}; a log is JSON Lines in UTF-8")));
            }
            let mut start = 0;
            let ends = memchr::memchr_iter(b'\n', &chunk.bytes).chain([chunk.bytes.len()]);
            for (end, line) in ends.zip(chunk.first_line..) {
                parse_line(&chunk.bytes[start..end], self.index, line, self.calendar, &mut batch)
                    .map_err(|cause| InputError::at(name, line, cause))?;
                start = end + 1;
            }
            self.progress.advance(chunk.bytes.len() as u64);
        }
        Ok(batch)
    }
}

fn foreign_format(start: &[u8]) -> Option<&'static str> {
    match start {
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [b'{', 0, ..] | [0, b'{', ..] => Some("UTF-16 text"),
        [0x1f, 0x8b, ..] | [0x28, 0xb5, 0x2f, 0xfd, ..] | [b'P', b'K', 3, 4, ..] => Some("a compressed file"),
        _ => None,
    }
}
