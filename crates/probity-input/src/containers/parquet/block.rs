//! A block of rows, from the pages of its columns to the cells of a table.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use probity_model::Batch;
use probity_model::event::MAX_NAME_BYTES;

use super::page::{Cells, PackedPage};
use super::texts::Texts;
use crate::limits::MAX_LINE_BYTES;
use crate::recipes::needs_a_closer_look;

/// A block's places must fit 32 bits, and a dictionary lets many rows share one long text.
const MAX_BLOCK_BYTES: usize = 256 << 20;
const USUAL_CELL_BYTES: usize = 64;

/// Rows that lie in one page of each column.
pub(in crate::containers) struct Block {
    pub first_row: u64,
    pub(super) rows: usize,
    /// Each with the place of the first row in it.
    pub(super) pages: Vec<(Arc<PackedPage>, usize)>,
    /// The bytes that the rest of the file may unpack to.
    pub(super) budget: Arc<AtomicU64>,
}

pub(in crate::containers) struct Rows {
    /// The start and end of each in the batch's text, row after row. A null is empty.
    pub cells: Vec<[u32; 2]>,
    /// By row: the bits of the columns whose cells are empty, and whether some cell needs a closer look.
    pub blanks: Vec<u64>,
    pub is_unusual: Vec<bool>,
}

impl Block {
    /// Adds its cells to the batch's text. None if a page is damaged or unusual, or a row may be too long.
    pub fn rows(&self, blank_bits: &[u64], batch: &mut Batch) -> Option<Rows> {
        // Threads that need the same pages then unpack different ones, and seldom wait.
        for (page, _) in &self.pages {
            page.prepare();
        }
        let (width, mut longest_row) = (self.pages.len(), 0);
        let mut rows = Rows {
            cells: vec![[0, 0]; self.rows * width],
            blanks: vec![0; self.rows],
            is_unusual: vec![false; self.rows],
        };
        for (column, ((page, first), &bit)) in self.pages.iter().zip(blank_bits).enumerate() {
            let Cells { texts, indexes } = page.cells()?;
            let bytes = rows.add_column(column, bit, texts, indexes.get(*first..first + self.rows)?, batch)?;
            self.budget.try_update(Relaxed, Relaxed, |left| left.checked_sub(bytes + self.rows as u64)).ok()?;
            longest_row += texts.longest + 1;
            if texts.has_odd_one || texts.longest > MAX_NAME_BYTES {
                for (is_unusual, row) in rows.is_unusual.iter_mut().zip(rows.cells.chunks_exact(width)) {
                    let cell = &batch.text().as_bytes()[row[column][0] as usize..row[column][1] as usize];
                    *is_unusual |= needs_a_closer_look(cell) || cell.len() > MAX_NAME_BYTES;
                }
            }
        }
        Some(rows).filter(|_| longest_row <= MAX_LINE_BYTES / 2)
    }
}

impl Rows {
    /// Adds the texts at `indexes` to the batch's, as the cells of `column`. Returns the sum of their lengths.
    #[inline(never)]
    fn add_column(
        &mut self,
        column: usize,
        bit: u64,
        texts: &Texts,
        indexes: &[u32],
        batch: &mut Batch,
    ) -> Option<u64> {
        let stretch = texts.stretch_with(indexes);
        // One copy of all that lies between them is the quicker, unless they are scattered over a large dictionary.
        if stretch.len() > USUAL_CELL_BYTES * indexes.len() {
            return self.place_cells(column, bit, indexes, |index| {
                let Range { start, end } = texts.range(index);
                copied(texts.text.get(start as usize..end as usize).unwrap_or_default(), batch)
            });
        }
        let [base, _] = copied(&texts.text[stretch.start as usize..stretch.end as usize], batch)?;
        // The text for nulls comes after all the others.
        let moved = |place: u32| place.min(stretch.end).wrapping_add(base.wrapping_sub(stretch.start));
        self.place_cells(column, bit, indexes, |index| {
            let Range { start, end } = texts.range(index);
            Some([moved(start), moved(end)])
        })
    }

    #[inline(always)]
    fn place_cells(
        &mut self,
        column: usize,
        bit: u64,
        indexes: &[u32],
        mut place: impl FnMut(u32) -> Option<[u32; 2]>,
    ) -> Option<u64> {
        let (width, mut bytes) = (self.cells.len() / indexes.len(), 0);
        for ((row, blanks), &index) in self.cells.chunks_exact_mut(width).zip(&mut self.blanks).zip(indexes) {
            let [start, end] = place(index)?;
            row[column] = [start, end];
            *blanks |= std::hint::select_unpredictable(start == end, bit, 0);
            bytes += u64::from(end - start);
        }
        Some(bytes)
    }
}

/// The start and end of a copy of `text` in the batch's.
#[inline]
fn copied(text: &str, batch: &mut Batch) -> Option<[u32; 2]> {
    let Range { start, end } = batch.append_text(text);
    (end <= MAX_BLOCK_BYTES).then_some([start as u32, end as u32])
}
