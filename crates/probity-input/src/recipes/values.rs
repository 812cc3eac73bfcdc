//! The values of one record, as ranges of its batch's text, and the shape that they give it.

use std::ops::Range;

use probity_model::event::MAX_NAME_BYTES;

use super::columns::Columns;
use crate::mapping::Role;
use crate::mapping::tracing::is_carriable;

/// Longer deciding values are seldom met twice.
const MAX_SHAPE_WORDS: usize = 160;
/// The places in a shape of the bits that say which values are blank, and of the layout.
const BLANKS: usize = 0;
const LAYOUT: usize = 1;

/// One value of a record.
#[derive(Clone, Copy)]
pub(crate) struct Value {
    start: u32,
    end: u32,
    pub role: Role,
}

impl Value {
    #[inline(always)]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// A blank one is not, whatever the role of its place.
    pub fn is_carried(self) -> bool {
        self.role == Role::Carried && self.start < self.end
    }
}

#[derive(Default)]
pub(crate) struct Values {
    all: Vec<Value>,
    /// The place and length of each deciding value follow the first two words, each with its bytes.
    shape: Vec<u64>,
    blanks: u64,
    /// Whether the first values have the roles of their columns, as the last usual row left them.
    has_roles_of_row: bool,
    /// Whether some carried value may not be taken as it is written.
    pub needs_checks: bool,
}

/// By byte: whether a value that starts with it needs a closer look, and whether one that ends with it does.
static IS_ODD: [[bool; 256]; 2] = {
    let (mut table, mut byte) = ([[true; 256]; 2], b'!');
    while byte <= b'~' {
        table[0][byte as usize] = matches!(byte, b'{' | b'[' | b'"' | b'#' | b'*' | b'N' | b'\\');
        table[1][byte as usize] = false;
        byte += 1;
    }
    table
};

/// Whether a cell keeps its row from being usual.
#[inline(always)]
pub(crate) fn needs_a_closer_look(cell: &[u8]) -> bool {
    cell.first()
        .zip(cell.last())
        .is_some_and(|(&first, &last)| IS_ODD[0][usize::from(first)] | IS_ODD[1][usize::from(last)])
}

impl Values {
    /// Starts on the next record.
    #[inline(always)]
    pub fn clear(&mut self) {
        self.all.clear();
        self.shape.clear();
        self.shape.extend([0, 0]);
        (self.blanks, self.needs_checks, self.has_roles_of_row) = (0, false, false);
    }

    #[inline(always)]
    pub fn all(&self) -> &[Value] {
        &self.all
    }

    /// Adds the value that `range` of `text` has. An empty one is blank.
    #[inline(always)]
    pub fn push(&mut self, role: Role, text: &[u8], range: Range<usize>) {
        match role {
            Role::Ignored => return self.note(role, range),
            Role::Deciding => return self.push_deciding(text, range),
            Role::Carried | Role::Watched => {}
        }
        // Which values are blank is close to random, so nothing here branches on that.
        let (length, index) = (range.end - range.start, self.all.len());
        let byte_at = |at: usize| usize::from(text.get(at).copied().unwrap_or_default());
        let has_odd_end = IS_ODD[0][byte_at(range.start)] | IS_ODD[1][byte_at(range.end.wrapping_sub(1))];
        let is_blank = length == 0;
        if (!is_blank & has_odd_end) | (length > MAX_NAME_BYTES) | (index >= 64) {
            return self.push_odd(role, text, range);
        }
        self.blanks |= u64::from(is_blank) << index;
        self.note(role, range);
    }

    #[inline(never)]
    fn push_odd(&mut self, role: Role, text: &[u8], range: Range<usize>) {
        let value = &text[range.clone()];
        let is_only_watched = role == Role::Watched && !matches!(value, [] | b"NULL" | b"\\N");
        if is_only_watched || is_carriable(value) {
            self.needs_checks = true;
            self.note(role, range);
        } else {
            self.push_deciding(text, range);
        }
    }

    #[inline(always)]
    pub fn push_deciding(&mut self, text: &[u8], range: Range<usize>) {
        self.add_to_shape(self.all.len(), text, range.clone());
        self.note(Role::Deciding, range);
    }

    /// Takes all the cells of a row at once. None of them may need a closer look, or be over [`MAX_NAME_BYTES`].
    /// `blanks` has the [`Columns::blank_bits`] of those that are empty.
    #[inline(always)]
    pub fn take_usual_row(&mut self, columns: &Columns, text: &[u8], cells: &[[u32; 2]], blanks: u64) {
        if !self.has_roles_of_row {
            self.all.clear();
            self.all.extend(columns.roles.iter().map(|&role| Value { start: 0, end: 0, role }));
        }
        self.all.truncate(cells.len());
        for (value, &[start, end]) in self.all.iter_mut().zip(cells) {
            (value.start, value.end) = (start, end);
        }
        self.shape.clear();
        self.shape.extend([0, 0]);
        for &column in &columns.deciding {
            self.add_to_shape(column, text, self.all[column].range());
        }
        (self.blanks, self.needs_checks, self.has_roles_of_row) = (blanks, false, true);
    }

    #[inline(always)]
    fn add_to_shape(&mut self, index: usize, text: &[u8], range: Range<usize>) {
        let length = range.end - range.start;
        let heading = (index as u64) << 32 | length as u64;
        match text.get(range.start..).and_then(<[u8]>::first_chunk) {
            Some(&block) if length < 16 => {
                let bytes = u128::from_le_bytes(block) & ((1 << (8 * length)) - 1);
                self.shape.extend([heading, bytes as u64, (bytes >> 64) as u64]);
            }
            _ => self.note_long(heading, &text[range]),
        }
    }

    /// A short value gets the two words that it would have anywhere else in its text.
    #[inline(never)]
    fn note_long(&mut self, heading: u64, value: &[u8]) {
        let (words, rest) = value.as_chunks();
        let mut last = [0; 8];
        last[..rest.len()].copy_from_slice(rest);
        self.shape.push(heading);
        self.shape.extend(words.iter().take(MAX_SHAPE_WORDS).chain([&last]).map(|&word| u64::from_le_bytes(word)));
        self.shape.extend(words.is_empty().then_some(0));
    }

    /// Adds a value that is no part of the shape.
    #[inline(always)]
    pub fn note(&mut self, role: Role, range: Range<usize>) {
        self.all.push(Value { start: range.start as u32, end: range.end as u32, role });
    }

    /// Adds the result of an operation: a text that is carried, or else the number of what it came to.
    #[inline]
    pub(super) fn push_result(&mut self, result: Result<Range<usize>, u32>) {
        self.shape.push((self.all.len() as u64) << 32 | u64::from(result.clone().err().unwrap_or(u32::MAX)));
        self.needs_checks |= result.is_ok();
        self.note(if result.is_ok() { Role::Carried } else { Role::Deciding }, result.unwrap_or_default());
    }

    /// None if it is too long. Records with the same `layout` have their values in the same places.
    #[inline(always)]
    pub(super) fn shape(&mut self, layout: u32) -> Option<&[u64]> {
        (self.shape[BLANKS], self.shape[LAYOUT]) = (self.blanks, layout.into());
        Some(&self.shape[..]).filter(|shape| shape.len() <= MAX_SHAPE_WORDS)
    }
}
