//! The events of one shape of record, with holes for the values that they carry.

use std::ops::Range;

use probity_model::event::{MAX_NAME_BYTES, Outline};
use probity_model::name::EVERYTHING;
use probity_model::{Batch, Field, Kind, Mark, TimeReading};

use super::Found;
use super::values::Values;
use crate::dates::{self, Dates};
use crate::mapping::{Role, is_taken_as_written, may_be_spoilt};
use crate::rfc3339::Rfc3339;

#[derive(Default)]
pub(super) struct Recipe {
    /// The texts that are the same in every record, end to end.
    pub fixed: String,
    /// The number of the last chunk whose batch was given them, and where they are in it.
    pub fixed_at: Option<(u64, usize)>,
    /// The texts that are made of several pieces. They become the record's last values.
    pub joins: Vec<Vec<Piece>>,
    pub checks: Vec<Check>,
    /// The values that are checked as numbers.
    pub numbers: Vec<usize>,
    pub events: Vec<RecipeEvent>,
}

pub(super) enum Piece {
    Fixed(String),
    Value(usize),
}

pub(super) enum Text {
    /// A range of [`Recipe::fixed`].
    Fixed(Range<usize>),
    /// By its place in the record's values.
    Value(usize),
}

/// A value that the mapping would treat as it treated a marker only if the value is ordinary.
pub(super) struct Check {
    pub value: usize,
    pub may_be_list: bool,
    pub may_be_number: bool,
}

pub(super) struct RecipeEvent {
    pub kind: Kind,
    pub time: Text,
    pub values: Vec<(Field, Text)>,
    pub outline: Outline,
    /// Whether some field has several values, of which the mapping would drop a repeat.
    pub has_lists: bool,
}

/// What is known of the chunk that is being decoded, and memory that is used again for each record.
#[derive(Default)]
pub(super) struct Workspace {
    pub chunk_number: u64,
    /// Whether its records are rows, and whether any cell of them may be a list, or a number like `42.0` or `1.2E15`.
    pub has_rows: bool,
    pub may_have_lists: bool,
    pub may_have_spoilt_numbers: bool,
    joined: String,
    clock: Rfc3339,
}

/// Replaces `joined` with the pieces, of which the values are ranges of `text`.
pub(super) fn join<'j>(pieces: &[Piece], values: &Values, text: &str, joined: &'j mut String) -> &'j str {
    joined.clear();
    for piece in pieces {
        joined.push_str(match piece {
            Piece::Fixed(fixed) => fixed,
            Piece::Value(index) => &text[values.all()[*index].range()],
        });
    }
    joined
}

impl Recipe {
    /// Adds all of the record's events, or none if one of its values is not ordinary.
    #[inline(always)]
    pub fn add(
        &mut self,
        found: &mut Found<'_>,
        dates: &Dates,
        workspace: &mut Workspace,
        batch: &mut Batch,
    ) -> Option<()> {
        for pieces in &self.joins {
            let joined = join(pieces, found.values, batch.text(), &mut workspace.joined);
            found.values.note(Role::Carried, batch.append_text(joined));
            found.values.needs_checks = true;
        }
        let values = found.values.all();
        let is_suspect = |&index: &usize| may_be_spoilt(&batch.text().as_bytes()[values[index].range()]);
        if found.values.needs_checks
            || workspace.may_have_lists
            || workspace.may_have_spoilt_numbers && self.numbers.iter().any(is_suspect)
        {
            self.check(found.values, batch.text(), workspace.has_rows)?;
        }
        let fixed_start = match self.fixed_at {
            Some((chunk, start)) if chunk == workspace.chunk_number => start,
            _ => self.fixed_at.insert((workspace.chunk_number, batch.append_text(&self.fixed).start)).1,
        };
        let range_of = |text: &Text| match text {
            Text::Fixed(range) => fixed_start + range.start..fixed_start + range.end,
            Text::Value(index) => values[*index].range(),
        };
        let before = batch.len();
        for (event, part) in self.events.iter().zip(found.mark.part..) {
            let ranges = event.values.iter().map(|(field, text)| (*field, range_of(text)));
            let reading = read_time(batch.text(), range_of(&event.time), dates, &mut workspace.clock);
            let is_repeated = event.has_lists && has_repeat(ranges.clone(), batch.text());
            let (Some(reading), false) = (reading, is_repeated) else {
                batch.truncate(before);
                return None;
            };
            batch.push_in_place(event.kind, Mark { time: reading.time, part, ..found.mark }, &event.outline, ranges);
            dates::qualify(batch, reading);
        }
        Some(())
    }

    #[inline(never)]
    fn check(&self, values: &Values, text: &str, is_row: bool) -> Option<()> {
        let is_ordinary = |check: &Check| {
            let value = &text[values.all()[check.value].range()];
            value.len() <= MAX_NAME_BYTES
                && value != EVERYTHING
                && (!is_row || is_taken_as_written(value, check.may_be_list, check.may_be_number))
        };
        self.checks.iter().all(is_ordinary).then_some(())
    }
}

#[inline(always)]
fn read_time(text: &str, range: Range<usize>, dates: &Dates, clock: &mut Rfc3339) -> Option<TimeReading> {
    if dates.format.is_none() {
        let bytes = &text.as_bytes()[range.clone()];
        if let Some(time) = if bytes.len() <= 13 { dates.count(bytes) } else { clock.read(bytes) } {
            return Some(time.into());
        }
    }
    dates.read_time(&text[range]).ok().filter(|reading| !reading.is_placeholder)
}

#[inline(never)]
fn has_repeat(ranges: impl Iterator<Item = (Field, Range<usize>)> + Clone, text: &str) -> bool {
    let values = ranges.map(|(field, range)| (field, &text[range]));
    values.clone().enumerate().any(|(index, value)| values.clone().take(index).any(|earlier| earlier == value))
}
