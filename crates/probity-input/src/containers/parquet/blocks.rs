//! Cuts some columns of a flat Parquet table into blocks of rows.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use parquet::file::metadata::RowGroupMetaData;
use parquet::schema::types::TypePtr;

use super::block::Block;
use super::page::{Column, PackedPage};
use super::thrift::damaged;
use super::vet;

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
        let count = if header.is_dictionary { header.entries } else { header.values };
        let page = Arc::new(PackedPage::new(self.column.clone(), bytes, count, self.dictionary.clone()));
        match header.is_dictionary {
            true if self.dictionary.is_some() || self.page.is_some() => return Err(damaged()),
            true => self.dictionary = Some(page),
            false => (self.page, self.rows) = (Some(page), 0..header.values as usize),
        }
        Ok(())
    }
}
