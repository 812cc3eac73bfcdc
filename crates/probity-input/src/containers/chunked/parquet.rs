//! A block of a flat Parquet table to its events.

use std::sync::Arc;

use super::{Memory, map_plainly};
use crate::containers::parquet::{Block, Rows};
use crate::context::Context;
use crate::error::Stop;
use crate::mapping::Role;
use crate::mapping::tracing::marker;
use crate::reader::Parsed;
use crate::recipes::{AT_ONCE, BY_CELL, Columns, Found, Value};
use crate::record::{Record, Row};

pub(in crate::containers) struct ParquetDecoder {
    names: Arc<[String]>,
    /// The place of each column that a block has. The others are ignored.
    places: Vec<usize>,
    columns: Columns,
}

impl ParquetDecoder {
    /// `read` has the place and the role of each column that a block has.
    pub fn new(names: Arc<[String]>, read: Vec<(usize, Role)>) -> ParquetDecoder {
        let (places, roles): (_, Vec<_>) = read.into_iter().unzip();
        ParquetDecoder { names, places, columns: Columns::new(roles) }
    }

    pub(super) fn decode(
        &self,
        block: &Block,
        memory: &mut Memory,
        context: &Context<'_>,
        parsed: &mut Parsed,
    ) -> Result<(), Stop> {
        let (Memory { recipes, values, .. }, cannot_split) = (memory, || Stop::CannotSplit(context.index));
        let Rows { cells, blanks, is_unusual } =
            block.rows(&self.columns.blank_bits, &mut parsed.batch).ok_or_else(cannot_split)?;
        recipes.start_chunk(&parsed.batch, true);
        let width = self.places.len();
        for (index, (blanks, is_unusual)) in blanks.into_iter().zip(is_unusual).enumerate() {
            let (row, number) = (&cells[index * width..][..width], block.first_row + index as u64);
            let (text, mut layout) = (parsed.batch.text().as_bytes(), AT_ONCE);
            if !is_unusual && self.columns.may_be_usual {
                values.take_usual_row(&self.columns, text, row, blanks);
            } else {
                layout = BY_CELL;
                values.clear();
                for (&[start, end], &role) in row.iter().zip(&self.columns.roles) {
                    values.push(role, text, start as usize..end as usize);
                }
            }
            let found = Found { layout, values, mark: context.mark(number) };
            if !recipes.add(found, context, parsed, &|text, values| Some(self.record(text, row, values))) {
                let record = self.record(parsed.batch.text(), row, &[]);
                map_plainly(Box::new([Ok((number, Ok(record)))].into_iter()), context, parsed)?;
            }
        }
        // The id of a finding on a record is built on all of its cells.
        if self.places.len() < self.names.len() && !parsed.notes.unreadable.is_empty() {
            return Err(cannot_split());
        }
        Ok(())
    }

    /// The `row` of ranges of `text`, with a marker for each of `values` that is carried.
    fn record(&self, text: &str, row: &[[u32; 2]], values: &[Value]) -> Record {
        let mut cells = vec![String::new(); self.names.len()];
        for (index, (&[start, end], &column)) in row.iter().zip(&self.places).enumerate() {
            let is_carried = values.get(index).is_some_and(|value| value.is_carried());
            cells[column] = if is_carried { marker(index) } else { text[start as usize..end as usize].to_owned() };
        }
        Record::Row(Row { columns: self.names.clone(), cells, is_cut_short: false })
    }
}
