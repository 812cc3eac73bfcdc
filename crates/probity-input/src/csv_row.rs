//! Splits one row of CSV into its cells.
//!
//! The `csv` crate takes an unclosed quote to run to the end of the file, and says nothing. In an
//! audit that would hide every later event, so rows are split here, strictly.

use crate::limits::{MAX_COLUMNS, ROW_TOO_WIDE};
use crate::names::trimmed;

pub(crate) const UNCLOSED_QUOTE: &str = "a quote opens here and is not closed within 1 MiB";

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
