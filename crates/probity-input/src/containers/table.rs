//! Rows of cells to records. Passes over what is not data, and refuses a row that could be misread.

use std::sync::Arc;

use probity_model::text::shortened;

use super::cells::{Cells, Doubt};
use super::header::{ExpectedColumns, HEADER_SEARCH_ROWS};
use crate::InputError;
use crate::error::Stop;
use crate::limits::MAX_COLUMNS;
use crate::names::folded;
use crate::record::{Damage, Entry, Record, Records, Row};

/// PostgreSQL's csvlog has long had these 23 columns, and its later releases add up to three.
const CSVLOG_LAST_OLD_COLUMN: (usize, &str) = (22, "application_name");
const CSVLOG_WIDTH: usize = 26;

/// What a format does with the empty cells at the end of a row.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum EmptyCells {
    Written,
    Omitted,
}

#[derive(Clone)]
pub(super) struct Table<'a> {
    expected: ExpectedColumns<'a>,
    pub columns: Arc<[String]>,
    empty_cells: EmptyCells,
    /// A row with more cells has probably been cut at a delimiter inside one of them.
    width: usize,
    /// A row with more cells is named in a warning. None once one has been.
    known_width: Option<usize>,
}

pub(super) fn records<'a>(
    mut rows: impl Iterator<Item = Result<Cells, Stop>> + Send + 'a,
    empty_cells: EmptyCells,
    expected: ExpectedColumns<'a>,
) -> Result<Records<'a>, Stop> {
    let (table, top) = start(&mut rows, empty_cells, expected)?;
    Ok(table.records(top.into_iter().map(Ok).chain(rows)))
}

/// Finds the columns. Returns the table, and the rows of data that were read to do so.
pub(super) fn start<'a>(
    rows: impl Iterator<Item = Result<Cells, Stop>>,
    empty_cells: EmptyCells,
    expected: ExpectedColumns<'a>,
) -> Result<(Table<'a>, Vec<Cells>), Stop> {
    let mut top = rows.take(HEADER_SEARCH_ROWS).collect::<Result<Vec<_>, _>>()?;
    let table = match &expected.context.mapping.columns {
        Some(columns) => Table::headerless(columns.clone(), &top, empty_cells, expected),
        None => {
            let is_empty = top.iter().all(Cells::is_blank) && top.len() < HEADER_SEARCH_ROWS;
            let columns = if is_empty { Arc::new([]) } else { expected.take_header(&mut top)? };
            Table { expected, width: columns.len(), columns, empty_cells, known_width: None }
        }
    };
    expected.check_embedded(&table.columns, top.iter().filter_map(|row| row.cells.as_deref().ok()));
    Ok((table, top))
}

impl<'a> Table<'a> {
    pub fn records(mut self, rows: impl Iterator<Item = Result<Cells, Stop>> + Send + 'a) -> Records<'a> {
        Box::new(rows.filter_map(move |row| row.and_then(|row| self.entry(row)).transpose()))
    }

    /// Whether the row has cells that no column names, and that the table has yet to warn of.
    pub fn would_warn_of(&self, row: &Cells) -> bool {
        let has_more_than = |width| row.cells.iter().flatten().skip(width).any(|cell| !cell.is_empty());
        self.known_width.is_some_and(has_more_than)
    }

    /// A mapping may name only the first columns. The table is then as wide as its narrowest row that has those.
    fn headerless(
        columns: Arc<[String]>,
        top: &[Cells],
        empty_cells: EmptyCells,
        expected: ExpectedColumns<'a>,
    ) -> Table<'a> {
        let (place, name) = CSVLOG_LAST_OLD_COLUMN;
        let is_csvlog = columns.get(place).is_some_and(|column| column == name);
        let known_width = if is_csvlog { columns.len().max(CSVLOG_WIDTH) } else { columns.len() };
        let rows = top.iter().filter_map(|row| row.cells.as_ref().ok().filter(|_| !row.is_blank()));
        let widths = rows.filter(|cells| !is_header(cells, &columns)).map(Vec::len);
        let narrowest = widths.filter(|&width| width >= columns.len()).min().unwrap_or(0);
        // A workbook has no delimiter to go astray. With no columns at all, a mapping is being drafted.
        let is_any_width = empty_cells == EmptyCells::Omitted || columns.is_empty();
        let width = if is_any_width { MAX_COLUMNS } else { narrowest.max(known_width) };
        Table { expected, known_width: (!columns.is_empty()).then_some(known_width), columns, empty_cells, width }
    }

    /// None for a blank row, or a repeat of the header, which joining exports leaves.
    pub fn entry(&mut self, row: Cells) -> Result<Option<Entry>, Stop> {
        let Cells { number, cells, doubts, is_ended } = row;
        let cells = match cells {
            Ok(cells) => cells,
            Err(damage) => return Ok(Some((number, Err(damage)))),
        };
        if let Some(damage) = self.doubted(&cells, &doubts) {
            return Ok(Some((number, Err(damage))));
        }
        if cells.iter().all(String::is_empty) || is_header(&cells, &self.columns) {
            return Ok(None);
        }
        // Skipping this row alone would read the rest under the wrong names.
        if self.expected.is_surely_header(&cells) && !self.expected.has_time(&cells, &self.columns) {
            let cause = "this row is a second header, with other columns; give each table as a file of its own";
            return Err(InputError::at(&self.expected.context.name, number, cause).into());
        }
        Ok(Some((number, self.record(number, cells, is_ended))))
    }

    fn record(&mut self, number: u64, cells: Vec<String>, is_ended: bool) -> Result<Record, Damage> {
        let (context, count, named) = (self.expected.context, cells.len(), self.columns.len());
        let has_more_than = |width: usize| cells.iter().skip(width).any(|cell| !cell.is_empty());
        if has_more_than(self.width) {
            let cause = match context.mapping.columns {
                None => format!("the row has {count} cells and the header {named}; is a cell missing its quotes?"),
                Some(_) => format!(
                    "the row has {count} cells and the mapping names {named}; is a cell missing its quotes? \
                    If not, name every column in `columns`"
                ),
            };
            return Err(Damage::of_cells(cause, &cells));
        }
        if self.known_width.is_some_and(has_more_than) {
            self.known_width = None;
            context.warn(format!(
                "line {number} has {count} cells, and only the {named} that the mapping names were read; \
                name every column in `columns`"
            ));
        }
        let lacks_cells = self.columns.iter().skip(count).any(|name| !name.is_empty());
        if !is_ended && lacks_cells {
            return Err(Damage::of_cells(format!("the file ends after {count} of this row's {named} cells"), &cells));
        }
        let is_cut_short = lacks_cells && self.empty_cells == EmptyCells::Written;
        Ok(Record::Row(Row { columns: self.columns.clone(), cells, is_cut_short }))
    }

    /// The fault of a row in which a cell that is read may not mean what it holds.
    fn doubted(&self, cells: &[String], doubts: &[(usize, Doubt)]) -> Option<Damage> {
        let cause = doubts.iter().find_map(|(index, doubt)| {
            self.cause(doubt, self.columns.get(*index)?, cells.get(*index).map_or("", String::as_str))
        });
        let mut damage = Damage::of_cells(cause?, cells);
        for (_, doubt) in doubts {
            if let Doubt::NoResult(text) | Doubt::Shown(text) = doubt {
                damage.content.extend(format!("\0{text}").bytes());
            }
        }
        Some(damage)
    }

    fn cause(&self, doubt: &Doubt, column: &str, held: &str) -> Option<String> {
        let mapping = self.expected.context.mapping;
        let is_native = |names: &[&str]| mapping.is_native() && names.contains(&column);
        let remedy = "store the column as text";
        match doubt {
            Doubt::Date if is_native(&["subject"]) => {
                Some(format!("the subject in this row is a date, which a spreadsheet has spoilt; {remedy}"))
            }
            Doubt::Date => None,
            _ if !mapping.reads_cells_of(column) => None,
            Doubt::NoResult(_) => Some(Doubt::NO_RESULT.to_owned()),
            Doubt::Error => Some(format!("the cell under \"{column}\" is the error {}; mend it", shortened(held, 60))),
            Doubt::Shown(_) if mapping.is_time_column(column) || is_native(&["id", "reason"]) => None,
            Doubt::Shown(shown) => Some(format!(
                "the cell under \"{column}\" holds {} but its format shows {}, and either could be meant; {remedy}",
                shortened(held, 60),
                shortened(shown, 60)
            )),
        }
    }
}

fn is_header(cells: &[String], columns: &[String]) -> bool {
    let is_named = |(index, cell): (usize, &String)| folded(cell) == columns.get(index).map_or("", String::as_str);
    cells.iter().enumerate().all(is_named) && columns.iter().skip(cells.len()).all(String::is_empty)
}
