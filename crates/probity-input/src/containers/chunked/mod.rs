//! Logs that are cut into chunks in sequence, so that any thread can turn a chunk into events.
//!
//! A chunk must mean by itself what it means in its log. Where one turns out not to, as when it ends inside a quoted
//! cell, the pass stops with [`Stop::CannotSplit`], and the log is read again a record at a time.

#[cfg(test)]
mod agreement;
mod csv;
mod json;
mod layouts;
mod parquet;

use std::sync::{Arc, Mutex, PoisonError};

pub(super) use self::csv::CsvDecoder;
use self::json::JsonDecoder;
use self::layouts::Layouts;
pub(super) use self::parquet::ParquetDecoder;
use super::chunks::{Chunk, Chunks};
use super::parquet::{Block, Blocks};
use crate::InputError;
use crate::bytes::decode::Stream;
use crate::context::Context;
use crate::error::Stop;
use crate::reader::Parsed;
use crate::recipes::Recipes;
use crate::record::Records;

/// A chunk's events are all held at once, and a mapping can make many of each record.
const MAX_TEXT_BYTES: usize = 256 << 20;

pub(crate) struct Chunked<'a> {
    /// The records at the top, which were read to find the header.
    pub top: Option<Records<'a>>,
    cutter: Cutter<'a>,
    memories: Arc<Memories>,
}

enum Cutter<'a> {
    Csv(Chunks<'a>, Arc<CsvDecoder<'a>>),
    Json(Chunks<'a>, Arc<JsonDecoder<'a>>),
    Parquet(Blocks, Arc<ParquetDecoder>),
}

/// A chunk, with all that is needed to decode it.
pub(crate) struct Undecoded<'a> {
    content: Content<'a>,
    memories: Arc<Memories>,
}

enum Content<'a> {
    Csv(Chunk, Arc<CsvDecoder<'a>>),
    Json(Chunk, Arc<JsonDecoder<'a>>),
    Parquet(Block, Arc<ParquetDecoder>),
}

/// What a thread learnt from earlier chunks of the log.
#[derive(Default)]
struct Memory {
    recipes: Recipes,
    layouts: Layouts,
}

/// Those that no thread is using, and the buffers of chunks that have been decoded.
#[derive(Default)]
struct Memories {
    idle: Mutex<Vec<Memory>>,
    buffers: Mutex<Vec<Vec<u8>>>,
}

fn take<T: Default>(stack: &Mutex<Vec<T>>) -> T {
    stack.lock().unwrap_or_else(PoisonError::into_inner).pop().unwrap_or_default()
}

fn give_back<T>(stack: &Mutex<Vec<T>>, item: T) {
    stack.lock().unwrap_or_else(PoisonError::into_inner).push(item);
}

impl<'a> Chunked<'a> {
    pub(super) fn csv(top: Records<'a>, rest: Chunks<'a>, decoder: CsvDecoder<'a>) -> Chunked<'a> {
        Chunked { top: Some(top), cutter: Cutter::Csv(rest, Arc::new(decoder)), memories: Arc::default() }
    }

    pub(super) fn json_lines(stream: Stream<'a>, context: &'a Context<'a>, chunk_bytes: usize) -> Chunked<'a> {
        let cutter = Cutter::Json(Chunks::new(stream, chunk_bytes), Arc::new(JsonDecoder::new(context)));
        Chunked { top: None, cutter, memories: Arc::default() }
    }

    pub(super) fn parquet(blocks: Blocks, decoder: ParquetDecoder) -> Chunked<'a> {
        Chunked { top: None, cutter: Cutter::Parquet(blocks, Arc::new(decoder)), memories: Arc::default() }
    }

    pub fn next(&mut self, context: &Context<'_>) -> Result<Option<Undecoded<'a>>, Stop> {
        let lines = |chunks: &mut Chunks<'_>| {
            chunks.next(take(&self.memories.buffers)).map_err(|error| InputError::io(&context.name, &error))
        };
        let content = match &mut self.cutter {
            Cutter::Csv(chunks, decoder) => lines(chunks)?.map(|chunk| Content::Csv(chunk, decoder.clone())),
            Cutter::Json(chunks, decoder) => lines(chunks)?.map(|chunk| Content::Json(chunk, decoder.clone())),
            Cutter::Parquet(blocks, decoder) => {
                let block = blocks.next().map_err(|_| Stop::CannotSplit(context.index))?;
                block.map(|block| Content::Parquet(block, decoder.clone()))
            }
        };
        if content.is_none() {
            self.memories = Arc::default();
        }
        Ok(content.map(|content| Undecoded { content, memories: self.memories.clone() }))
    }
}

impl Undecoded<'_> {
    pub fn decode(self, context: &Context<'_>, parsed: &mut Parsed) -> Result<(), Stop> {
        let mut memory = take(&self.memories.idle);
        match &self.content {
            Content::Csv(chunk, decoder) => decoder.decode(chunk, &mut memory.recipes, context, parsed)?,
            Content::Json(chunk, decoder) => decoder.decode(chunk, &mut memory, context, parsed)?,
            Content::Parquet(block, decoder) => decoder.decode(block, &mut memory.recipes, context, parsed)?,
        }
        give_back(&self.memories.idle, memory);
        if let Content::Csv(chunk, _) | Content::Json(chunk, _) = self.content {
            give_back(&self.memories.buffers, chunk.bytes);
        }
        Ok(())
    }
}

/// Gives the mapping the records of one line or row, which no recipe took.
fn map_plainly(records: Records<'_>, context: &Context<'_>, parsed: &mut Parsed) -> Result<(), Stop> {
    context.map_all(records, parsed)?;
    if parsed.batch.text().len() > MAX_TEXT_BYTES { Err(Stop::CannotSplit(context.index)) } else { Ok(()) }
}
