//! A chunk of JSON Lines to its events, through a mapping.

use super::{Memory, map_plainly};
use crate::containers::chunks::Chunk;
use crate::containers::json::{record_on_line, records_of_value};
use crate::context::Context;
use crate::error::Stop;
use crate::limits::MAX_LINE_BYTES;
use crate::mapping::{Role, Roles};
use crate::reader::Parsed;
use crate::recipes::{Found, Value, marker};
use crate::record::Record;

pub(super) struct JsonDecoder<'a> {
    /// None if a line is a document that holds records, which no recipe takes.
    roles: Option<Roles<'a>>,
}

impl<'a> JsonDecoder<'a> {
    pub fn new(context: &'a Context<'a>) -> JsonDecoder<'a> {
        JsonDecoder { roles: context.mapping.records.is_empty().then(|| Roles::of(context.mapping)) }
    }

    pub fn decode(
        &self,
        chunk: &Chunk,
        memory: &mut Memory,
        context: &Context<'_>,
        parsed: &mut Parsed,
    ) -> Result<(), Stop> {
        let (bytes, Memory { recipes, layouts }) = (&chunk.bytes[..], memory);
        let quick = self.roles.as_ref().zip(str::from_utf8(bytes).ok());
        let (mut at, mut number, mut values) = (0, chunk.first_line, Vec::new());
        while at < bytes.len() {
            let fit = quick.and_then(|(_, text)| Some((text, layouts.read(text, at, &mut values)?)));
            if let Some((text, (layout, end))) = fit.filter(|(_, (_, end))| end - at <= MAX_LINE_BYTES) {
                let found = Found { layout, values: &values, is_row: false, mark: context.mark(number) };
                let record = |is_probe| Some(record(&text[at..end], if is_probe { &values } else { &[] }));
                if recipes.add(&found, context, parsed, &record) {
                    (at, number) = (end, number + 1);
                    continue;
                }
            }
            let end = memchr::memchr(b'\n', &bytes[at..]).map_or(bytes.len(), |length| at + length + 1);
            if end - at > MAX_LINE_BYTES {
                return Err(Stop::CannotSplit(context.index));
            }
            if let Some(record) = record_on_line(bytes[at..end].to_vec()) {
                map_plainly(records_of_value(number, record, context), context, parsed)?;
            }
            if let Some((roles, text)) = quick.filter(|_| fit.is_none()) {
                layouts.learn(&text[at..end], roles);
            }
            (at, number) = (end, number + 1);
        }
        Ok(())
    }
}

/// `line`, with a marker for each of `values` that is carried. They are slices of it.
fn record(line: &str, values: &[Value<'_>]) -> Record {
    let (mut marked, mut copied) = (String::new(), 0);
    for (index, value) in values.iter().enumerate().filter(|(_, value)| value.role == Role::Carried) {
        let start = value.text.as_ptr().addr() - line.as_ptr().addr();
        let quote = if line[..start].ends_with('"') { "" } else { "\"" };
        marked.extend([&line[copied..start], quote, &marker(index), quote]);
        copied = start + value.text.len();
    }
    Record::Raw((marked + &line[copied..]).into_bytes())
}
