//! Excel workbooks.

mod formats;
mod package;

use std::collections::BTreeMap;
use std::error::Error;
use std::fs::File;
use std::io::{self, BufReader};

use calamine::{CellErrorType, DataRef, Dimensions, Reader, Xlsx, XlsxFormulaMetadata};
use formats::NumberFormat;
use probity_model::text::{quoted, shortened};

use super::cells::{Cells, Doubt};
use super::guard::guarded;
use super::header::{ExpectedColumns, HEADER_SEARCH_ROWS};
use super::table::{self, EmptyCells};
use crate::InputError;
use crate::bytes::decode::too_compressed;
use crate::error::Stop;
use crate::limits::{MAX_COLUMNS, MAX_LINE_BYTES, ROW_TOO_LONG};
use crate::names::trimmed;
use crate::record::{Damage, Records};

/// What a cell is taken to cost beyond its text, so that merged ones are not free.
const CELL_BYTES: usize = 8;

/// The rows that are not empty, by number.
type Sheet = BTreeMap<u32, Row>;

#[derive(Default)]
struct Row {
    /// Those that are not empty, each with its column.
    cells: Vec<(u32, String)>,
    /// Each with its column.
    doubts: Vec<(usize, Doubt)>,
}

impl Row {
    fn dense(&self) -> Result<Vec<String>, Damage> {
        let damage = |cause| {
            let cells = self.cells.iter().map(|(column, text)| format!("{column}={}", shortened(text, 1000)));
            Damage::of_cells(cause, &Vec::from_iter(cells))
        };
        if self.cells.iter().map(|(_, text)| text.len()).sum::<usize>() > MAX_LINE_BYTES {
            return Err(damage(ROW_TOO_LONG));
        }
        let mut row = vec![String::new(); self.width()];
        for (column, text) in &self.cells {
            row[*column as usize].clone_from(text);
        }
        Ok(row)
    }

    fn width(&self) -> usize {
        self.cells.iter().map(|&(column, _)| column as usize + 1).max().unwrap_or(0)
    }
}

/// The bytes that a workbook may still take up. Many cells can share one long string.
struct Budget(u64);

impl Budget {
    fn spend(&mut self, bytes: usize) -> io::Result<()> {
        self.0 = self.0.checked_sub(bytes as u64).ok_or_else(too_compressed)?;
        Ok(())
    }
}

pub(super) fn records<'a>(file: File, expected: ExpectedColumns<'a>) -> Result<Records<'a>, Stop> {
    let context = expected.context;
    let refuse = |cause: String| InputError::whole(&context.name, cause);
    let sheets = guarded(|| read(file, context.mapping.sheet.as_deref()).map_err(|error| error.to_string()));
    let mut sheets = sheets.map_err(|cause| refuse(format!("cannot be read as a workbook: {cause}")))?;
    let has_header =
        |sheet: &Sheet| sheet.values().take(HEADER_SEARCH_ROWS).flat_map(Row::dense).any(|row| expected.fit(&row).0);
    sheets.retain(|(_, sheet)| !sheet.is_empty());
    sheets.sort_by_cached_key(|(_, sheet)| !has_header(sheet));
    if sheets.get(1).is_some_and(|(_, second)| has_header(second)) && !context.mapping.key_columns.is_empty() {
        let names = quoted(sheets.iter().filter(|(_, sheet)| has_header(sheet)).map(|(name, _)| name));
        return Err(refuse(format!(
            "the sheets {names} all hold records; save each as a file, or set `sheet` in a mapping"
        ))
        .into());
    }
    if sheets.len() > 1 {
        context.warn(format!(
            "only the sheet \"{}\" was read, not {}",
            sheets[0].0,
            quoted(sheets[1..].iter().map(|(name, _)| name))
        ));
    }
    let rows = sheets.into_iter().take(1).flat_map(|(_, sheet)| sheet);
    let rows = rows.map(|(index, row)| {
        Ok(Cells { number: u64::from(index) + 1, cells: row.dense(), doubts: row.doubts, is_ended: true })
    });
    table::records(rows, EmptyCells::Omitted, expected)
}

fn read(mut file: File, wanted: Option<&str>) -> Result<Vec<(String, Sheet)>, Box<dyn Error>> {
    let package = package::inspect(&mut file)?;
    let mut budget = Budget(package.limit);
    let mut workbook = Xlsx::new(BufReader::new(file))?;
    let names = wanted.map_or_else(|| workbook.sheet_names(), |name| vec![name.to_owned()]);
    let mut sheets = Vec::new();
    for name in names {
        let mut cells = match workbook.worksheet_cells_reader(&name) {
            Err(calamine::XlsxError::NotAWorksheet(_)) => continue,
            cells => cells?,
        };
        let mut sheet = Sheet::new();
        while let Some(cell) = cells.next_cell_with_formula_metadata()? {
            let ((row, column), text) = (cell.pos, text(&cell.value));
            budget.spend(text.len())?;
            if column as usize >= MAX_COLUMNS {
                return Err("it has a cell past the last column that a sheet can have".into());
            }
            if let Some(doubt) = doubt(&cell.value, &text, cell.formula, package.awaits_calculation) {
                budget.spend(CELL_BYTES)?;
                sheet.entry(row).or_default().doubts.push((column as usize, doubt));
            }
            if !text.is_empty() {
                sheet.entry(row).or_default().cells.push((column, text));
            }
        }
        drop(cells);
        doubt_formatted_cells(&mut workbook, &name, &mut sheet, &mut budget)?;
        for region in workbook.merge_cells_by_sheet_name(&name)? {
            fill_down(&mut sheet, region, &mut budget)?;
        }
        budget.spend(sheet.values().map(Row::width).sum())?;
        sheets.push((name, sheet));
    }
    Ok(sheets)
}

fn doubt(
    value: &DataRef<'_>,
    text: &str,
    formula: Option<XlsxFormulaMetadata>,
    awaits_calculation: bool,
) -> Option<Doubt> {
    // A library writes a formula without working it out. It gives no result, or a stand-in.
    let is_stand_in = matches!(text, "" | "0") || matches!(value, DataRef::DateTime(moment) if moment.as_f64() == 0.0);
    let lacks_result = *value == DataRef::Empty || awaits_calculation && is_stand_in;
    match (formula, value) {
        (Some(XlsxFormulaMetadata::Normal { formula } | XlsxFormulaMetadata::Shared { formula, .. }), _)
            if lacks_result =>
        {
            Some(Doubt::NoResult(formula))
        }
        (Some(_), _) if lacks_result => Some(Doubt::NoResult(String::new())),
        (_, DataRef::DateTime(_)) => Some(Doubt::Date),
        // The usual ones are refused where an event would take them, as they are in CSV.
        (_, DataRef::Error(error)) => {
            use CellErrorType::{Div0, NA, Name, Num, Ref, Value};
            (!matches!(error, Div0 | NA | Name | Num | Ref | Value)).then_some(Doubt::Error)
        }
        _ => None,
    }
}

/// Notes each cell that shows something else than it holds. That takes a second pass, which few sheets need.
fn doubt_formatted_cells(
    workbook: &mut Xlsx<BufReader<File>>,
    name: &str,
    sheet: &mut Sheet,
    budget: &mut Budget,
) -> Result<(), Box<dyn Error>> {
    let mut cells = workbook.worksheet_cells_reader(name)?;
    let codes = cells.styles().iter().map(|style| style.number_format.as_ref().map_or("", |it| &it.format_code));
    let formats = Vec::from_iter(codes.map(|code| Some((NumberFormat::parse(code)?, code.len()))));
    if formats.iter().all(Option::is_none) {
        return Ok(());
    }
    while let Some((cell, style)) = cells.next_cell_with_style_id()? {
        let Some(Some((format, cost))) = formats.get(style) else { continue };
        let is_number = match cell.get_value() {
            DataRef::Int(_) | DataRef::Float(_) => true,
            DataRef::String(_) | DataRef::SharedString(_) => false,
            _ => continue,
        };
        let ((row, column), held) = (cell.get_position(), text(cell.get_value()));
        budget.spend(*cost)?;
        if let Some(shown) = format.shown(&held, is_number).filter(|_| !held.is_empty()) {
            sheet.entry(row).or_default().doubts.push((column as usize, Doubt::Shown(shown)));
        }
    }
    Ok(())
}

/// A merged cell shows in all its rows, but only the first holds its value.
fn fill_down(sheet: &mut Sheet, region: Dimensions, budget: &mut Budget) -> io::Result<()> {
    let ((top, column), (bottom, _)) = (region.start, region.end);
    let cells = sheet.get(&top).filter(|_| bottom > top).map_or(&[][..], |row| &row.cells);
    budget.spend(cells.len())?;
    let Some(cell) = cells.iter().find(|(at, _)| *at == column).cloned() else { return Ok(()) };
    for (_, row) in sheet.range_mut(top + 1..=bottom) {
        budget.spend(CELL_BYTES + cell.1.len())?;
        row.cells.push(cell.clone());
    }
    Ok(())
}

fn text(value: &DataRef<'_>) -> String {
    match value {
        DataRef::Empty => String::new(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => trimmed(text).to_owned(),
        DataRef::SharedString(text) => trimmed(text).to_owned(),
        DataRef::Int(number) => number.to_string(),
        // Past 15 digits a spreadsheet has dropped some. This form makes an identifier's reader say so.
        DataRef::Float(number) if number.abs() >= 1e15 => format!("{number:.14E}"),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::Error(error) => error.to_string(),
        DataRef::DateTime(moment) => {
            let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
            let (date, clock) =
                (format!("{year:04}-{month:02}-{day:02}"), format!("{hour:02}:{minute:02}:{second:02}.{milli:03}"));
            // A date or a time of day alone stays so, for a mapping that joins two columns.
            match moment.as_f64() {
                days if days < 1.0 => clock,
                days if days.fract() == 0.0 => date,
                _ => format!("{date} {clock}"),
            }
        }
    }
}
