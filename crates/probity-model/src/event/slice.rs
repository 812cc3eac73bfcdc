//! Where an event's values are in the text of its batch.

use super::vocabulary::Field;

/// One value of a field, as a range of its batch's text.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slice {
    pub start: u32,
    pub end: u32,
    pub field: Field,
}

impl Slice {
    #[inline]
    pub fn new(field: Field, range: std::ops::Range<usize>) -> Slice {
        Slice { start: range.start as u32, end: range.end as u32, field }
    }
}

/// Four bits for each of the commonest fields: a position at or before that of its first value.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct FirstPositions(u64);

impl FirstPositions {
    /// `position` is that of the field's first value.
    #[inline]
    pub fn note(&mut self, field: Field, position: usize) {
        self.0 |= (position.min(15) as u64).checked_shl(4 * field.bit()).unwrap_or(0);
    }

    #[inline]
    pub fn get(self, field: Field) -> usize {
        self.0.checked_shr(4 * field.bit()).unwrap_or(0) as usize & 15
    }
}
