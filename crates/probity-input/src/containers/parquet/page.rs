//! One page of a column. It is read in sequence, and unpacked by whichever thread first needs it.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use bytes::Bytes;
use parquet::basic::{Compression, Encoding};
use parquet::column::page::{Page, PageReader};
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::serialized_reader::SerializedPageReader;
use parquet::schema::types::{ColumnDescPtr, TypePtr};

use super::runs;
use super::texts::Texts;
use crate::containers::guard::guarded;

/// A page is unpacked whole, and a run of nulls takes almost no room in the file.
const MAX_VALUES: usize = 4 << 20;

/// One column of one row group.
pub(super) struct Column {
    pub about: ColumnDescPtr,
    /// The type that the file gives it.
    pub own_type: TypePtr,
    pub compression: Compression,
}

pub(super) struct PackedPage {
    column: Arc<Column>,
    /// With its header.
    bytes: Bytes,
    /// The number of its values that was vetted.
    count: u64,
    dictionary: Option<Arc<PackedPage>>,
    is_started: AtomicBool,
    /// None if it is damaged or unusual.
    cells: OnceLock<Option<Cells>>,
}

pub(super) struct Cells {
    /// Its own, or its dictionary's.
    pub texts: Arc<Texts>,
    /// Each row's, among those.
    pub indexes: Vec<u32>,
}

impl PackedPage {
    pub fn new(column: Arc<Column>, bytes: Vec<u8>, count: u64, dictionary: Option<Arc<PackedPage>>) -> PackedPage {
        PackedPage { column, bytes: bytes.into(), count, dictionary, is_started: false.into(), cells: OnceLock::new() }
    }

    /// Unpacks it unless another thread has started to.
    pub fn prepare(&self) {
        if !self.is_started.swap(true, Relaxed) {
            self.cells();
        }
    }

    /// It waits for a thread that is unpacking it.
    pub fn cells(&self) -> Option<&Cells> {
        self.cells.get_or_init(|| guarded(|| Ok(self.unpack())).ok().flatten()).as_ref()
    }

    fn unpack(&self) -> Option<Cells> {
        let Column { about, own_type, compression } = &*self.column;
        let alone = ColumnChunkMetaData::builder(about.clone()).set_compression(*compression).set_data_page_offset(0);
        let alone = alone.set_total_compressed_size(self.bytes.len() as i64).build().ok()?;
        let page =
            SerializedPageReader::new(Arc::new(self.bytes.clone()), &alone, 0, None).ok()?.get_next_page().ok()??;
        let (rows, encoding, is_optional) = (page.num_values() as usize, page.encoding(), about.max_def_level() > 0);
        if rows as u64 != self.count || rows > MAX_VALUES {
            return None;
        }
        let (page, levels) = match page {
            Page::DictionaryPage { buf, encoding: Encoding::PLAIN | Encoding::PLAIN_DICTIONARY, .. } => {
                let texts = Texts::of(buf, 0, rows, Encoding::PLAIN, about, own_type)?;
                return Some(Cells { texts: Arc::new(texts), indexes: Vec::new() });
            }
            Page::DataPage { buf, .. } if !is_optional => (buf, 0..0),
            Page::DataPage { buf, def_level_encoding: Encoding::RLE, .. } => {
                let length = u32::from_le_bytes(*buf.first_chunk()?) as usize;
                (buf, 4..4 + length)
            }
            Page::DataPageV2 { buf, rep_levels_byte_len: before, def_levels_byte_len: length, .. } => {
                (buf, before as usize..before as usize + length as usize)
            }
            Page::DictionaryPage { .. } | Page::DataPage { .. } => return None,
        };
        // A row's level is 1 if it has a value, and 0 if it is null.
        let packed_levels = page.get(levels.clone())?;
        let mut indexes = if is_optional { runs::unpack(packed_levels, 1, rows)? } else { vec![1; rows] };
        let count = indexes.iter().map(|&level| level as usize).sum();
        if indexes.iter().fold(0, |all, level| all | level) > 1 {
            return None;
        }
        let (texts, mut of_values) = match encoding {
            Encoding::PLAIN_DICTIONARY | Encoding::RLE_DICTIONARY => {
                let texts = self.dictionary.as_ref()?.cells()?.texts.clone();
                let (&width, packed) = page[levels.end..].split_first().unwrap_or((&0, &[]));
                let of_values = runs::unpack(packed, width.into(), count)?;
                let is_whole = of_values.iter().copied().max().is_none_or(|last| last < texts.null());
                is_whole.then_some((texts, of_values))?
            }
            _ => {
                (Arc::new(Texts::of(page, levels.end, count, encoding, about, own_type)?), (0..count as u32).collect())
            }
        };
        if count == rows {
            return Some(Cells { texts, indexes: of_values });
        }
        of_values.push(texts.null());
        let mut next = 0;
        for index in &mut indexes {
            let level = *index as usize;
            *index = of_values[std::hint::select_unpredictable(level == 1, next, count)];
            next += level;
        }
        Some(Cells { texts, indexes })
    }
}
