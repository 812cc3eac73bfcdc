//! Plain text with one record on each line, read as the mapping's `line` says.

use std::ops::Range;
use std::sync::{Arc, LazyLock};

use regex::{CaptureLocations, Regex};

use super::Container;
use super::chunked::{Chunked, PlainDecoder};
use super::chunks::Chunks;
use super::header::ExpectedColumns;
use super::lines::{Line, Lines};
use super::logfmt;
use crate::InputError;
use crate::bytes::decode::Stream;
use crate::context::Context;
use crate::error::Stop;
use crate::mapping::LineFormat;
use crate::names::{folded, trimmed};
use crate::record::{Damage, Entry, Record, Row};

const NO_MATCH: &str = "this line does not match the mapping's `line`; widen that to take every line, \
    and pass over those that do not matter with `emit = []`";

/// The codes that colour text on a terminal. Many programs write them to a file as well.
#[allow(clippy::unwrap_used, reason = "the pattern is fixed, and tested")]
static COLOUR: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"\x1b\[[0-9;]*[mK]").unwrap());

/// With `chunk_bytes`, it is cut into chunks.
pub(super) fn container<'a>(
    stream: Stream<'a>,
    format: &'a LineFormat,
    expected: ExpectedColumns<'a>,
    chunk_bytes: Option<usize>,
) -> Result<Container<'a>, Stop> {
    let context = expected.context;
    let mut reader = match format {
        LineFormat::Logfmt => LineReader::Logfmt(logfmt::Reader::new(context)),
        LineFormat::Pattern(pattern) => {
            let groups = Groups::of(pattern);
            expected.check_columns(&groups.names).map_err(|cause| InputError::whole(&context.name, cause))?;
            LineReader::Pattern(groups)
        }
    };
    if let Some(chunk_bytes) = chunk_bytes {
        let decoder = PlainDecoder::new(reader, context);
        return Ok(Container::Chunked(Chunked::plain(Chunks::new(stream, chunk_bytes), decoder)));
    }
    let entries = Lines::new(stream, context).map(move |line| Ok(reader.entry(line?, context)));
    Ok(Container::Records(Box::new(entries.filter_map(Result::transpose))))
}

#[derive(Clone)]
pub(super) enum LineReader<'a> {
    Logfmt(logfmt::Reader<'a>),
    Pattern(Groups<'a>),
}

impl LineReader<'_> {
    /// None for a blank line.
    pub fn entry(&mut self, mut line: Line, context: &Context<'_>) -> Option<Entry> {
        if line.text.trim().is_empty() {
            return None;
        }
        if line.text.contains('\u{1b}') {
            line.text = COLOUR.replace_all(&line.text, "").into_owned();
        }
        let record = match self {
            // A crash leaves runs of zeros where lines were.
            _ if line.text.contains("\0\0") => Err("the line has a run of zero bytes".to_owned()),
            LineReader::Logfmt(reader) => reader.record(&line),
            LineReader::Pattern(groups) => groups.record(&line, context),
        };
        Some((line.number, record.map_err(|cause| Damage::new(cause, line.text))))
    }
}

/// The named groups of a pattern, as the columns of a table.
#[derive(Clone)]
pub(super) struct Groups<'a> {
    pattern: &'a Regex,
    pub names: Arc<[String]>,
    /// Each one's number among all the groups.
    numbers: Vec<usize>,
    spans: CaptureLocations,
}

impl<'a> Groups<'a> {
    fn of(pattern: &'a Regex) -> Groups<'a> {
        let named = pattern.capture_names().enumerate().filter_map(|(number, name)| Some((number, folded(name?))));
        let (numbers, names): (Vec<_>, Vec<_>) = named.unzip();
        Groups { pattern, names: names.into(), numbers, spans: pattern.capture_locations() }
    }

    /// Where each group is in a line that the pattern takes with no value cut.
    pub fn whole_values(&mut self, line: &str) -> Option<impl Iterator<Item = Range<usize>>> {
        let matched = self.pattern.captures_read(&mut self.spans, line)?.range();
        let is_cut = goes_on(line[..matched.start].chars().rev()) || goes_on(line[matched.end..].chars());
        let spans = self.numbers.iter().map(|&number| self.spans.get(number).unwrap_or_default());
        Some(spans.map(|(start, end)| start..end)).filter(|_| !is_cut)
    }

    fn record(&mut self, line: &Line, context: &Context<'_>) -> Result<Record, String> {
        let Some(matched) = self.pattern.captures_read(&mut self.spans, &line.text).map(|found| found.range()) else {
            // A log that was copied from a web page may have no-break spaces.
            if !line.text.contains('\u{a0}') {
                return Err(NO_MATCH.to_owned());
            }
            return self.record(&Line { text: line.text.replace('\u{a0}', " "), ..*line }, context);
        };
        let spans = || self.numbers.iter().map(|&number| self.spans.get(number).unwrap_or_default());
        // A pattern need not take the whole line, but it must not stop inside a value: `ann` is not `ann.lee`.
        let starts_inside = goes_on(line.text[..matched.start].chars().rev());
        let ends_inside = goes_on(line.text[matched.end..].chars());
        for ((start, end), name) in spans().zip(&*self.names).filter(|((start, end), _)| start < end) {
            let value = &line.text[start..end];
            let is_cut = starts_inside && start == matched.start && value.starts_with(char::is_alphanumeric)
                || ends_inside && end == matched.end && value.ends_with(char::is_alphanumeric);
            if is_cut && context.mapping.reads_cells_of(name) {
                return Err(format!(
                    "the mapping's `line` takes only a part of this line's `{name}`; \
                    widen that group, as to \\S+, or add what stands beside it"
                ));
            }
            if !line.is_ended && end == line.text.len() && context.mapping.reads_cells_of(name) {
                line.warn_of_no_end(context);
            }
        }
        let cells = spans().map(|(start, end)| trimmed(&line.text[start..end]).to_owned()).collect();
        Ok(Record::Row(Row { columns: self.names.clone(), cells, is_cut_short: false }))
    }
}

/// Whether these characters, beside a name or a number, would be more of it.
fn goes_on(mut beside: impl Iterator<Item = char>) -> bool {
    beside.next().is_some_and(|next| {
        next.is_alphanumeric() || ".-_@+'".contains(next) && beside.next().is_some_and(char::is_alphanumeric)
    })
}
