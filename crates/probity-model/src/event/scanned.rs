//! One event's values, as ranges of a text, with what validation and lookup need to know of them.

use std::ops::Range;

use super::slice::{FirstPositions, Slice};
use super::vocabulary::{Field, FieldSet};

/// The most bytes in any value but a `reason`.
pub const MAX_NAME_BYTES: usize = 4096;

const CAPACITY: usize = 32;

/// Kept up as values are added, so that nothing need go over them again.
#[derive(Clone, Copy, Default)]
pub(super) struct Summary {
    pub present: FieldSet,
    pub lists: FieldSet,
    pub firsts: FirstPositions,
    /// Whether some value is empty or long, which only some fields allow.
    pub has_odd_length: bool,
    /// Whether some value is as short as `*`.
    pub has_single_byte: bool,
}

impl Summary {
    #[inline(always)]
    pub fn note(&mut self, value: Slice, position: usize) {
        if !self.present.contains(value.field) {
            self.present.insert(value.field);
            self.firsts.note(value.field, position);
        }
        self.measure(value);
    }

    #[inline(always)]
    fn measure(&mut self, value: Slice) {
        self.has_odd_length |= (value.end - value.start).wrapping_sub(1) >= MAX_NAME_BYTES as u32;
        self.has_single_byte |= value.end - value.start == 1;
    }
}

/// The values of an event that has few, read in place.
pub struct Scanned {
    values: [Slice; CAPACITY],
    count: usize,
    pub(super) summary: Summary,
}

impl Default for Scanned {
    fn default() -> Scanned {
        Scanned { values: [Slice::new(Field::Ignored, 0..0); CAPACITY], count: 0, summary: Summary::default() }
    }
}

impl Scanned {
    #[inline]
    pub fn clear(&mut self) {
        (self.count, self.summary) = (0, Summary::default());
    }

    /// None if there is no room.
    #[inline(always)]
    pub fn push(&mut self, field: Field, range: Range<usize>) -> Option<()> {
        let value = Slice::new(field, range);
        *self.values.get_mut(self.count)? = value;
        self.summary.note(value, self.count);
        self.count += 1;
        Some(())
    }

    /// Notes that the field was written as a list.
    pub fn mark_list(&mut self, field: Field) {
        self.summary.lists.insert(field);
    }

    pub fn present(&self) -> FieldSet {
        self.summary.present
    }

    pub fn outline(&self) -> Outline {
        Outline(self.summary)
    }

    /// Starts again, for the fields of an earlier [`Outline`] in the same order.
    #[inline(always)]
    pub fn refill(&mut self) -> Refill<'_> {
        Refill { scanned: self, count: 0, longest: 0 }
    }

    #[inline(never)]
    fn measure_values(&mut self) {
        for &value in &self.values[..self.count] {
            self.summary.measure(value);
        }
    }

    #[inline]
    pub(super) fn values(&self) -> &[Slice] {
        &self.values[..self.count]
    }
}

/// Which fields an event has, and in what order.
#[derive(Clone, Copy)]
pub struct Outline(pub(super) Summary);

impl FromIterator<Field> for Outline {
    fn from_iter<I: IntoIterator<Item = Field>>(fields: I) -> Outline {
        let mut summary = Summary::default();
        for (position, field) in fields.into_iter().enumerate() {
            summary.note(Slice::new(field, 0..0), position);
        }
        Outline(summary)
    }
}

pub struct Refill<'a> {
    scanned: &'a mut Scanned,
    count: usize,
    /// The greatest length less two, so that the values of one byte and none are the longest of all.
    longest: usize,
}

impl Refill<'_> {
    #[inline(always)]
    pub fn push(&mut self, field: Field, range: Range<usize>) {
        self.longest = self.longest.max((range.end - range.start).wrapping_sub(2));
        self.scanned.values[self.count % CAPACITY] = Slice::new(field, range);
        self.count += 1;
    }

    #[inline(always)]
    pub fn finish(self, Outline(summary): Outline) {
        self.scanned.count = self.count;
        self.scanned.summary = Summary { has_odd_length: false, has_single_byte: false, ..summary };
        if self.longest >= MAX_NAME_BYTES - 1 {
            self.scanned.measure_values();
        }
    }
}
