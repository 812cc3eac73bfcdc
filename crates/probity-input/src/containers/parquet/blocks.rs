//! Some columns of a flat Parquet table, a few thousand rows at a time.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use parquet::file::metadata::RowGroupMetaData;
use parquet::schema::types::TypePtr;
use probity_model::Batch;

use super::page::{Cells, Column, PackedPage};
use super::texts::Texts;
use super::thrift::damaged;
use super::vet;
use crate::limits::MAX_LINE_BYTES;

/// A block's places must fit 32 bits, and a dictionary lets many rows share one long text.
const MAX_BLOCK_BYTES: usize = 256 << 20;
const USUAL_CELL_BYTES: usize = 64;

/// It only reads the file, since the threads take their turns at that.
pub(in crate::containers) struct Blocks {
    file: File,
    groups: std::vec::IntoIter<RowGroupMetaData>,
    /// Each with its place among the file's, and the type that the file gives it.
    columns: Vec<(usize, TypePtr)>,
    /// For those columns in the current row group.
    cursors: Vec<Cursor>,
    rows_left_in_group: usize,
    next_row: u64,
    block_rows: usize,
    /// The bytes that the rest may unpack to.
    budget: Arc<AtomicU64>,
}

struct Cursor {
    column: Arc<Column>,
    /// The bytes of the file that have its later pages.
    unread: Range<u64>,
    dictionary: Option<Arc<PackedPage>>,
    page: Option<Arc<PackedPage>>,
    /// Those of that page that no block has yet.
    rows: Range<usize>,
}

/// Rows that lie in one page of each column.
pub(in crate::containers) struct Block {
    pub first_row: u64,
    pub rows: usize,
    /// Each with the place of the first row in it.
    pages: Vec<(Arc<PackedPage>, usize)>,
    budget: Arc<AtomicU64>,
}

impl Blocks {
    /// The `groups` must have been vetted.
    pub(super) fn new(
        file: File,
        groups: Vec<RowGroupMetaData>,
        columns: Vec<(usize, TypePtr)>,
        block_rows: usize,
        budget: u64,
    ) -> Blocks {
        let (groups, budget) = (groups.into_iter(), Arc::new(budget.into()));
        Blocks { file, groups, columns, cursors: Vec::new(), rows_left_in_group: 0, next_row: 1, block_rows, budget }
    }

    /// After an error, reading by row says what is wrong, if anything is.
    pub fn next(&mut self) -> io::Result<Option<Block>> {
        while self.rows_left_in_group == 0 {
            self.cursors.clear();
            let Some(group) = self.groups.next() else { return Ok(None) };
            self.rows_left_in_group = usize::try_from(group.num_rows()).map_err(|_| damaged())?;
            for (index, own_type) in self.columns.iter().filter(|_| group.num_rows() > 0) {
                let chunk = group.columns().get(*index).ok_or_else(damaged)?;
                let (start, length) = chunk.byte_range();
                let column = Column {
                    about: chunk.column_descr_ptr(),
                    own_type: own_type.clone(),
                    compression: chunk.compression(),
                };
                let unread = start..start.saturating_add(length);
                self.cursors.push(Cursor {
                    column: Arc::new(column),
                    unread,
                    dictionary: None,
                    page: None,
                    rows: 0..0,
                });
            }
        }
        let (first_row, mut rows) = (self.next_row, self.rows_left_in_group.min(self.block_rows));
        for cursor in &mut self.cursors {
            while cursor.rows.is_empty() {
                cursor.read_page(&self.file)?;
            }
            rows = rows.min(cursor.rows.len());
        }
        let mut pages = Vec::new();
        for cursor in &mut self.cursors {
            pages.push((cursor.page.clone().ok_or_else(damaged)?, cursor.rows.start));
            cursor.rows.start += rows;
        }
        self.rows_left_in_group -= rows;
        self.next_row += rows as u64;
        Ok(Some(Block { first_row, rows, pages, budget: self.budget.clone() }))
    }
}

impl Cursor {
    fn read_page(&mut self, file: &File) -> io::Result<()> {
        let (start, mut input) = (self.unread.start, BufReader::with_capacity(1024, file));
        let header = vet::page_at(&mut input, start)?;
        let end = input.stream_position()?.saturating_add(header.packed);
        if end > self.unread.end.min(file.metadata()?.len()) {
            return Err(damaged());
        }
        let mut bytes = Vec::with_capacity((end - start) as usize);
        input.seek(SeekFrom::Start(start))?;
        input.take(end - start).read_to_end(&mut bytes)?;
        self.unread.start = end;
        let page = Arc::new(PackedPage::new(self.column.clone(), bytes, self.dictionary.clone()));
        match header.is_dictionary {
            true if self.dictionary.is_some() || self.page.is_some() => return Err(damaged()),
            true => self.dictionary = Some(page),
            false => (self.page, self.rows) = (Some(page), 0..header.values as usize),
        }
        Ok(())
    }
}

impl Block {
    /// Adds its cells to the batch's text. Returns the start and end of each, row after row, and the greatest
    /// length. A null is empty. None if a page is damaged or unusual, or a row may be too long.
    pub fn cells(&self, batch: &mut Batch) -> Option<(Vec<[u32; 2]>, usize)> {
        // Threads that need the same pages then unpack different ones, and seldom wait.
        for (page, _) in &self.pages {
            page.prepare();
        }
        let (width, mut longest_cell, mut longest_row) = (self.pages.len(), 0, 0);
        let mut cells = vec![[0, 0]; self.rows * width];
        for (column, (page, first)) in self.pages.iter().enumerate() {
            let Cells { texts, indexes } = page.cells()?;
            let own = cells[column..].iter_mut().step_by(width);
            let bytes = copy_cells(texts, indexes.get(*first..first + self.rows)?, own, batch)?;
            self.budget.try_update(Relaxed, Relaxed, |left| left.checked_sub(bytes + self.rows as u64)).ok()?;
            (longest_cell, longest_row) = (longest_cell.max(texts.longest), longest_row + texts.longest + 1);
        }
        Some((cells, longest_cell)).filter(|_| longest_row <= MAX_LINE_BYTES / 2)
    }
}

/// Adds the texts at `indexes` to the batch's, and says in `cells` where each is. Returns the sum of their lengths.
#[inline(never)]
fn copy_cells<'c>(
    texts: &Texts,
    indexes: &[u32],
    cells: impl Iterator<Item = &'c mut [u32; 2]>,
    batch: &mut Batch,
) -> Option<u64> {
    let (room, mut bytes) = (USUAL_CELL_BYTES * indexes.len(), 0);
    let stretch = texts.stretch_with(indexes);
    // One copy of all that lies between them is the quicker, unless they are scattered over a large dictionary.
    if stretch.len() <= room {
        let shift = (batch.append_text(&texts.text[stretch.start as usize..stretch.end as usize]).start as u32)
            .wrapping_sub(stretch.start);
        for (&index, cell) in indexes.iter().zip(cells) {
            let Range { start, end } = texts.range(index);
            // The text for nulls comes after all the others.
            *cell = [start.min(stretch.end).wrapping_add(shift), end.min(stretch.end).wrapping_add(shift)];
            bytes += u64::from(end - start);
        }
        return Some(bytes);
    }
    for (&index, cell) in indexes.iter().zip(cells) {
        let Range { start, end } = texts.range(index);
        let range = batch.append_text(texts.text.get(start as usize..end as usize).unwrap_or_default());
        *cell = [range.start as u32, Some(range.end).filter(|&end| end <= MAX_BLOCK_BYTES)? as u32];
        bytes += u64::from(end - start);
    }
    Some(bytes)
}
