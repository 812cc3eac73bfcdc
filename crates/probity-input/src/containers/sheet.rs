//! Excel workbooks.

use std::collections::BTreeMap;
use std::error::Error;
use std::fs::File;
use std::io::{self, BufReader, Read};

use calamine::{DataRef, Reader, Xlsx};
use probity_model::text::quoted;

use super::Records;
use super::guard::guarded;
use super::table::{self, Cells, HEADER_SEARCH_ROWS};
use crate::InputError;
use crate::bytes::decode::{FREE_BYTES, MAX_EXPANSION, too_compressed};
use crate::error::Stop;
use crate::reader::Context;
use crate::record::trimmed;

/// The most that a workbook may unpack to. It is read into memory.
const MAX_UNPACKED: u64 = 512 << 20;
/// Excel's own limit.
const MAX_COLUMNS: u32 = 16_384;

/// By row, the cells that are not empty, each with its column.
type Sheet = BTreeMap<u32, Vec<(u32, String)>>;

pub(crate) fn records<'a>(file: File, context: &'a Context<'a>) -> Result<Records<'a>, Stop> {
    let refuse = |cause: String| InputError::whole(&context.name, cause);
    let sheets = guarded(|| read(file, context.mapping.sheet.as_deref()).map_err(|error| error.to_string()));
    let mut sheets = sheets.map_err(|cause| refuse(format!("cannot be read as a workbook: {cause}")))?;
    let has_header = |sheet: &Sheet| {
        sheet.values().take(HEADER_SEARCH_ROWS).any(|row| table::fit(&dense(row.clone()), context.mapping).0)
    };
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
    table::records(
        rows.map(|(row, cells)| Ok(Cells { number: u64::from(row) + 1, cells: Ok(dense(cells)), is_ended: true })),
        context,
    )
}

fn dense(cells: Vec<(u32, String)>) -> Vec<String> {
    let mut row = vec![String::new(); cells.iter().map(|&(column, _)| column as usize + 1).max().unwrap_or(0)];
    cells.into_iter().for_each(|(column, text)| row[column as usize] = text);
    row
}

fn read(mut file: File, wanted: Option<&str>) -> Result<Vec<(String, Sheet)>, Box<dyn Error>> {
    let mut budget = check_size(&mut file)?;
    let mut workbook = Xlsx::new(BufReader::new(file))?;
    let names = wanted.map_or_else(|| workbook.sheet_names(), |name| vec![name.to_owned()]);
    let mut sheets = Vec::new();
    for name in names {
        let mut cells = match workbook.worksheet_cells_reader(&name) {
            Err(calamine::XlsxError::NotAWorksheet(_)) => continue,
            cells => cells?,
        };
        let mut sheet = Sheet::new();
        while let Some(cell) = cells.next_cell()? {
            let ((row, column), text) = (cell.get_position(), text(cell.get_value()));
            // Many cells can share one long string.
            budget = budget.checked_sub(text.len() as u64).ok_or_else(too_compressed)?;
            if !text.is_empty() && column < MAX_COLUMNS {
                sheet.entry(row).or_default().push((column, text));
            }
        }
        sheets.push((name, sheet));
    }
    Ok(sheets)
}

/// Unpacks the file once to measure it, since the sizes that it declares may be false. Returns its limit.
fn check_size(file: &mut File) -> Result<u64, Box<dyn Error>> {
    let limit = (FREE_BYTES + MAX_EXPANSION * file.metadata()?.len()).min(MAX_UNPACKED);
    let (mut archive, mut total) = (zip::ZipArchive::new(BufReader::new(file))?, 0);
    for index in 0..archive.len() {
        total += io::copy(&mut archive.by_index(index)?.take(limit + 1), &mut io::sink())?;
        if total > limit {
            return Err(format!("it unpacks to over {} MiB; save it as CSV", limit >> 20).into());
        }
    }
    Ok(limit)
}

fn text(value: &DataRef<'_>) -> String {
    match value {
        DataRef::Empty => String::new(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => trimmed(text).to_owned(),
        DataRef::SharedString(text) => trimmed(text).to_owned(),
        DataRef::Int(number) => number.to_string(),
        // Past 15 digits a spreadsheet has dropped some. This form makes an identifier's reader say so.
        DataRef::Float(number) if number.abs() >= 1e15 => format!("{number:E}"),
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
