//! The lines of a chunk of text.

use probity_model::Batch;

use crate::containers::chunks::Chunk;
use crate::containers::lines::Line;
use crate::context::Context;
use crate::error::Stop;
use crate::limits::MAX_LINE_BYTES;

/// Where a chunk has been read to. Its text is the start of its batch's, which grows as events are added.
#[derive(Clone, Copy)]
pub(super) struct ChunkLines {
    /// Where the next line starts, and its number.
    pub at: usize,
    pub number: u64,
    pub length: usize,
}

impl ChunkLines {
    /// Gives an empty batch the chunk's text.
    pub fn adopt(chunk: Chunk, batch: &mut Batch, context: &Context<'_>) -> Result<ChunkLines, Stop> {
        match String::from_utf8(chunk.bytes) {
            Ok(text) => batch.adopt(text),
            Err(_) if context.encoding.is_none() => return Err(Stop::NeedsSurvey(context.index)),
            Err(_) => return Err(Stop::CannotSplit(context.index)),
        }
        Ok(ChunkLines { at: 0, number: chunk.first_line, length: batch.text().len() })
    }

    /// Passes over the line that ends before `end`.
    #[inline(always)]
    pub fn pass_to(&mut self, end: usize) {
        (self.at, self.number) = (end, self.number + 1);
    }

    /// `text` is that of the batch.
    pub fn next_line(&mut self, text: &str, context: &Context<'_>) -> Result<Option<Line>, Stop> {
        let rest = &text[self.at..self.length];
        let (text, is_ended) = match rest.split_once('\n') {
            Some((line, _)) => (line.strip_suffix('\r').unwrap_or(line), true),
            None => (rest, false),
        };
        // A carriage return by itself ends a line too, which the numbers of later chunks do not allow for.
        if text.len() > MAX_LINE_BYTES || text.contains('\r') {
            return Err(Stop::CannotSplit(context.index));
        }
        self.pass_to(self.at + rest.find('\n').map_or(rest.len(), |end| end + 1));
        Ok(Line::new(self.number - 1, text, is_ended))
    }
}
