//! Rows of cells to records: finds the header, and passes over what is not data.

use std::sync::Arc;

use probity_model::text::{quoted, shortened};

use super::{Entry, Records};
use crate::dates::Dates;
use crate::error::Stop;
use crate::reader::Context;
use crate::record::{Damage, Record, Row, folded};
use crate::{InputError, Mapping};

/// How many rows of titles and notes may stand above the header.
pub(crate) const HEADER_SEARCH_ROWS: usize = 50;

/// Excel's own limit.
pub(crate) const MAX_COLUMNS: usize = 16_384;
pub(crate) const ROW_TOO_LONG: &str = "the row is over the limit of 1 MiB";

pub(crate) struct Cells {
    pub number: u64,
    pub cells: Result<Vec<String>, Damage>,
    /// False if the file ends in this row, which may then be cut short.
    pub is_ended: bool,
}

/// What a format does with the empty cells at the end of a row.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum EmptyCells {
    Written,
    Omitted,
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
    empty_cells: EmptyCells,
    context: &'a Context<'a>,
) -> Result<Records<'a>, Stop> {
    let mut top = rows.by_ref().take(HEADER_SEARCH_ROWS).collect::<Result<Vec<_>, _>>()?;
    let is_blank = |row: &Cells| row.cells.as_ref().is_ok_and(|cells| cells.iter().all(String::is_empty));
    let columns: Arc<[String]> = match &context.mapping.columns {
        Some(columns) => columns.clone(),
        None if top.iter().all(is_blank) && top.len() < HEADER_SEARCH_ROWS => Arc::new([]),
        None => take_header(&mut top, context)?,
    };
    let data = top.into_iter().map(Ok).chain(rows).filter(move |row| !row.as_ref().is_ok_and(is_blank));
    Ok(Box::new(data.filter_map(move |row| row.and_then(|row| entry(row, &columns, empty_cells, context)).transpose())))
}

/// None for a repeat of the header, which joining exports leaves.
fn entry(
    row: Cells,
    columns: &Arc<[String]>,
    empty_cells: EmptyCells,
    context: &Context<'_>,
) -> Result<Option<Entry>, Stop> {
    let Cells { number, cells, is_ended } = row;
    let cells = match cells {
        Ok(cells) => cells,
        Err(cause) => return Ok(Some((number, Err(cause)))),
    };
    let (mapping, count, width) = (context.mapping, cells.len(), columns.len());
    let is_named = |(index, cell): (usize, &String)| folded(cell) == columns.get(index).map_or("", String::as_str);
    let lacks_cells = columns.iter().skip(count).any(|name| !name.is_empty());
    if !lacks_cells && cells.iter().enumerate().all(is_named) {
        return Ok(None);
    }
    // Skipping this row alone would read the rest under the wrong names.
    if is_surely_header(&cells, mapping) && !has_time(&cells, columns, mapping) {
        let cause = "this row is a second header, with other columns; give each table as a file of its own";
        return Err(InputError::at(&context.name, number, cause).into());
    }
    let record = if mapping.columns.is_none() && cells.iter().skip(width).any(|cell| !cell.is_empty()) {
        Err(Damage::of_cells(
            format!("the row has {count} cells and the header {width}; is a cell missing its quotes?"),
            &cells,
        ))
    } else if !is_ended && lacks_cells {
        Err(Damage::of_cells(format!("the file ends after {count} of this row's {width} cells"), &cells))
    } else {
        let is_cut_short = lacks_cells && empty_cells == EmptyCells::Written;
        Ok(Record::Row(Row { columns: columns.clone(), cells, is_cut_short }))
    };
    Ok(Some((number, record)))
}

/// A title or a row of data may have one column's name in it, but not two.
fn is_surely_header(cells: &[String], mapping: &Mapping) -> bool {
    let is_key =
        |cell: &String| mapping.key_columns.iter().flatten().any(|key| key.len() == cell.len() && *key == folded(cell));
    cells.iter().any(is_key) && matches!(fit(cells, mapping), (true, 2.., _))
}

/// Warns of the columns that a mapping uses and the table lacks, and refuses one that it has twice.
pub(crate) fn check_columns(columns: &[String], context: &Context<'_>) -> Result<(), String> {
    for wanted in &context.mapping.wanted_columns {
        match columns.iter().filter(|&name| name == wanted).count() {
            0 if !context.mapping.is_native() => {
                context.warn(format!("has no column \"{}\", which the mapping uses", shortened(wanted, 60)))
            }
            0 | 1 => {}
            _ => return Err(format!("two columns are named \"{wanted}\"")),
        }
    }
    Ok(())
}

/// Removes the header from `top`, and the titles above it. A record above it stays, as a fault.
fn take_header(top: &mut Vec<Cells>, context: &Context<'_>) -> Result<Arc<[String]>, InputError> {
    let mapping = context.mapping;
    let candidates =
        top.iter().enumerate().filter_map(|(index, row)| Some((index, row.number, row.cells.as_ref().ok()?)));
    let first = candidates.clone().find(|(_, _, cells)| is_surely_header(cells, mapping));
    let best = first.or_else(|| candidates.rev().max_by_key(|(_, _, cells)| fit(cells, mapping)));
    let Some((index, number, cells)) = best.filter(|(_, _, cells)| fit(cells, mapping).0) else {
        let wanted = quoted(mapping.key_columns.iter().filter_map(|choices| choices.first()));
        let hint =
            if mapping.is_native() { "; for other columns, draft a mapping with `probity map suggest`" } else { "" };
        let cause = format!("not JSON, and no row near the top is a header with the columns {wanted}{hint}");
        return Err(InputError::at(&context.name, best.map_or(1, |(_, number, _)| number), cause));
    };
    let columns: Arc<[String]> = cells.iter().map(|cell| folded(cell)).collect();
    check_columns(&columns, context).map_err(|cause| InputError::at(&context.name, number, cause))?;
    let data = top.split_off(index + 1);
    top.pop();
    let mut unread = None;
    top.retain_mut(|row| {
        // A title is a cell or two. Anything wider may be an event, and is not dropped in silence.
        let cells = row.cells.as_deref().unwrap_or_default();
        let is_wide = cells.iter().filter(|cell| !cell.is_empty()).count() > 2;
        let is_record = is_wide && has_time(cells, &columns, mapping);
        if is_record {
            let cause = format!("this row looks like a record, but is above the header, on line {number}");
            row.cells = Err(Damage::of_cells(cause, cells));
        } else if is_wide {
            unread.get_or_insert(row.number);
        }
        is_record
    });
    if let Some(line) = unread {
        context.warn(format!("line {line} is above the header, on line {number}, and was not read"));
    }
    top.extend(data);
    Ok(columns)
}

fn has_time(cells: &[String], columns: &[String], mapping: &Mapping) -> bool {
    let dates = Dates { is_table: true, ..Dates::default() };
    let is_key = |name: &String| mapping.key_columns.iter().flatten().any(|key| key == name);
    cells.iter().zip(columns).any(|(cell, name)| is_key(name) && dates.parse(cell).is_ok())
        || dates.lacks_order.into_inner()
}
