//! What is worked out once about a table's columns, so that a usual row needs no branch for each cell.

use std::ops::Range;

use super::values::IS_ODD;
use crate::mapping::Role;

/// The layouts of rows that were taken at once, and a cell at a time. Their shapes are not alike.
pub(crate) const AT_ONCE: u32 = 0;
pub(crate) const BY_CELL: u32 = 1;

pub(crate) struct Columns {
    /// Each one's role, and the bit that says that its cell is blank, if that matters.
    pub(super) all: Vec<(Role, u64)>,
    pub(super) deciding: Vec<usize>,
    /// Whether there were enough bits.
    pub(super) fit_a_word: bool,
    /// By a cell's first byte, and by its last: a bit for each length at which it needs a closer look.
    /// The last bit stands for all long cells.
    suspect_lengths: Box<[[u64; 256]; 2]>,
}

#[inline(always)]
fn length_bit(length: usize) -> u64 {
    1 << length.min(63)
}

impl Columns {
    /// A cell that may be one of `words`, which are in lower case, needs a closer look too.
    pub fn new(roles: &[Role], words: &[String]) -> Columns {
        let (is_blankable, mut bits) =
            (|role| matches!(role, Role::Carried | Role::Watched), (0..64).map(|bit| 1 << bit));
        let all = roles.iter().map(|&role| (role, is_blankable(role).then(|| bits.next()).flatten().unwrap_or(0)));
        let all = Vec::from_iter(all);
        let mut suspect_lengths =
            Box::new(IS_ODD.map(|table| table.map(|is_odd| if is_odd { !length_bit(0) } else { 0 })));
        for word in words {
            let may_be = |first: u8| !word.is_ascii() || word.as_bytes().first() == Some(&first.to_ascii_lowercase());
            for first in (0..=u8::MAX).filter(|&first| may_be(first)) {
                suspect_lengths[0][usize::from(first)] |= length_bit(word.len());
            }
        }
        Columns {
            deciding: (0..roles.len()).filter(|&column| roles[column] == Role::Deciding).collect(),
            fit_a_word: all.iter().all(|&(role, bit)| bit != 0 || !is_blankable(role)),
            all,
            suspect_lengths,
        }
    }

    pub fn roles(&self) -> impl ExactSizeIterator<Item = Role> {
        self.all.iter().map(|&(role, _)| role)
    }

    /// Zero for a usual cell.
    #[inline(always)]
    pub(super) fn suspicion(&self, text: &[u8], Range { start, end }: Range<usize>) -> u64 {
        let byte_at = |at: usize| usize::from(text.get(at).copied().unwrap_or_default());
        let lengths = self.suspect_lengths[0][byte_at(start)] | self.suspect_lengths[1][byte_at(end.wrapping_sub(1))];
        lengths & length_bit(end - start)
    }
}
