//! Checks the sizes that a Parquet file declares, before the `parquet` crate trusts them.
//!
//! That crate recurses and allocates as the file tells it to, and neither failure can be caught.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};

use parquet::file::metadata::ParquetMetaData;

use super::thrift::{damaged, walk};
use crate::MAX_DEPTH;
use crate::bytes::decode::too_compressed;

/// The most that the footer or one page may hold. Each is read into memory.
const MAX_PART_BYTES: u64 = 256 << 20;
/// What a value is taken to cost however well it is packed, so that a run of nulls is not free.
const VALUE_BYTES: u64 = 4;
const DICTIONARY_PAGE: u64 = 2;

fn too_large() -> io::Error {
    io::Error::other(format!("its footer or one of its pages is over the limit of {} MiB", MAX_PART_BYTES >> 20))
}

pub(super) fn footer(file: &File) -> io::Result<()> {
    let (mut input, mut tail) = (BufReader::new(file), [0; 8]);
    input.seek(SeekFrom::End(-8)).and_then(|_| input.read_exact(&mut tail)).map_err(|_| damaged())?;
    let [a, b, c, d, b'P', b'A', b'R', b'1'] = tail else { return Err(damaged()) };
    let length = u32::from_le_bytes([a, b, c, d]);
    input.seek(SeekFrom::End(-8 - i64::from(length))).map_err(|_| damaged())?;
    if u64::from(length) > MAX_PART_BYTES {
        return Err(too_large());
    }
    // The schema is a flat list of nodes, each with its number of children. These have yet to come.
    let (mut awaited, mut depth) = (Vec::<i64>::new(), 0);
    walk(&mut input.take(length.into()), &mut |path, number| match (path, number) {
        ([2], None) => {
            while awaited.last() == Some(&0) {
                awaited.pop();
            }
            if let Some(children) = awaited.last_mut() {
                *children -= 1;
            }
        }
        ([2, 5], Some(children @ 1..)) if depth <= MAX_DEPTH => {
            awaited.push(children);
            depth = depth.max(awaited.len());
        }
        _ => {}
    })?;
    match depth {
        _ if depth > MAX_DEPTH => {
            Err(io::Error::other(format!("its columns nest past the limit of {MAX_DEPTH} levels")))
        }
        _ if awaited.iter().any(|&children| children != 0) => Err(damaged()),
        _ => Ok(()),
    }
}

/// Checks that the pages unpack within `budget`, and hold just the rows that their groups count. Returns the sum of those.
pub(super) fn pages(file: &File, about: &ParquetMetaData, mut budget: u64) -> io::Result<i64> {
    let (mut input, mut rows) = (BufReader::new(file), 0_i64);
    for group in about.row_groups() {
        rows = rows.saturating_add(group.num_rows());
        for column in group.columns().iter().filter(|_| group.num_rows() != 0) {
            let ((mut at, length), mut values) = (column.byte_range(), 0);
            let end = at.saturating_add(length);
            while at < end {
                let page = page_at(&mut input, at)?;
                let cost = page.unpacked.max(VALUE_BYTES.saturating_mul(page.values.max(page.entries)));
                budget = budget.checked_sub(cost).ok_or_else(too_compressed)?;
                if cost > MAX_PART_BYTES {
                    return Err(too_large());
                }
                at = input.stream_position()?.saturating_add(page.packed);
                values += page.values as i64;
            }
            let is_list = column.column_descr().max_rep_level() > 0;
            if values != column.num_values() || !is_list && values != group.num_rows() {
                return Err(damaged());
            }
        }
    }
    Ok(rows)
}

#[derive(Default)]
pub(super) struct Page {
    pub is_dictionary: bool,
    unpacked: u64,
    pub packed: u64,
    pub values: u64,
    /// Of a dictionary.
    pub entries: u64,
}

/// Reads the header at `at`, and stops after it.
pub(super) fn page_at(input: &mut BufReader<&File>, at: u64) -> io::Result<Page> {
    let mut page = Page::default();
    input.seek(SeekFrom::Start(at))?;
    walk(input, &mut |path, number| match (path, number.map(i64::unsigned_abs)) {
        ([1], Some(kind)) => page.is_dictionary = kind == DICTIONARY_PAGE,
        ([2], Some(size)) => page.unpacked = size,
        ([3], Some(size)) => page.packed = size,
        ([5 | 8, 1], Some(count)) => page.values = count,
        ([7, 1], Some(count)) => page.entries = count,
        _ => {}
    })?;
    Ok(page)
}
