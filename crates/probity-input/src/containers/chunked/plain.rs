//! A chunk of plain text to its events.

use super::lines::ChunkLines;
use super::{Memory, map_plainly, trimmed_range, with_markers};
use crate::containers::chunks::Chunk;
use crate::containers::plain::{Groups, LineReader};
use crate::context::Context;
use crate::error::Stop;
use crate::limits::MAX_LINE_BYTES;
use crate::mapping::Role;
use crate::reader::Parsed;
use crate::recipes::{Found, Values};

pub(in crate::containers) struct PlainDecoder<'a> {
    reader: LineReader<'a>,
    /// By named group of the pattern.
    roles: Vec<Role>,
}

impl<'a> PlainDecoder<'a> {
    pub fn new(reader: LineReader<'a>, context: &Context<'_>) -> PlainDecoder<'a> {
        let roles = match &reader {
            LineReader::Pattern(groups) => context.roles().of_columns(&groups.names),
            LineReader::Logfmt(_) => Vec::new(),
        };
        PlainDecoder { reader, roles }
    }

    pub(super) fn decode(
        &self,
        chunk: Chunk,
        memory: &mut Memory,
        context: &Context<'_>,
        parsed: &mut Parsed,
    ) -> Result<(), Stop> {
        let (mut lines, Memory { recipes, values, .. }) =
            (ChunkLines::adopt(chunk, &mut parsed.batch, context)?, memory);
        let mut reader = self.reader.clone();
        recipes.start_chunk(&parsed.batch, true);
        while lines.at < lines.length {
            if let LineReader::Pattern(groups) = &mut reader
                && let Some(end) = self.split(groups, &parsed.batch.text()[..lines.length], lines.at, values)
            {
                let found = Found { layout: 0, values, mark: context.mark(lines.number) };
                let record = |text: &str, values: &_| {
                    let line = { lines }.next_line(text, context).ok()??;
                    with_markers(self.reader.clone().entry(line, context)?, values)
                };
                if recipes.add(found, context, parsed, &record) {
                    lines.pass_to(end);
                    continue;
                }
            }
            let entry = lines.next_line(parsed.batch.text(), context)?.and_then(|line| reader.entry(line, context));
            // That warning names the first such line of the whole log.
            if matches!(&reader, LineReader::Logfmt(reader) if reader.has_warned) {
                return Err(Stop::CannotSplit(context.index));
            }
            map_plainly(Box::new(entry.map(Ok).into_iter()), context, parsed)?;
        }
        Ok(())
    }

    /// Finds the values of an ordinary line, and returns where the next starts.
    fn split(&self, groups: &mut Groups<'_>, text: &str, start: usize, values: &mut Values) -> Option<usize> {
        let end = start + memchr::memchr(b'\n', &text.as_bytes()[start..])?;
        let line = text[start..end].strip_suffix('\r').unwrap_or(&text[start..end]);
        let is_odd = memchr::memchr3(b'\r', 0, 0x1b, line.as_bytes()).is_some() || line.starts_with('\u{feff}');
        if is_odd || line.len() > MAX_LINE_BYTES || line.trim_start().is_empty() {
            return None;
        }
        values.clear();
        for (span, &role) in groups.whole_values(line)?.zip(&self.roles) {
            values.push(role, text.as_bytes(), trimmed_range(text, start + span.start..start + span.end));
        }
        Some(end + 1)
    }
}
