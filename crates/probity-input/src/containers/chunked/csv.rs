//! A chunk of CSV to its events.

use wide::u8x16;

use super::map_plainly;
use crate::containers::chunks::Chunk;
use crate::containers::csv::row;
use crate::containers::lines::Line;
use crate::containers::table::Table;
use crate::context::Context;
use crate::error::Stop;
use crate::limits::MAX_LINE_BYTES;
use crate::mapping::{Role, Roles};
use crate::names::trimmed;
use crate::reader::Parsed;
use crate::recipes::{Found, Recipes, Value, marker};
use crate::record::{Entry, Record};

pub(in crate::containers) struct CsvDecoder<'a> {
    table: Table<'a>,
    delimiter: u8,
    /// By column.
    roles: Vec<Role>,
    /// A row that has one of these may be a header, and is left to the table.
    header_words: Vec<String>,
    /// A bit for the length of each, or the last bit for a long one.
    header_lengths: u64,
}

fn length_bit(text: &str) -> u64 {
    1 << text.len().min(63)
}

impl<'a> CsvDecoder<'a> {
    pub fn new(table: Table<'a>, delimiter: u8, context: &Context<'_>) -> CsvDecoder<'a> {
        let first_name = table.columns.iter().find(|name| !name.is_empty());
        let header_words = Vec::from_iter(context.mapping.key_columns.iter().flatten().chain(first_name).cloned());
        CsvDecoder {
            roles: Roles::of(context.mapping).of_columns(&table.columns),
            header_lengths: header_words.iter().fold(0, |bits, word| bits | length_bit(word)),
            header_words,
            table,
            delimiter,
        }
    }

    pub(super) fn decode(
        &self,
        chunk: &Chunk,
        recipes: &mut Recipes,
        context: &Context<'_>,
        parsed: &mut Parsed,
    ) -> Result<(), Stop> {
        let text = match str::from_utf8(&chunk.bytes) {
            Ok(text) => text,
            Err(_) if context.encoding.is_none() => return Err(Stop::NeedsSurvey(context.index)),
            Err(_) => return Err(Stop::CannotSplit(context.index)),
        };
        let (mut lines, mut values) = (ChunkLines { text, at: 0, number: chunk.first_line, context }, Vec::new());
        while lines.at < text.len() {
            if let Some(end) = self.split(text, lines.at, &mut values) {
                let found = Found { layout: 0, values: &values, is_row: true, mark: context.mark(lines.number) };
                if recipes.add(&found, context, parsed, &|is_probe| self.record(lines.clone(), &values, is_probe)) {
                    (lines.at, lines.number) = (end, lines.number + 1);
                    continue;
                }
            }
            map_plainly(Box::new(self.entry(&mut lines)?.map(Ok).into_iter()), context, parsed)?;
        }
        Ok(())
    }

    /// Finds the values of an ordinary row on one line, and returns where the next starts.
    #[inline]
    fn split<'t>(&self, text: &'t str, start: usize, values: &mut Vec<Value<'t>>) -> Option<usize> {
        let (bytes, mut at, mut is_blank) = (text.as_bytes(), start, true);
        values.clear();
        for (column, &role) in self.roles.iter().enumerate() {
            if column > 0 {
                at += (*bytes.get(at)? == self.delimiter).then_some(1)?;
            }
            let (first, is_quoted) = (at, *bytes.get(at)? == b'"');
            let (written, cell);
            if is_quoted {
                at = end_of_quoted(bytes, at + 1, role != Role::Carried)?;
                (written, cell) = (text.get(first..at)?, quickly_trimmed(text.get(first + 1..at - 1)?));
            } else {
                at = next_special(bytes, at, self.delimiter)?;
                written = text.get(first..at)?;
                cell = quickly_trimmed(written);
            }
            if self.header_lengths & length_bit(cell) != 0 && self.may_be_header_word(cell) {
                return None;
            }
            is_blank &= cell.is_empty();
            if role != Role::Ignored {
                values.push(Value::new(role, cell, written));
            }
        }
        let end = match bytes[at..] {
            [b'\n', ..] => at + 1,
            [b'\r', b'\n', ..] => at + 2,
            _ => return None,
        };
        (!is_blank && end - start <= MAX_LINE_BYTES).then_some(end)
    }

    fn may_be_header_word(&self, cell: &str) -> bool {
        let is_alike = |word: &String| word.eq_ignore_ascii_case(cell) || word.len() == cell.len() && !word.is_ascii();
        self.header_words.iter().any(is_alike)
    }

    /// The row that `lines` start with, as it is read when no log is cut into chunks.
    fn entry(&self, lines: &mut ChunkLines<'_>) -> Result<Option<Entry>, Stop> {
        let context = lines.context;
        let Some(first) = lines.next_line()? else { return Ok(None) };
        // A quoted cell that is open at the end of the chunk may close in the next.
        let mut later =
            std::iter::from_fn(|| lines.next_line().transpose()).chain([Err(Stop::CannotSplit(context.index))]);
        let cells = row(first, &mut later, self.delimiter.into(), context)?;
        // The warning names the first such row of the whole log.
        if self.table.would_warn_of(&cells) {
            return Err(Stop::CannotSplit(context.index));
        }
        self.table.clone().entry(cells)
    }

    fn record(&self, mut lines: ChunkLines<'_>, values: &[Value<'_>], is_probe: bool) -> Option<Record> {
        let Ok(Some((_, Ok(Record::Row(mut row))))) = self.entry(&mut lines) else { return None };
        let cells = row.cells.iter_mut().zip(&self.roles).filter(|(_, role)| **role != Role::Ignored);
        for (index, (cell, _)) in
            cells.enumerate().filter(|&(index, _)| is_probe && values[index].role == Role::Carried)
        {
            *cell = marker(index);
        }
        Some(Record::Row(row))
    }
}

/// The place of the next `stop`, quote or control character.
#[inline(always)]
fn next_special(bytes: &[u8], mut at: usize, stop: u8) -> Option<usize> {
    while let Some(&block) = bytes.get(at..)?.first_chunk::<16>() {
        let block = u8x16::from_array(block);
        let is_control = block.min(u8x16::splat(0x1f)).simd_eq(block);
        match (block.simd_eq(u8x16::splat(stop)) | block.simd_eq(u8x16::splat(b'"')) | is_control).to_bitmask() {
            0 => at += 16,
            found => return Some(at + found.trailing_zeros() as usize),
        }
    }
    Some(at + bytes[at..].iter().position(|&byte| byte == stop || matches!(byte, b'"' | ..0x20))?)
}

/// The place after the closing quote, if that is on the same line.
#[inline]
fn end_of_quoted(bytes: &[u8], mut at: usize, may_have_quotes: bool) -> Option<usize> {
    loop {
        at = next_special(bytes, at, b'"')?;
        match bytes[at..] {
            [b'"', b'"', ..] if may_have_quotes => at += 2,
            [b'"', ..] => return Some(at + 1),
            _ => return None,
        }
    }
}

#[inline(always)]
fn quickly_trimmed(cell: &str) -> &str {
    match cell.as_bytes() {
        [] | [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] => cell,
        _ => trimmed(cell),
    }
}

#[derive(Clone)]
struct ChunkLines<'t> {
    text: &'t str,
    /// Where the next line starts, and its number.
    at: usize,
    number: u64,
    context: &'t Context<'t>,
}

impl ChunkLines<'_> {
    fn next_line(&mut self) -> Result<Option<Line>, Stop> {
        let rest = &self.text[self.at..];
        let (text, is_ended) = match rest.split_once('\n') {
            Some((line, _)) => (line.strip_suffix('\r').unwrap_or(line), true),
            None => (rest, false),
        };
        // A carriage return by itself ends a line too, which the numbers of later chunks do not allow for.
        if text.len() > MAX_LINE_BYTES || text.contains('\r') {
            return Err(Stop::CannotSplit(self.context.index));
        }
        self.at += rest.find('\n').map_or(rest.len(), |end| end + 1);
        self.number += 1;
        Ok(Line::new(self.number - 1, text, is_ended))
    }
}
