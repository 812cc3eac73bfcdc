//! JSON records: one on each line, the items of an array, or a list inside a document.

use std::io::{BufRead, BufReader, Read};
use std::iter::once;

use super::document::records_in;
use super::format::Format;
use crate::InputError;
use crate::bytes::decode::Stream;
use crate::context::Context;
use crate::error::Stop;
use crate::limits::{MAX_DEPTH, MAX_LINE_BYTES};
use crate::native::strict::utf8;
use crate::partition::Partition;
use crate::record::{Damage, Entry, Record, Records};

/// The most bytes in a document that holds a list of records. An array of records has no limit.
pub(super) const MAX_DOCUMENT_BYTES: usize = 128 << 20;

const NO_RECORD: &str = "not a JSON object where a record should be, or a comma is missing";

/// Finds where each top-level value ends, without parsing it.
struct Values<'a> {
    stream: BufReader<Stream<'a>>,
    context: &'a Context<'a>,
    line: u64,
    /// Inside a top-level array: whether a comma must come before the next item.
    array: Option<bool>,
}

pub(super) fn records<'a>(
    stream: BufReader<Stream<'a>>,
    format: Format,
    partition: &Partition,
    context: &'a Context<'a>,
) -> Records<'a> {
    // An event that has its `event` from a folder would look like a document around a list.
    let are_events = context.mapping.is_native() && (format == Format::JsonLines || partition.value("event").is_some());
    let mut values = Values { stream, context, line: 1, array: None };
    let next = move || if format == Format::Json { values.next_value() } else { values.next_line() }.transpose();
    let entries = std::iter::from_fn(next).flat_map(move |value| match value {
        Ok((line, bytes)) if are_events => Box::new(once(Ok((line, Ok(Record::Raw(bytes)))))),
        Ok((line, bytes)) => records_of_value(line, bytes, context),
        Err(stop) => Box::new(once(Err(stop))),
    });
    let mut last_cited = 0;
    // Where records share a line, as in a minified document, their numbers are cited instead.
    let mut cite = move |(line, record): Entry| {
        last_cited = if format == Format::Json { line.max(last_cited + 1) } else { line };
        (last_cited, record)
    };
    Box::new(entries.map(move |entry| entry.map(&mut cite)))
}

impl Values<'_> {
    fn refuse(&self, line: u64, cause: &str) -> Stop {
        InputError::at(&self.context.name, line, cause).into()
    }

    fn too_long(&self, line: u64, limit: usize) -> Stop {
        self.refuse(
            line,
            &format!("this JSON value is over the limit of {} MiB; split the file, or write JSON Lines", limit >> 20),
        )
    }

    fn buffer(&mut self) -> Result<&[u8], Stop> {
        self.stream.fill_buf().map_err(|error| InputError::io(&self.context.name, &error).into())
    }

    fn next_line(&mut self) -> Result<Option<(u64, Vec<u8>)>, Stop> {
        let limit = if self.context.mapping.records.is_empty() { MAX_LINE_BYTES } else { MAX_DOCUMENT_BYTES };
        loop {
            let (line, mut bytes) = (self.line, Vec::new());
            self.line += 1;
            match self.stream.by_ref().take(limit as u64 + 1).read_until(b'\n', &mut bytes) {
                Ok(0) => return Ok(None),
                Ok(length) if length > limit => return Err(self.too_long(line, limit)),
                Ok(_) => {
                    if let Some(record) = record_on_line(bytes) {
                        return Ok(Some((line, record)));
                    }
                }
                Err(error) => return Err(InputError::io(&self.context.name, &error).into()),
            }
        }
    }

    fn next_value(&mut self) -> Result<Option<(u64, Vec<u8>)>, Stop> {
        loop {
            match (self.buffer()?.first().copied(), self.array) {
                (None, None) => return Ok(None),
                (None, Some(_)) => return Err(self.refuse(self.line, "the file ends before its JSON array does")),
                (Some(b'{'), None | Some(false)) => return self.object().map(Some),
                (Some(b'n'), None | Some(false)) => return self.null().map(Some),
                (Some(b'\n'), _) => self.line += 1,
                (Some(b' ' | b'\t' | b'\r'), _) | (Some(0xef | 0xbb | 0xbf), None) => {}
                (Some(b'['), None) | (Some(b','), Some(true)) => self.array = Some(false),
                (Some(b']'), Some(_)) => self.array = None,
                _ => return Err(self.refuse(self.line, NO_RECORD)),
            }
            self.stream.consume(1);
        }
    }

    /// A change stream's tombstone. The mapping says what it means, as it does on a line of its own.
    fn null(&mut self) -> Result<(u64, Vec<u8>), Stop> {
        let mut bytes = Vec::new();
        self.stream
            .by_ref()
            .take(4)
            .read_to_end(&mut bytes)
            .map_err(|error| InputError::io(&self.context.name, &error))?;
        self.array = self.array.and(Some(true));
        if bytes == b"null" { Ok((self.line, bytes)) } else { Err(self.refuse(self.line, NO_RECORD)) }
    }

    fn object(&mut self) -> Result<(u64, Vec<u8>), Stop> {
        let limit = if self.array.is_some() && self.context.mapping.records.is_empty() {
            MAX_LINE_BYTES
        } else {
            MAX_DOCUMENT_BYTES
        };
        let (line, mut bytes, mut depth, mut in_string, mut is_escaped) = (self.line, Vec::new(), 0, false, false);
        self.array = self.array.and(Some(true));
        loop {
            let buffer = self.buffer()?;
            let end = buffer.iter().position(|&byte| {
                match byte {
                    _ if is_escaped => is_escaped = false,
                    b'"' => in_string = !in_string,
                    b'\\' => is_escaped = in_string,
                    b'{' | b'[' if !in_string => depth += 1,
                    b'}' | b']' if !in_string => depth -= 1,
                    _ => {}
                }
                depth == 0 || depth > MAX_DEPTH
            });
            let used = end.map_or(buffer.len(), |at| at + 1);
            bytes.extend_from_slice(&buffer[..used]);
            self.stream.consume(used);
            match depth {
                0 => break,
                _ if depth > MAX_DEPTH => {
                    return Err(
                        self.refuse(line, &format!("lists and objects nest past the limit of {MAX_DEPTH} levels"))
                    );
                }
                _ if used == 0 => return Err(self.refuse(line, "the file ends before this JSON object does")),
                _ if bytes.len() > limit => return Err(self.too_long(line, limit)),
                _ => {}
            }
        }
        self.line += memchr::memchr_iter(b'\n', &bytes).count() as u64;
        Ok((line, bytes))
    }
}

/// None for a blank line.
pub(super) fn record_on_line(line: Vec<u8>) -> Option<Vec<u8>> {
    let is_blank = line.trim_ascii().is_empty();
    (!is_blank).then(|| line.strip_prefix("\u{feff}".as_bytes()).map(<[u8]>::to_vec).unwrap_or(line))
}

/// The records in one top-level value, each with the line that it starts on.
pub(super) fn records_of_value(mut line: u64, bytes: Vec<u8>, context: &Context<'_>) -> Records<'static> {
    let mapping = context.mapping;
    let places = match utf8(&bytes) {
        Ok(_) if mapping.records.is_empty() && !mapping.is_native() => {
            return Box::new(once(Ok((line, Ok(Record::Raw(bytes))))));
        }
        text => text.and_then(|text| records_in(text, mapping)),
    };
    let places = match places {
        Ok(places) => places,
        Err(cause) => return Box::new(once(Ok((line, Err(Damage::new(cause, bytes)))))),
    };
    let mut counted = 0;
    Box::new(places.into_iter().map(move |place| {
        line += memchr::memchr_iter(b'\n', &bytes[counted..place.start]).count() as u64;
        counted = place.start;
        Ok((line, Ok(Record::Raw(bytes[place].to_vec()))))
    }))
}
