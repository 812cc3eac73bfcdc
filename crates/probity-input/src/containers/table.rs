//! Rows of cells to records: finds the header, and passes over what is not data.

use std::sync::Arc;

use probity_model::text::{quoted, shortened};

use super::Records;
use crate::error::Stop;
use crate::reader::Context;
use crate::record::{Record, Row, folded};
use crate::{InputError, Mapping};

/// How many rows of titles and notes may stand above the header.
pub(crate) const HEADER_SEARCH_ROWS: usize = 50;

pub(crate) struct Cells {
    pub number: u64,
    pub cells: Result<Vec<String>, String>,
    /// False if the file ends in this row, which may then be cut short.
    pub is_ended: bool,
}

/// How well a row would serve as the header: whether it can, how many wanted columns it has, and its width.
pub(crate) fn fit(cells: &[String], mapping: &Mapping) -> (bool, usize, usize) {
    let names: Vec<_> = cells.iter().filter(|cell| !cell.is_empty()).map(|cell| folded(cell)).collect();
    let has = |column: &String| names.contains(column);
    let is_usable = mapping.key_columns.iter().all(|choices| choices.iter().any(has));
    (is_usable, mapping.wanted_columns.iter().filter(|column| has(column)).count(), names.len())
}

pub(crate) fn records<'a>(
    mut rows: impl Iterator<Item = Result<Cells, Stop>> + Send + 'a,
    context: &'a Context<'a>,
) -> Result<Records<'a>, Stop> {
    let mut top = rows.by_ref().take(HEADER_SEARCH_ROWS).collect::<Result<Vec<_>, _>>()?;
    let is_blank = |row: &Cells| row.cells.as_ref().is_ok_and(|cells| cells.iter().all(String::is_empty));
    let columns: Arc<[String]> = match &context.mapping.columns {
        Some(columns) => columns.clone(),
        None if top.iter().all(is_blank) && top.len() < HEADER_SEARCH_ROWS => Arc::new([]),
        None => take_header(&mut top, context)?,
    };
    let record = move |row: Cells| {
        let cells = match row.cells {
            // Joining exports repeats the header.
            Ok(cells)
                if cells.iter().zip(columns.iter()).all(|(cell, name)| folded(cell) == *name)
                    && cells.len() == columns.len() =>
            {
                return None;
            }
            Ok(cells)
                if cells.iter().skip(columns.len()).any(|cell| !cell.is_empty())
                    && context.mapping.columns.is_none() =>
            {
                Err(format!(
                    "the row has {} cells and the header {}; is a cell missing its quotes?",
                    cells.len(),
                    columns.len()
                ))
            }
            Ok(cells) if !row.is_ended && columns.iter().skip(cells.len()).any(|name| !name.is_empty()) => {
                Err(format!("the file ends after {} of this row's {} cells", cells.len(), columns.len()))
            }
            other => other,
        };
        Some((row.number, cells.map(|cells| Record::Row(Row { columns: columns.clone(), cells }))))
    };
    let data = top.into_iter().map(Ok).chain(rows).filter(move |row| !row.as_ref().is_ok_and(is_blank));
    Ok(Box::new(data.filter_map(move |row| row.map(&record).transpose())))
}

/// Removes the header, and all above it, from `top`.
fn take_header(top: &mut Vec<Cells>, context: &Context<'_>) -> Result<Arc<[String]>, InputError> {
    let mapping = context.mapping;
    let candidates =
        top.iter().enumerate().rev().filter_map(|(index, row)| Some((index, row.number, row.cells.as_ref().ok()?)));
    let best = candidates.max_by_key(|(_, _, cells)| fit(cells, mapping));
    let Some((index, number, cells)) = best.filter(|(_, _, cells)| fit(cells, mapping).0) else {
        let wanted = quoted(mapping.key_columns.iter().filter_map(|choices| choices.first()));
        let hint =
            if mapping.is_native() { "; for other columns, draft a mapping with `probity map suggest`" } else { "" };
        let cause = format!("not JSON, and no row near the top is a header with the columns {wanted}{hint}");
        return Err(InputError::at(&context.name, best.map_or(1, |(_, number, _)| number), cause));
    };
    let columns: Arc<[String]> = cells.iter().map(|cell| folded(cell)).collect();
    for wanted in &mapping.wanted_columns {
        match columns.iter().filter(|&name| name == wanted).count() {
            0 if !mapping.is_native() => {
                context.warn(format!("has no column \"{}\", which the mapping uses", shortened(wanted, 60)))
            }
            0 | 1 => {}
            _ => return Err(InputError::at(&context.name, number, format!("two columns are named \"{wanted}\""))),
        }
    }
    // A title is a cell or two. Anything wider may be an event, and is not dropped in silence.
    let is_wide =
        |row: &&Cells| row.cells.as_ref().is_ok_and(|cells| cells.iter().filter(|cell| !cell.is_empty()).count() > 2);
    if let Some(row) = top[..index].iter().find(is_wide) {
        context.warn(format!("line {} is above the header, on line {number}, and was not read", row.number));
    }
    top.drain(..=index);
    Ok(columns)
}
