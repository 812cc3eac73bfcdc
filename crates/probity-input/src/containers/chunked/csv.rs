//! A chunk of CSV to its events.

use probity_model::event::MAX_NAME_BYTES;

use super::cells::{Split, Suspects, split};
use super::lines::ChunkLines;
use super::{Memory, map_plainly, trimmed_range, with_markers};
use crate::bytes::marks::Marks;
use crate::containers::chunks::Chunk;
use crate::containers::csv::row;
use crate::containers::table::Table;
use crate::context::Context;
use crate::error::Stop;
use crate::mapping::Role;
use crate::reader::Parsed;
use crate::recipes::{AT_ONCE, BY_CELL, Columns, Found, Values};
use crate::record::Entry;

pub(in crate::containers) struct CsvDecoder<'a> {
    table: Table<'a>,
    delimiter: u8,
    columns: Columns,
    /// A row that has one of these may be a header, and is left to the table.
    header_words: Vec<String>,
    suspects: Suspects,
}

impl<'a> CsvDecoder<'a> {
    pub fn new(table: Table<'a>, delimiter: u8, context: &Context<'_>) -> CsvDecoder<'a> {
        // A header has a column of each set. So one set will do, unless a folder or the start of a path may stand for it.
        let sets = &context.mapping.key_columns;
        let is_exact =
            context.partition.is_none() && !sets.iter().take(1).flatten().any(|key| key.contains(['.', '[']));
        let sets = sets.iter().take(if is_exact { 1 } else { sets.len() });
        let first_name = table.columns.iter().find(|name| !name.is_empty());
        let header_words = Vec::from_iter(sets.flatten().chain(first_name).cloned());
        let columns = Columns::new(context.roles().of_columns(&table.columns));
        CsvDecoder { table, delimiter, columns, suspects: Suspects::new(delimiter, &header_words), header_words }
    }

    pub(super) fn decode(
        &self,
        chunk: Chunk,
        memory: &mut Memory,
        context: &Context<'_>,
        parsed: &mut Parsed,
    ) -> Result<(), Stop> {
        let (mut lines, Memory { recipes, values, .. }) =
            (ChunkLines::adopt(chunk, &mut parsed.batch, context)?, memory);
        let marks = Marks::of(parsed.batch.text().as_bytes(), self.delimiter);
        let mut cells = vec![[0, 0]; self.columns.roles.len()];
        recipes.start_chunk(&parsed.batch, true);
        while lines.at < lines.length {
            let text = &parsed.batch.text()[..lines.length];
            if let Some(Split { end, has_quotes }) =
                split(text.as_bytes(), &marks, self.delimiter, lines.at, &mut cells)
            {
                let may_be_usual = !has_quotes && end - lines.at <= MAX_NAME_BYTES && self.columns.may_be_usual;
                let layout = match self.suspects.blanks_if_usual(text.as_bytes(), &cells, &self.columns.blank_bits) {
                    Some(blanks) if may_be_usual => {
                        values.take_usual_row(&self.columns, text.as_bytes(), &cells, blanks);
                        Some(AT_ONCE)
                    }
                    _ => self.take_by_cell(text, &cells, values).map(|()| BY_CELL),
                };
                let record =
                    |text: &str, values: &_| with_markers(self.entry(&mut { lines }, text, context).ok()??, values);
                if let Some(layout) = layout
                    && recipes.add(Found { layout, values, mark: context.mark(lines.number) }, context, parsed, &record)
                {
                    lines.pass_to(end);
                    continue;
                }
            }
            let entry = self.entry(&mut lines, parsed.batch.text(), context)?;
            map_plainly(Box::new(entry.map(Ok).into_iter()), context, parsed)?;
        }
        Ok(())
    }

    /// None if the row is blank but for spaces, or may be a header.
    #[inline(never)]
    fn take_by_cell(&self, text: &str, cells: &[[u32; 2]], values: &mut Values) -> Option<()> {
        let mut is_blank = true;
        values.clear();
        for (&[start, end], &role) in cells.iter().zip(&self.columns.roles) {
            let range = trimmed_range(text, start as usize..end as usize);
            let cell = &text[range.clone()];
            let is_alike =
                |word: &String| word.len() == cell.len() && (word.eq_ignore_ascii_case(cell) || !word.is_ascii());
            if self.header_words.iter().any(is_alike) {
                return None;
            }
            is_blank &= cell.is_empty();
            let role = if role == Role::Carried && cell.contains('"') { Role::Deciding } else { role };
            values.push(role, text.as_bytes(), range);
        }
        (!is_blank).then_some(())
    }

    /// The row that `lines` start with, as it is read when no log is cut into chunks.
    fn entry(&self, lines: &mut ChunkLines, text: &str, context: &Context<'_>) -> Result<Option<Entry>, Stop> {
        let Some(first) = lines.next_line(text, context)? else { return Ok(None) };
        // A quoted cell that is open at the end of the chunk may close in the next.
        let later = std::iter::from_fn(|| lines.next_line(text, context).transpose());
        let cells =
            row(first, &mut later.chain([Err(Stop::CannotSplit(context.index))]), self.delimiter.into(), context)?;
        // The warning names the first such row of the whole log.
        if self.table.would_warn_of(&cells) {
            return Err(Stop::CannotSplit(context.index));
        }
        self.table.clone().entry(cells)
    }
}
