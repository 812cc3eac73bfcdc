//! A block of a flat Parquet table to its events.

use std::sync::Arc;

use super::map_plainly;
use crate::containers::parquet::Block;
use crate::context::Context;
use crate::error::Stop;
use crate::limits::MAX_LINE_BYTES;
use crate::mapping::Role;
use crate::reader::Parsed;
use crate::recipes::{Found, Recipes, Value, marker};
use crate::record::{Record, Row};

pub(in crate::containers) struct ParquetDecoder {
    pub columns: Arc<[String]>,
    /// The place and the role of each column that a block has. The others are ignored.
    pub read: Vec<(usize, Role)>,
}

impl ParquetDecoder {
    pub(super) fn decode(
        &self,
        block: &Block,
        recipes: &mut Recipes,
        context: &Context<'_>,
        parsed: &mut Parsed,
    ) -> Result<(), Stop> {
        let cannot_split = || Stop::CannotSplit(context.index);
        let (texts, mut values) = (block.texts().ok_or_else(cannot_split)?, Vec::new());
        for (row, number) in (0..block.rows).zip(block.first_row..) {
            values.clear();
            for (column, &(_, role)) in texts.iter().zip(&self.read) {
                let cell = column.cell(row).ok_or_else(cannot_split)?;
                values.push(Value::new(role, cell, cell));
            }
            if values.iter().map(|value| value.text.len() + 1).sum::<usize>() > MAX_LINE_BYTES / 2 {
                return Err(cannot_split());
            }
            let found = Found { layout: 0, values: &values, is_row: true, mark: context.mark(number) };
            if !recipes.add(&found, context, parsed, &|is_probe| Some(self.record(&values, is_probe))) {
                map_plainly(Box::new([Ok((number, Ok(self.record(&values, false))))].into_iter()), context, parsed)?;
            }
        }
        // The id of a finding on a record is built on all of its cells.
        if self.read.len() < self.columns.len() && !parsed.notes.unreadable.is_empty() {
            return Err(cannot_split());
        }
        Ok(())
    }

    fn record(&self, values: &[Value<'_>], is_probe: bool) -> Record {
        let mut cells = vec![String::new(); self.columns.len()];
        for (index, (value, &(column, _))) in values.iter().zip(&self.read).enumerate() {
            cells[column] = if is_probe && value.role == Role::Carried { marker(index) } else { value.text.to_owned() };
        }
        Record::Row(Row { columns: self.columns.clone(), cells, is_cut_short: false })
    }
}
