//! Plain text with one record on each line, read as the mapping's `line` says.

use std::sync::{Arc, LazyLock};

use regex::{CaptureLocations, Regex};

use super::header::ExpectedColumns;
use super::lines::{Line, Lines};
use super::logfmt;
use crate::InputError;
use crate::context::Context;
use crate::error::Stop;
use crate::mapping::LineFormat;
use crate::names::{folded, trimmed};
use crate::record::{Damage, Record, Records, Row};

const NO_MATCH: &str = "this line does not match the mapping's `line`; widen that to take every line, \
    and pass over those that do not matter with `emit = []`";

/// The codes that colour text on a terminal. Many programs write them to a file as well.
#[allow(clippy::unwrap_used, reason = "the pattern is fixed, and tested")]
static COLOUR: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"\x1b\[[0-9;]*[mK]").unwrap());

pub(super) fn records<'a>(
    lines: Lines<'a>,
    format: &'a LineFormat,
    expected: ExpectedColumns<'a>,
) -> Result<Records<'a>, Stop> {
    let context = expected.context;
    Ok(match format {
        LineFormat::Logfmt => {
            let mut reader = logfmt::Reader::new(context);
            each_line(lines, move |line| reader.record(line))
        }
        LineFormat::Pattern(pattern) => {
            let mut groups = Groups::of(pattern);
            expected.check_columns(&groups.names).map_err(|cause| InputError::whole(&context.name, cause))?;
            each_line(lines, move |line| groups.record(line, context))
        }
    })
}

fn each_line<'a>(lines: Lines<'a>, mut read: impl FnMut(&Line) -> Result<Record, String> + Send + 'a) -> Records<'a> {
    let is_blank = |line: &Result<Line, Stop>| line.as_ref().is_ok_and(|line| line.text.trim().is_empty());
    Box::new(lines.filter(move |line| !is_blank(line)).map(move |line| {
        let mut line = line?;
        if line.text.contains('\u{1b}') {
            line.text = COLOUR.replace_all(&line.text, "").into_owned();
        }
        // A crash leaves runs of zeros where lines were.
        let record =
            if line.text.contains("\0\0") { Err("the line has a run of zero bytes".to_owned()) } else { read(&line) };
        Ok((line.number, record.map_err(|cause| Damage::new(cause, line.text))))
    }))
}

/// The named groups of a pattern, as the columns of a table.
struct Groups<'a> {
    pattern: &'a Regex,
    names: Arc<[String]>,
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
