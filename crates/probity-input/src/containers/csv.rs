//! CSV and its relatives.
//!
//! The `csv` crate takes an unclosed quote to run to the end of the file, and says nothing. In an
//! audit that would hide every later event, so rows are split here, strictly.

use super::Records;
use super::chunks::MAX_LINE_BYTES;
use super::lines::{Line, Lines};
use super::table::{self, Cells, EmptyCells, HEADER_SEARCH_ROWS, MAX_COLUMNS};
use crate::InputError;
use crate::error::Stop;
use crate::reader::Context;
use crate::record::{Damage, trimmed};

const DELIMITERS: [char; 4] = [',', ';', '\t', '|'];

pub(crate) fn records<'a>(mut lines: Lines<'a>, context: &'a Context<'a>) -> Result<Records<'a>, Stop> {
    let sample = lines.by_ref().take(HEADER_SEARCH_ROWS).collect::<Result<Vec<_>, _>>()?;
    let fit = |&delimiter: &char| {
        let rows = sample.iter().enumerate().filter_map(|(index, line)| {
            let mut later = sample[index + 1..].iter();
            split(&line.text, delimiter, || later.next().map(|line| line.text.clone())).ok()
        });
        rows.map(|cells| table::fit(&cells, context.mapping)).max()
    };
    let delimiter = DELIMITERS.into_iter().rev().max_by_key(fit).unwrap_or(',');
    lines.ahead = sample.into();
    let rows = std::iter::from_fn(move || lines.next().map(|line| row(line?, &mut lines, delimiter, context)));
    table::records(rows, EmptyCells::Written, context)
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
        (Ok(_), _) if first.text.contains("\0\0") => Ok(Cells {
            number: first.number,
            cells: Err(Damage::new("the row has a run of zero bytes", first.text)),
            is_ended,
        }),
        (Ok(cells), _) => Ok(Cells { number: first.number, cells: Ok(cells), is_ended }),
        (Err(cause), _) if length == first.text.len() => {
            Ok(Cells { number: first.number, cells: Err(Damage::new(cause, first.text)), is_ended })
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
                        later_line = next_line().ok_or("a quote opens here and is not closed within 1 MiB")?;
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
            Some(_) if cells.len() == MAX_COLUMNS => return Err("the row is over the limit of 16,384 cells"),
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
