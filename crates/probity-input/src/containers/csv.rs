//! CSV and its relatives.

use std::iter::from_fn;

use super::Container;
use super::cells::Cells;
use super::chunked::{Chunked, CsvDecoder};
use super::header::{ExpectedColumns, HEADER_SEARCH_ROWS};
use super::lines::{Line, Lines};
use super::table::{self, EmptyCells};
use super::unsupported;
use crate::InputError;
use crate::context::Context;
use crate::csv_row::{UNCLOSED_QUOTE, split};
use crate::error::Stop;
use crate::limits::{MAX_COLUMNS, MAX_LINE_BYTES, ROW_TOO_WIDE};
use crate::names::trimmed;
use crate::record::Damage;

const DELIMITERS: [char; 4] = [',', ';', '\t', '|'];
/// No line has this in it.
const NO_DELIMITER: char = '\n';
const PLAIN_TEXT: &str = "is plain text, and neither JSON nor a table with a header; it needs a mapping whose `line` \
    says how to read each line, which `probity map suggest` can draft";
const ZERO_BYTES: &str = "the row has a run of zero bytes";

/// With `chunk_bytes`, it is cut into chunks if it can be.
pub(super) fn container<'a>(
    mut lines: Lines<'a>,
    expected: ExpectedColumns<'a>,
    chunk_bytes: Option<usize>,
) -> Result<Container<'a>, Stop> {
    let context = expected.context;
    let columns = context.mapping.columns.as_deref().unwrap_or_default();
    if columns.len() == 1 {
        return table::records(lines.map(|line| line.map(whole_line)), EmptyCells::Written, expected)
            .map(Container::Records);
    }
    let sample = lines.by_ref().take(HEADER_SEARCH_ROWS).collect::<Result<Vec<_>, _>>()?;
    // Of those that do equally well, the last is taken.
    let delimiters = DELIMITERS.into_iter().rev();
    let delimiter = match columns {
        [] => delimiters.max_by_key(|&delimiter| header_fit(&sample, delimiter, expected)),
        _ => delimiters.max_by_key(|&delimiter| columns_fit(&sample, delimiter, columns, expected)),
    };
    let delimiter = delimiter.unwrap_or(',');
    if let Some(cause) = why_no_table(&sample, delimiter, expected) {
        return Err(InputError::whole(&context.name, cause).into());
    }
    lines.ahead = sample.into();
    let next_row = move |lines: &mut Lines<'_>| lines.next().map(|line| row(line?, lines, delimiter, context));
    let (table, top) = table::start(from_fn(|| next_row(&mut lines)), EmptyCells::Written, expected)?;
    let top = top.into_iter().map(Ok);
    let Some(chunk_bytes) = chunk_bytes else {
        return Ok(Container::Records(table.records(top.chain(from_fn(move || next_row(&mut lines))))));
    };
    let decoder = CsvDecoder::new(table.clone(), delimiter as u8, context);
    Ok(Container::Chunked(Chunked::csv(table.records(top), lines.into_chunks(chunk_bytes)?, decoder)))
}

/// What the text is, if it has no header and is clearly no table.
fn why_no_table(sample: &[Line], delimiter: char, expected: ExpectedColumns<'_>) -> Option<String> {
    let columns = expected.context.mapping.columns.as_deref();
    let is_sampled = columns.is_some_and(<[_]>::is_empty);
    if !is_sampled && (columns.is_some() || header_fit(sample, delimiter, expected).is_some_and(|(fits, ..)| fits)) {
        return None;
    }
    let lines = Vec::from_iter(sample.iter().map(|line| line.text.trim_end()).filter(|text| !text.is_empty()));
    if let Some(refusal) = unsupported::other_text(&lines) {
        return Some(format!("cannot be read: {refusal}"));
    }
    // A table has a row of names near its top. A log's lines have times, and words between spaces.
    let is_name = |cell: &String| cell.bytes().filter(u8::is_ascii_digit).count() < 4;
    let has_names = trial_rows(sample, delimiter).flatten().any(|cells| cells.len() > 1 && cells.iter().all(is_name));
    let is_prose =
        |line: &&&str| line.split(delimiter).any(|cell| cell.split_whitespace().count() > 2 || cell.contains('='));
    let is_plain = !has_names && 2 * lines.iter().filter(is_prose).count() > lines.len();
    (is_plain && !is_sampled).then(|| PLAIN_TEXT.to_owned())
}

/// The row that would start at each line.
fn trial_rows(sample: &[Line], delimiter: char) -> impl Iterator<Item = Result<Vec<String>, &'static str>> {
    sample.iter().enumerate().map(move |(index, line)| {
        let mut later = sample[index + 1..].iter();
        split(&line.text, delimiter, || later.next().map(|line| line.text.clone()))
    })
}

/// How good a header the delimiter finds.
fn header_fit(sample: &[Line], delimiter: char, expected: ExpectedColumns<'_>) -> Option<(bool, usize, usize)> {
    let fits = trial_rows(sample, delimiter).filter_map(|row| match row {
        Ok(cells) => Some(expected.fit(&cells)),
        Err(ROW_TOO_WIDE) => Some((false, 0, MAX_COLUMNS)),
        Err(_) => None,
    });
    fits.max()
}

/// With no header: how many rows get a time, all the `columns`, and one width; and the greatest width.
/// Width alone would take the commas in one message for the delimiter.
fn columns_fit(sample: &[Line], delimiter: char, columns: &[String], expected: ExpectedColumns<'_>) -> [usize; 4] {
    let rows = Vec::from_iter(trial_rows(sample, delimiter).flatten().filter(|cells| cells.len() > 1));
    let as_wide = |cells: &Vec<String>| rows.iter().filter(|other| other.len() == cells.len()).count();
    [
        rows.iter().filter(|cells| expected.has_time(cells, columns)).count(),
        rows.iter().filter(|cells| cells.len() >= columns.len()).count(),
        rows.iter().map(as_wide).max().unwrap_or(0),
        rows.iter().map(Vec::len).max().unwrap_or(0),
    ]
}

/// A line of a log that is read as one column. Only quotes around all of it are not part of it.
fn whole_line(line: Line) -> Cells {
    let cells = match split(&line.text, NO_DELIMITER, || None) {
        _ if line.text.contains("\0\0") => Err(Damage::new(ZERO_BYTES, line.text)),
        Ok(cells) => Ok(cells),
        Err(UNCLOSED_QUOTE) => Err(Damage::new("a quote opens this line and is not closed on it", line.text)),
        Err(_) => Ok(vec![trimmed(&line.text).to_owned()]),
    };
    Cells::new(line.number, cells, line.is_ended)
}

pub(super) fn row(
    first: Line,
    lines: &mut impl Iterator<Item = Result<Line, Stop>>,
    delimiter: char,
    context: &Context<'_>,
) -> Result<Cells, Stop> {
    let (mut length, mut is_ended, mut failure) = (first.text.len(), first.is_ended, None);
    let next_line = || {
        let line = match lines.next()? {
            Ok(line) => line,
            Err(stop) => {
                failure = Some(stop);
                return None;
            }
        };
        (length, is_ended) = (length + line.text.len() + 1, line.is_ended);
        (length <= MAX_LINE_BYTES).then_some(line.text)
    };
    match (split(&first.text, delimiter, next_line), failure) {
        (_, Some(stop)) => Err(stop),
        // A crash leaves runs of zeros where rows were.
        (Ok(_), _) if first.text.contains("\0\0") => {
            Ok(Cells::new(first.number, Err(Damage::new(ZERO_BYTES, first.text)), is_ended))
        }
        (Ok(cells), _) => Ok(Cells::new(first.number, Ok(cells), is_ended)),
        (Err(cause), _) if length == first.text.len() => {
            Ok(Cells::new(first.number, Err(Damage::new(cause, first.text)), is_ended))
        }
        // Other lines went into the quote, so this row cannot be skipped alone.
        (Err(cause), _) => Err(InputError::at(&context.name, first.number, cause).into()),
    }
}
