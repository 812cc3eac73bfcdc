//! CSV and its relatives.
//!
//! The `csv` crate takes an unclosed quote to run to the end of the file, and says nothing. In an
//! audit that would hide every later event, so rows are split here, strictly.

use super::Records;
use super::chunks::MAX_LINE_BYTES;
use super::header::{Expected, HEADER_SEARCH_ROWS};
use super::lines::{Line, Lines};
use super::table::{self, Cells, EmptyCells, MAX_COLUMNS, ROW_TOO_WIDE};
use crate::InputError;
use crate::error::Stop;
use crate::reader::Context;
use crate::record::{Damage, trimmed};

const DELIMITERS: [char; 4] = [',', ';', '\t', '|'];
/// No line has this in it.
const NO_DELIMITER: char = '\n';
const UNCLOSED_QUOTE: &str = "a quote opens here and is not closed within 1 MiB";
const ZERO_BYTES: &str = "the row has a run of zero bytes";

pub(super) fn records<'a>(mut lines: Lines<'a>, expected: Expected<'a>) -> Result<Records<'a>, Stop> {
    let context = expected.context;
    let columns = context.mapping.columns.as_deref().unwrap_or_default();
    if columns.len() == 1 {
        return table::records(lines.map(|line| line.map(whole_line)), EmptyCells::Written, expected);
    }
    let sample = lines.by_ref().take(HEADER_SEARCH_ROWS).collect::<Result<Vec<_>, _>>()?;
    // Of those that do equally well, the last is taken.
    let delimiters = DELIMITERS.into_iter().rev();
    let delimiter = match columns {
        [] => delimiters.max_by_key(|&delimiter| header_fit(&sample, delimiter, expected)),
        _ => delimiters.max_by_key(|&delimiter| columns_fit(&sample, delimiter, columns, expected)),
    };
    let delimiter = delimiter.unwrap_or(',');
    lines.ahead = sample.into();
    let rows = std::iter::from_fn(move || lines.next().map(|line| row(line?, &mut lines, delimiter, context)));
    table::records(rows, EmptyCells::Written, expected)
}

/// The row that would start at each line.
fn trial_rows(sample: &[Line], delimiter: char) -> impl Iterator<Item = Result<Vec<String>, &'static str>> {
    sample.iter().enumerate().map(move |(index, line)| {
        let mut later = sample[index + 1..].iter();
        split(&line.text, delimiter, || later.next().map(|line| line.text.clone()))
    })
}

/// How good a header the delimiter finds.
fn header_fit(sample: &[Line], delimiter: char, expected: Expected<'_>) -> Option<(bool, usize, usize)> {
    let fits = trial_rows(sample, delimiter).filter_map(|row| match row {
        Ok(cells) => Some(expected.fit(&cells)),
        Err(ROW_TOO_WIDE) => Some((false, 0, MAX_COLUMNS)),
        Err(_) => None,
    });
    fits.max()
}

/// With no header: how many rows get a time, all the `columns`, and one width; and the greatest width.
/// Width alone would take the commas in one message for the delimiter.
fn columns_fit(sample: &[Line], delimiter: char, columns: &[String], expected: Expected<'_>) -> [usize; 4] {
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

fn row(first: Line, lines: &mut Lines<'_>, delimiter: char, context: &Context<'_>) -> Result<Cells, Stop> {
    let (mut length, mut is_ended, mut failure) = (first.text.len(), first.is_ended, None);
    let next_line = || {
        let line = lines.next()?.map_err(|stop| failure = Some(stop)).ok()?;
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

/// The cells of the row that starts with `line`. A quoted cell takes more lines from `next_line`.
pub(crate) fn split(
    line: &str,
    delimiter: char,
    mut next_line: impl FnMut() -> Option<String>,
) -> Result<Vec<String>, &'static str> {
    let (mut cells, mut rest) = (Vec::new(), line);
    let mut later_line;
    let is_padding = |c: char| c != delimiter && c.is_whitespace();
    loop {
        rest = rest.trim_start_matches(is_padding);
        // `="007"` is how a spreadsheet is told to keep leading zeros.
        if let Some(inside) = rest.strip_prefix('"').or_else(|| rest.strip_prefix("=\"")) {
            let mut cell = String::new();
            rest = inside;
            loop {
                let (text, after) = rest.split_once('"').map_or((rest, None), |(text, after)| (text, Some(after)));
                cell.push_str(text);
                match after.map(|after| after.strip_prefix('"').ok_or(after)) {
                    Some(Ok(after)) => {
                        cell.push('"');
                        rest = after;
                    }
                    Some(Err(after)) => break rest = after.trim_start_matches(is_padding),
                    None => {
                        cell.push('\n');
                        later_line = next_line().ok_or(UNCLOSED_QUOTE)?;
                        rest = &later_line;
                    }
                }
            }
            cells.push(trimmed(&cell).to_owned());
        } else {
            let (cell, after) = rest.split_at(rest.find(delimiter).unwrap_or(rest.len()));
            cells.push(trimmed(cell).to_owned());
            rest = after;
        }
        match rest.strip_prefix(delimiter) {
            Some(_) if cells.len() == MAX_COLUMNS => return Err(ROW_TOO_WIDE),
            Some(after) => rest = after,
            None if rest.is_empty() => return Ok(cells),
            None => return Err("text follows a closing quote; a quote inside a cell is written twice"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_padding_and_line_breaks() {
        let mut more = ["", "c\" ;"].map(String::from).into_iter();
        assert_eq!(
            split(r#" a ; "say ""hi"";" ;5" disk;="007";"b"#, ';', || more.next()).unwrap(),
            ["a", "say \"hi\";", "5\" disk", "007", "b\n\nc", ""]
        );
        assert_eq!(split("\t\ta\t", '\t', || None).unwrap(), ["", "", "a", ""]);
        assert!(split("a,\"b", ',', || None).is_err());
        assert!(split("\"a\"b,c", ',', || None).is_err());
    }
}
