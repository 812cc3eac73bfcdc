//! A chunk of JSON Lines to its events, through a mapping.

use std::ops::Range;

use super::lines::ChunkLines;
use super::{Memory, map_plainly};
use crate::bytes::marks::Marks;
use crate::containers::chunks::Chunk;
use crate::containers::json::{record_on_line, records_of_value};
use crate::context::Context;
use crate::error::Stop;
use crate::limits::MAX_LINE_BYTES;
use crate::mapping::Roles;
use crate::mapping::tracing::marker;
use crate::reader::Parsed;
use crate::recipes::{Found, Value};
use crate::record::{Record, Records};

pub(super) struct JsonDecoder<'a> {
    /// None if no recipe could take a line: it is a document that holds records, or one of probity's own events.
    roles: Option<Roles<'a>>,
}

impl<'a> JsonDecoder<'a> {
    pub fn new(context: &'a Context<'a>) -> JsonDecoder<'a> {
        let has_recipes = context.mapping.records.is_empty() && !context.mapping.is_native();
        JsonDecoder { roles: has_recipes.then(|| context.roles()) }
    }

    pub fn decode(
        &self,
        chunk: Chunk,
        memory: &mut Memory,
        context: &Context<'_>,
        parsed: &mut Parsed,
    ) -> Result<(), Stop> {
        let (roles, text) = match (&self.roles, String::from_utf8(chunk.bytes)) {
            (Some(roles), Ok(text)) => (roles, text),
            (_, other) => {
                let bytes = other.map_or_else(|error| error.into_bytes(), String::into_bytes);
                for (line, number) in bytes.split_inclusive(|&byte| byte == b'\n').zip(chunk.first_line..) {
                    map_line(line.to_vec(), number, context, parsed)?;
                }
                return Ok(());
            }
        };
        let (Memory { recipes, layouts, values }, marks) = (memory, Marks::of(text.as_bytes(), b'\\'));
        let mut lines = ChunkLines { at: 0, number: chunk.first_line, length: text.len() };
        parsed.batch.adopt(text);
        recipes.start_chunk(&parsed.batch, false);
        while lines.at < lines.length {
            let ChunkLines { at, number, length } = lines;
            let fit = layouts.read(&parsed.batch.text().as_bytes()[..length], &marks, at, values);
            if let Some((layout, end)) = fit.filter(|(_, end)| end - at <= MAX_LINE_BYTES) {
                let found = Found { layout, values, mark: context.mark(number) };
                if recipes.add(found, context, parsed, &|text, values| Some(record(text, at..end, values))) {
                    lines.pass_to(end);
                    continue;
                }
            }
            let line = parsed.batch.text()[at..length].split_inclusive('\n').next().unwrap_or_default();
            if fit.is_none() {
                layouts.learn(line, roles);
            }
            lines.pass_to(at + line.len());
            map_line(line.into(), number, context, parsed)?;
        }
        Ok(())
    }
}

fn map_line(line: Vec<u8>, number: u64, context: &Context<'_>, parsed: &mut Parsed) -> Result<(), Stop> {
    if line.len() > MAX_LINE_BYTES {
        return Err(Stop::CannotSplit(context.index));
    }
    let records: Records<'_> = match record_on_line(line) {
        None => return Ok(()),
        Some(event) if context.mapping.is_native() => Box::new(std::iter::once(Ok((number, Ok(Record::Raw(event)))))),
        Some(value) => records_of_value(number, value, context),
    };
    map_plainly(records, context, parsed)
}

/// That `line` of `text`, with a marker for each of `values` that is carried.
fn record(text: &str, line: Range<usize>, values: &[Value]) -> Record {
    let (mut marked, mut copied) = (String::new(), line.start);
    for (index, value) in values.iter().enumerate().filter(|(_, value)| value.is_carried()) {
        let Range { start, end } = value.range();
        let quote = if text[..start].ends_with('"') { "" } else { "\"" };
        marked.extend([&text[copied..start], quote, &marker(index), quote]);
        copied = end;
    }
    Record::Raw((marked + &text[copied..line.end]).into_bytes())
}
