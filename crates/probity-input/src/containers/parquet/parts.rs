//! Cuts a Parquet file into parts that can be read apart, knowing only its footer.

use std::error::Error;
use std::io::Write;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use parquet::basic::Type as Physical;
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaData, ParquetMetaDataReader};
use serde::{Deserialize, Serialize};

use super::vet;
use crate::containers::guard::guarded;
use crate::context::Context;
use crate::names::folded;

/// Some row groups that follow each other.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ParquetPart {
    /// The parts' bytes follow each other, from the start of the file to its footer.
    pub bytes: Range<u64>,
    pub groups: Range<usize>,
    pub rows: u64,
}

/// Each has at least `least_bytes`, but for the last. `footer` is all of the file from `footer_start` on.
/// None if the file must be read whole, which also says what is wrong with it.
pub(crate) fn parts(
    footer: &[u8],
    footer_start: u64,
    least_bytes: u64,
    context: &Context<'_>,
) -> Option<Vec<ParquetPart>> {
    let about = guarded(|| read(footer).map_err(|error| error.to_string())).ok()?;
    let mut columns = about.row_groups().iter().flat_map(|group| group.columns());
    if context.dates.order.is_none() && columns.any(|column| may_need_date_order(column, context)) {
        return None;
    }
    let (mut parts, mut end) = (Vec::<ParquetPart>::new(), 0);
    for (index, group) in about.row_groups().iter().enumerate() {
        let ranges =
            guarded(|| Ok(Vec::from_iter(group.columns().iter().map(ColumnChunkMetaData::byte_range)))).ok()?;
        if parts.last().is_none_or(|last| last.bytes.end - last.bytes.start >= least_bytes) {
            parts.push(ParquetPart { bytes: end..end, groups: index..index, rows: 0 });
        }
        let part = parts.last_mut()?;
        for (start, length) in ranges.into_iter().filter(|_| group.num_rows() != 0) {
            end = end.max(Some(start).filter(|&start| start >= part.bytes.start)?.checked_add(length)?);
        }
        (part.bytes.end, part.groups.end) = (end, index + 1);
        part.rows = part.rows.checked_add(group.num_rows().try_into().ok()?)?;
    }
    parts.last_mut()?.bytes.end = Some(footer_start).filter(|&start| start >= end)?;
    let rows: i128 = parts.iter().map(|part| i128::from(part.rows)).sum();
    let is_whole = rows == about.file_metadata().num_rows().into() && parts.iter().all(|part| !part.bytes.is_empty());
    Some(parts).filter(|parts| is_whole && parts.len() > 1)
}

fn read(footer: &[u8]) -> Result<ParquetMetaData, Box<dyn Error>> {
    let mut file = tempfile::tempfile()?;
    file.write_all(footer)?;
    vet::footer(&file)?;
    Ok(ParquetMetaDataReader::new().parse_and_finish(&file)?)
}

/// Only the whole of a log shows whether the day or the month comes first.
fn may_need_date_order(column: &ColumnChunkMetaData, context: &Context<'_>) -> bool {
    let is_read =
        column.column_path().parts().first().is_some_and(|name| context.mapping.reads_cells_of(&folded(name)));
    if !is_read || column.column_type() != Physical::BYTE_ARRAY || context.dates.format.is_some() {
        return false;
    }
    let Some(statistics) = column.statistics() else { return true };
    for bound in [statistics.min_bytes_opt(), statistics.max_bytes_opt()].into_iter().flatten() {
        // Whether it is a time at all does not matter.
        let _ = context.dates.read(&String::from_utf8_lossy(bound));
    }
    context.dates.lacks_order.load(Relaxed)
}
