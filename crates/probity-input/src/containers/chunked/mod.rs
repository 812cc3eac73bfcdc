//! Logs that are cut into chunks in sequence, so that any thread can turn a chunk into events.
//!
//! A chunk must mean by itself what it means in its log. Where one turns out not to, as when it ends inside a quoted
//! cell, the pass stops with [`Stop::CannotSplit`], and the log is read again a record at a time.

#[cfg(test)]
mod agreement;
mod cells;
mod csv;
mod json;
mod layouts;
mod lines;
mod monpoly;
mod parquet;
mod plain;

use std::ops::Range;
use std::sync::{Arc, Mutex};

use probity_model::lock;

pub(super) use self::csv::CsvDecoder;
use self::json::JsonDecoder;
use self::layouts::Layouts;
use self::monpoly::MonPolyDecoder;
pub(super) use self::parquet::ParquetDecoder;
pub(super) use self::plain::PlainDecoder;
use super::chunks::{Chunk, Chunks};
use super::parquet::{Block, Blocks};
use crate::InputError;
use crate::bytes::decode::Stream;
use crate::context::Context;
use crate::error::Stop;
use crate::mapping::tracing::marker;
use crate::names::trimmed;
use crate::reader::Parsed;
use crate::recipes::{Recipes, Value, Values};
use crate::record::{Entry, Record, Records};

/// A chunk's events are all held at once, and a mapping can make many of each record.
const MAX_TEXT_BYTES: usize = 256 << 20;

pub(crate) struct Chunked<'a> {
    /// The records at the top, which were read to find the header.
    pub top: Option<Records<'a>>,
    cutter: Cutter<'a>,
    memories: Arc<IdleMemories>,
}

enum Cutter<'a> {
    Text(Chunks<'a>, Arc<TextDecoder<'a>>),
    Parquet(Blocks, Arc<ParquetDecoder>),
}

enum TextDecoder<'a> {
    Csv(CsvDecoder<'a>),
    Json(JsonDecoder<'a>),
    MonPoly(MonPolyDecoder),
    Plain(PlainDecoder<'a>),
}

/// A chunk, with all that is needed to decode it.
pub(crate) struct Undecoded<'a> {
    content: Content<'a>,
    memories: Arc<IdleMemories>,
}

enum Content<'a> {
    Text(Chunk, Arc<TextDecoder<'a>>),
    /// With a buffer for its text.
    Parquet(Block, Vec<u8>, Arc<ParquetDecoder>),
}

/// What a thread learnt from earlier chunks of the log.
#[derive(Default)]
struct Memory {
    recipes: Recipes,
    layouts: Layouts,
    values: Values,
}

/// Those that no thread is using.
type IdleMemories = Mutex<Vec<Memory>>;

impl<'a> Chunked<'a> {
    fn of_text(chunks: Chunks<'a>, decoder: TextDecoder<'a>) -> Chunked<'a> {
        Chunked { top: None, cutter: Cutter::Text(chunks, Arc::new(decoder)), memories: Arc::default() }
    }

    pub(super) fn csv(top: Records<'a>, rest: Chunks<'a>, decoder: CsvDecoder<'a>) -> Chunked<'a> {
        Chunked { top: Some(top), ..Chunked::of_text(rest, TextDecoder::Csv(decoder)) }
    }

    pub(super) fn json_lines(stream: Stream<'a>, context: &'a Context<'a>, chunk_bytes: usize) -> Chunked<'a> {
        Chunked::of_text(Chunks::new(stream, chunk_bytes), TextDecoder::Json(JsonDecoder::new(context)))
    }

    pub(super) fn monpoly(stream: Stream<'a>, context: &Context<'_>, chunk_bytes: usize) -> Chunked<'a> {
        Chunked::of_text(Chunks::new(stream, chunk_bytes), TextDecoder::MonPoly(MonPolyDecoder::new(context)))
    }

    pub(super) fn plain(chunks: Chunks<'a>, decoder: PlainDecoder<'a>) -> Chunked<'a> {
        Chunked::of_text(chunks, TextDecoder::Plain(decoder))
    }

    pub(super) fn parquet(blocks: Blocks, decoder: ParquetDecoder) -> Chunked<'a> {
        Chunked { top: None, cutter: Cutter::Parquet(blocks, Arc::new(decoder)), memories: Arc::default() }
    }

    /// It reuses the memory of `buffer`.
    pub fn next(&mut self, context: &Context<'_>, buffer: Vec<u8>) -> Result<Option<Undecoded<'a>>, Stop> {
        let content = match &mut self.cutter {
            Cutter::Text(chunks, decoder) => {
                let chunk = chunks.next(buffer).map_err(|error| InputError::io(&context.name, &error))?;
                chunk.map(|chunk| Content::Text(chunk, decoder.clone()))
            }
            Cutter::Parquet(blocks, decoder) => {
                let block = blocks.next().map_err(|_| Stop::CannotSplit(context.index))?;
                block.map(|block| Content::Parquet(block, buffer, decoder.clone()))
            }
        };
        if content.is_none() {
            self.memories = Arc::default();
        }
        Ok(content.map(|content| Undecoded { content, memories: self.memories.clone() }))
    }
}

impl Undecoded<'_> {
    /// `parsed` is empty.
    pub fn decode(self, context: &Context<'_>, parsed: &mut Parsed) -> Result<(), Stop> {
        let idle = || lock(&self.memories);
        let mut memory = idle().pop().unwrap_or_default();
        match self.content {
            Content::Text(chunk, decoder) => match &*decoder {
                TextDecoder::Csv(decoder) => decoder.decode(chunk, &mut memory, context, parsed)?,
                TextDecoder::Json(decoder) => decoder.decode(chunk, &mut memory, context, parsed)?,
                TextDecoder::MonPoly(decoder) => decoder.decode(chunk, &mut memory, context, parsed)?,
                TextDecoder::Plain(decoder) => decoder.decode(chunk, &mut memory, context, parsed)?,
            },
            Content::Parquet(block, mut buffer, decoder) => {
                buffer.clear();
                parsed.batch.adopt(String::from_utf8(buffer).unwrap_or_default());
                decoder.decode(&block, &mut memory, context, parsed)?;
            }
        }
        idle().push(memory);
        Ok(())
    }
}

/// That `range` of `text`, without the spaces around it.
#[inline]
fn trimmed_range(text: &str, range: Range<usize>) -> Range<usize> {
    if let [] | [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] = text.as_bytes()[range.clone()] {
        return range;
    }
    let kept = trimmed(&text[range]);
    let start = kept.as_ptr().addr() - text.as_ptr().addr();
    start..start + kept.len()
}

/// The entry's row, with a marker for each of `values` that is carried. There is one for each column, or none.
fn with_markers(entry: Entry, values: &[Value]) -> Option<Record> {
    let (_, Ok(Record::Row(mut row))) = entry else { return None };
    for (index, (cell, value)) in row.cells.iter_mut().zip(values).enumerate() {
        if value.is_carried() {
            *cell = marker(index);
        }
    }
    Some(Record::Row(row))
}

/// Gives the mapping the records of one line or row, which no recipe took.
fn map_plainly(records: Records<'_>, context: &Context<'_>, parsed: &mut Parsed) -> Result<(), Stop> {
    context.map_all(records, parsed)?;
    if parsed.batch.text().len() > MAX_TEXT_BYTES { Err(Stop::CannotSplit(context.index)) } else { Ok(()) }
}
