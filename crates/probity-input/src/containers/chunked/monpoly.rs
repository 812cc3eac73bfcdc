//! A chunk of a MonPoly log to its events, if each of its lines is one whole time point, written plainly.

use std::ops::Range;

use probity_model::Mark;

use super::lines::ChunkLines;
use super::{MAX_TEXT_BYTES, Memory};
use crate::containers::chunks::Chunk;
use crate::containers::monpoly::{MAX_NAME_BYTES, MAX_TUPLES, record_of};
use crate::context::Context;
use crate::error::Stop;
use crate::limits::MAX_LINE_BYTES;
use crate::mapping::Role;
use crate::mapping::tracing::marker;
use crate::reader::Parsed;
use crate::recipes::{Found, Value};

/// A tuple with more values is left to the plain reader.
const MAX_VALUES: usize = 32;

pub(in crate::containers) struct MonPolyDecoder {
    /// Of the time, the name, and each value of a tuple.
    roles: Vec<Role>,
}

/// By byte: whether a name or value with no quotes may have it.
static IS_PLAIN: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], b'!');
    while byte <= b'~' {
        table[byte as usize] =
            !matches!(byte, b'(' | b')' | b',' | b';' | b'@' | b'#' | b'"' | b'<' | b'>' | b'{' | b'}');
        byte += 1;
    }
    table
};

/// Where a line has been read to. Its methods give None for whatever is not plain.
struct Tuples {
    at: usize,
    end: usize,
    /// The time, the name, and the values of the latest tuple.
    parts: Vec<Range<usize>>,
}

impl MonPolyDecoder {
    pub fn new(context: &Context<'_>) -> MonPolyDecoder {
        let (roles, head) = (context.roles(), ["time", "name"].map(str::to_owned));
        let keys = head.into_iter().chain((0..MAX_VALUES).map(|position| position.to_string()));
        MonPolyDecoder { roles: keys.map(|key| roles.of_key(&key)).collect() }
    }

    pub(super) fn decode(
        &self,
        chunk: Chunk,
        memory: &mut Memory,
        context: &Context<'_>,
        parsed: &mut Parsed,
    ) -> Result<(), Stop> {
        let mut lines = ChunkLines::adopt(chunk, &mut parsed.batch, context)?;
        memory.recipes.start_chunk(&parsed.batch, false);
        while lines.at < lines.length {
            let rest = &parsed.batch.text().as_bytes()[lines.at..lines.length];
            let line = &rest[..memchr::memchr(b'\n', rest).unwrap_or(rest.len())];
            let (next, text) = (lines.at + line.len() + 1, line.strip_suffix(b"\r").unwrap_or(line));
            if text.len() > MAX_LINE_BYTES
                || memchr::memchr(b'\r', text).is_some()
                || parsed.batch.text().len() > MAX_TEXT_BYTES
            {
                return Err(Stop::CannotSplit(context.index));
            }
            if !matches!(text, [] | [b'#', ..]) {
                let tuples = Tuples { at: lines.at, end: lines.at + text.len(), parts: Vec::new() };
                self.decode_line(tuples, context.mark(lines.number), memory, context, parsed)?;
            }
            lines.pass_to(next);
        }
        Ok(())
    }

    fn decode_line(
        &self,
        mut tuples: Tuples,
        mut mark: Mark,
        Memory { recipes, values, .. }: &mut Memory,
        context: &Context<'_>,
        parsed: &mut Parsed,
    ) -> Result<(), Stop> {
        let cannot_split = || Stop::CannotSplit(context.index);
        tuples.time(parsed.batch.text().as_bytes()).ok_or_else(cannot_split)?;
        for _ in 0..MAX_TUPLES {
            let text = parsed.batch.text().as_bytes();
            if !tuples.next(text).ok_or_else(cannot_split)? {
                return Ok(());
            }
            values.clear();
            for (part, &role) in tuples.parts.iter().zip(&self.roles) {
                values.push(role, text, part.clone());
            }
            let record = |text: &str, values: &[Value]| {
                let part = |(index, part): (usize, &Range<usize>)| match values.get(index) {
                    Some(value) if value.is_carried() => marker(index),
                    _ => text[part.clone()].to_owned(),
                };
                Some(record_of(tuples.parts.iter().enumerate().map(part)))
            };
            let before = parsed.batch.len();
            if recipes.add(Found { layout: tuples.parts.len() as u32, values, mark }, context, parsed, &record) {
                mark.part += (parsed.batch.len() - before) as u32 + 1;
            } else {
                let entry = record(parsed.batch.text(), &[]).map(|record| Ok((mark.line, Ok(record))));
                context.map_from(&mut mark, Box::new(entry.into_iter()), parsed)?;
            }
        }
        Err(cannot_split())
    }
}

impl Tuples {
    /// Goes past spaces, to the next byte of the line.
    #[inline]
    fn peek(&mut self, text: &[u8]) -> Option<u8> {
        while self.at < self.end && matches!(text[self.at], b' ' | b'\t') {
            self.at += 1;
        }
        text[..self.end].get(self.at).copied()
    }

    #[inline]
    fn takes(&mut self, text: &[u8], wanted: u8) -> bool {
        let is_next = self.peek(text) == Some(wanted);
        self.at += usize::from(is_next);
        is_next
    }

    /// Adds the next word to `parts`.
    #[inline]
    fn word(&mut self, text: &[u8], most_bytes: usize) -> Option<()> {
        let is_quoted = self.takes(text, b'"');
        let (start, rest) = (self.at, &text[self.at..self.end]);
        let length = match is_quoted {
            true => memchr::memchr2(b'"', b'\\', rest).filter(|&close| rest[close] == b'"')?,
            false => rest.iter().take_while(|&&byte| IS_PLAIN[usize::from(byte)]).count(),
        };
        self.at += length + usize::from(is_quoted);
        self.parts.push(start..start + length);
        (length <= most_bytes && (is_quoted || length > 0 && rest.get(length) != Some(&b'"'))).then_some(())
    }

    fn time(&mut self, text: &[u8]) -> Option<()> {
        self.takes(text, b'@').then(|| self.word(text, MAX_NAME_BYTES))?
    }

    /// Reads a tuple into `parts`, and returns false if the line has no more.
    #[inline]
    fn next(&mut self, text: &[u8]) -> Option<bool> {
        let has_ended = self.takes(text, b';');
        match self.peek(text) {
            None => return Some(false),
            Some(_) if has_ended => return None,
            Some(b'(') if self.parts.len() > 1 => self.parts.truncate(2),
            Some(_) => {
                self.parts.truncate(1);
                self.word(text, MAX_NAME_BYTES)?;
            }
        }
        self.takes(text, b'(').then_some(())?;
        while !self.takes(text, b')') {
            let has_comma = self.parts.len() == 2 || self.takes(text, b',');
            (has_comma && self.parts.len() < 2 + MAX_VALUES).then(|| self.word(text, usize::MAX))??;
        }
        Some(true)
    }
}
