//! Finds a table's header among the rows at its top.

use std::sync::Arc;

use probity_model::text::{quoted, shortened};

use super::cells::{Cells, Doubt};
use crate::InputError;
use crate::context::Context;
use crate::dates::Dates;
use crate::limits::ROW_TOO_WIDE;
use crate::mapping::{Node, TAKEN, TAKEN_HINT, leads_into, starts_like_json};
use crate::names::folded;
use crate::partition::Partition;
use crate::record::Damage;

/// How many rows of titles and notes may stand above the header.
pub(crate) const HEADER_SEARCH_ROWS: usize = 50;

/// The columns that a table should have: those that its mapping reads and its folders do not give.
#[derive(Clone, Copy)]
pub(super) struct ExpectedColumns<'a> {
    pub context: &'a Context<'a>,
    pub partition: &'a Partition,
}

impl ExpectedColumns<'_> {
    fn is_given(self, column: &str) -> bool {
        self.partition.value(column).is_some()
    }

    fn is_key(self, column: &str) -> bool {
        self.context.mapping.key_columns.iter().flatten().any(|key| key == column)
    }

    /// How well a row would serve as the header: whether it can, how many wanted columns it has, and its width.
    pub fn fit(self, cells: &[String]) -> (bool, usize, usize) {
        let mapping = self.context.mapping;
        let names: Vec<_> = cells.iter().filter(|cell| !cell.is_empty()).map(|cell| folded(cell)).collect();
        let wanted = mapping.wanted_columns.iter().filter(|path| start_of(path, &names).is_some()).count();
        let has = |column: &String| start_of(column, &names).is_some() || wanted > 0 && self.is_given(column);
        (mapping.key_columns.iter().all(|choices| choices.iter().any(has)), wanted, names.len())
    }

    /// A title or a row of data may have one column's name in it, but not two.
    pub fn is_surely_header(self, cells: &[String]) -> bool {
        let keys = || self.context.mapping.key_columns.iter().flatten();
        let is_key = |cell: &String| keys().any(|key| key.len() == cell.len() && *key == folded(cell));
        (cells.iter().any(is_key) || keys().any(|key| self.is_given(key))) && matches!(self.fit(cells), (true, 2.., _))
    }

    pub fn has_time(self, cells: &[String], columns: &[String]) -> bool {
        let dates = Dates { is_table: true, ..Dates::default() };
        let is_time = |cell: &str| match &self.context.dates.format {
            Some(format) => format.read(cell).is_some(),
            None => dates.parse(cell).is_ok(),
        };
        cells.iter().zip(columns).any(|(cell, name)| self.is_key(name) && is_time(cell))
            || dates.lacks_order.into_inner()
    }

    /// Warns of the columns that a mapping uses and the table lacks, and refuses one that it has twice.
    pub fn check_columns(self, columns: &[String]) -> Result<(), String> {
        let mapping = self.context.mapping;
        for wanted in &mapping.wanted_columns {
            let start = start_of(wanted, columns);
            match columns.iter().filter(|&name| Some(name) == start).count() {
                0 if self.is_also_read_whole(wanted) => {}
                0 if !mapping.is_native() && !self.is_given(wanted) => self.context.warn(lack_of(wanted)),
                0 | 1 => {}
                _ => return Err(format!("two columns are named \"{}\"", start.unwrap_or(wanted))),
            }
        }
        Ok(())
    }

    /// Says which column it lacks, if no record of this table could be read.
    pub fn lacks_key(self, columns: &[String]) -> Option<String> {
        let has = |key: &String| start_of(key, columns).is_some() || self.is_given(key);
        let lacking = self.context.mapping.key_columns.iter().find(|choices| !choices.iter().any(has))?;
        let key = lacking.first()?;
        Some(if self.context.mapping.is_native() {
            format!("has no column \"{key}\", so it needs a mapping")
        } else {
            lack_of(key)
        })
    }

    /// Warns of a path that leads into a column whose first rows have text, but no JSON.
    pub fn check_embedded<'r>(self, columns: &[String], top: impl Iterator<Item = &'r [String]> + Clone) {
        for path in self.context.mapping.wanted_columns.iter().filter(|path| !self.is_also_read_whole(path)) {
            let Some(column) = start_of(path, columns).filter(|&column| column != path) else { continue };
            let index = columns.iter().position(|name| name == column).unwrap_or_default();
            let cells = top.clone().filter_map(|cells| cells.get(index));
            let mut filled = cells.filter(|cell| !Node::Cell(cell).is_blank()).peekable();
            if filled.peek().is_some() && !filled.any(|cell| starts_like_json(cell)) {
                let lack = lack_of(path);
                self.context
                    .warn(format!("{lack}, and the first rows hold no JSON under \"{}\"", shortened(column, 60)));
            }
        }
    }

    /// Whether the mapping also reads the column that `path` leads into as plain text, and so expects either.
    fn is_also_read_whole(self, path: &str) -> bool {
        self.context.mapping.wanted_columns.iter().any(|column| leads_into(path, column))
    }

    /// Removes the header from `top`, and the titles above it. A record above it stays, as a fault.
    pub fn take_header(self, top: &mut Vec<Cells>) -> Result<Arc<[String]>, InputError> {
        let (index, columns) = self.find_header(top)?;
        let number = top[index].number;
        let refuse = |cause: String| InputError::at(&self.context.name, number, cause);
        self.check_columns(&columns).map_err(refuse)?;
        if top[index].doubts.iter().any(|(_, doubt)| matches!(doubt, Doubt::NoResult(_))) {
            return Err(refuse(Doubt::NO_RESULT.to_owned()));
        }
        let data = top.split_off(index + 1);
        top.pop();
        let filled = |cells: &[String]| cells.iter().filter(|cell| !cell.is_empty()).count();
        let mut first_unread = None;
        for mut row in std::mem::take(top) {
            // A title is a cell or two. Anything wider may be an event, and is not dropped in silence.
            match &row.cells {
                Ok(cells) if filled(cells) < filled(&columns).clamp(2, 3) => {}
                Ok(cells) if self.has_time(cells, &columns) => {
                    let cause = format!("this row looks like a record, but is above the header, on line {number}");
                    row.cells = Err(Damage::of_cells(cause, cells));
                    top.push(row);
                }
                _ => first_unread = first_unread.or(Some(row.number)),
            }
        }
        if let Some(line) = first_unread {
            self.context.warn(format!("line {line} is above the header, on line {number}, and was not read"));
        }
        top.extend(data);
        Ok(columns)
    }

    /// The header's place in `top`, and the names in it.
    fn find_header(self, top: &[Cells]) -> Result<(usize, Arc<[String]>), InputError> {
        let (name, mapping) = (&self.context.name, self.context.mapping);
        let candidates = top.iter().enumerate().filter_map(|(index, row)| Some((index, row.cells.as_ref().ok()?)));
        let first = candidates.clone().find(|(_, cells)| self.is_surely_header(cells));
        let best = first.or_else(|| candidates.rev().max_by_key(|(_, cells)| self.fit(cells)));
        if let Some((index, cells)) = best.filter(|(_, cells)| self.fit(cells).0) {
            return Ok((index, cells.iter().map(|cell| folded(cell)).collect()));
        }
        if let Some(row) = top.iter().find(|row| row.cells.as_ref().is_err_and(|it| it.cause == ROW_TOO_WIDE)) {
            return Err(InputError::at(name, row.number, ROW_TOO_WIDE));
        }
        let wanted = quoted(mapping.key_columns.iter().filter_map(|choices| choices.first()));
        let hint =
            if mapping.is_native() { "; for other columns, draft a mapping with `probity map suggest`" } else { "" };
        if self.is_key(TAKEN) {
            return Err(InputError::whole(name, lack_of(TAKEN)));
        }
        let cause = format!("not JSON, and no row near the top is a header with the columns {wanted}{hint}");
        Err(InputError::at(name, best.map_or(1, |(index, _)| top[index].number), cause))
    }
}

/// The column that `path` names, or else the one whose JSON it leads into.
fn start_of<'c>(path: &str, columns: &'c [String]) -> Option<&'c String> {
    columns.iter().filter(|&column| column == path || leads_into(path, column)).max_by_key(|column| column.len())
}

fn lack_of(column: &str) -> String {
    let hint = if column == TAKEN { format!("; {TAKEN_HINT}") } else { String::new() };
    format!("has no column \"{}\", which the mapping uses{hint}", shortened(column, 60))
}
