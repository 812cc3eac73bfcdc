//! Reads a line by comparing it with earlier ones.
//!
//! A log is written by a few statements, so its lines have a few layouts: the same keys, kind and
//! punctuation, with holes for the values. The layouts form a tree of steps, each of which compares
//! up to 16 bytes at once and then reads a hole. A line that fits means what the earlier one did.

use std::ops::Range;

use probity_model::event::{Outline, Scanned};
use probity_model::{Field, Kind};
use wide::u8x16;

use super::cursor::Cursor;
use crate::bytes::marks::Marks;

/// Past this, the log has too many layouts for remembering them to pay.
const MAX_STEPS: usize = 192;
const NOWHERE: u16 = u16::MAX;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Hole {
    /// The inside of a string with no escape.
    Text(Field),
    Time,
    Integer(Field),
    Flag(Field),
    Ignored,
}

struct Step {
    literal: u8x16,
    /// A bit for each byte of `literal` that counts.
    mask: u32,
    length: u8,
    hole: Option<Hole>,
    /// The step to take after this one, and the one to try in its stead.
    next: u16,
    other: u16,
    /// Set on the step that takes the line's end.
    end: Option<(Kind, Outline)>,
}

#[derive(Default)]
pub(super) struct Layouts(Vec<Step>);

#[inline(always)]
fn block(bytes: &[u8], at: usize) -> Option<u8x16> {
    // A chunk is far below 4 GiB. Saying so spares each block a check for overflow.
    let at = at as u32 as usize;
    Some(u8x16::from_array(*bytes.get(at..at + 16)?.first_chunk()?))
}

#[inline(never)]
fn end_of_other(bytes: &[u8], at: usize, hole: Hole) -> Option<usize> {
    let mut cursor = Cursor { bytes, at };
    if hole == Hole::Ignored {
        cursor.skip_ignored()?;
    } else if let Hole::Flag(_) = hole {
        cursor.flag()?;
    } else {
        let first = cursor.peek().filter(u8::is_ascii_digit)?;
        cursor.at += 1;
        cursor.integer(first)?;
    }
    Some(cursor.at)
}

impl Layouts {
    /// The kind of the line at `at` and the start of the next, if it has a known layout.
    #[inline(never)]
    pub fn read(
        &self,
        bytes: &[u8],
        marks: &Marks,
        mut at: usize,
        time: &mut Range<usize>,
        values: &mut Scanned,
    ) -> Option<(Kind, usize)> {
        let (mut step, mut filling) = (self.0.first()?, values.refill());
        loop {
            let here = block(bytes, at)?;
            while !here.simd_eq(step.literal).to_bitmask() & step.mask != 0 {
                step = self.0.get(usize::from(step.other))?;
            }
            at += usize::from(step.length);
            let start = at;
            // A text ends at a quote, backslash or control character. The step after it insists on a quote.
            if let Some(Hole::Text(field)) = step.hole {
                at = marks.next(at)?;
                filling.push(field, start..at);
            } else if step.hole == Some(Hole::Time) {
                at = marks.next(at)?;
                *time = start..at;
            } else if let Some(hole) = step.hole {
                at = end_of_other(bytes, at, hole)?;
                if let Hole::Integer(field) | Hole::Flag(field) = hole {
                    filling.push(field, start..at);
                }
            } else if let Some((kind, outline)) = step.end {
                filling.finish(outline);
                return Some((kind, at));
            }
            step = self.0.get(usize::from(step.next))?;
        }
    }

    /// Remembers the layout of a line that has been read in full.
    pub fn learn(
        &mut self,
        bytes: &[u8],
        line: Range<usize>,
        holes: &[(Hole, Range<usize>)],
        kind: Kind,
        values: &Scanned,
    ) {
        let (mut at, mut parent) = (line.start, None);
        let holes = holes.iter().map(|(hole, range)| (Some(*hole), range.clone()));
        for (hole, range) in holes.chain([(None, line.end..line.end)]) {
            let mut pieces = bytes[at..range.start].chunks(16).peekable();
            while let Some(piece) = pieces.next() {
                if self.0.len() == MAX_STEPS {
                    return;
                }
                parent = Some(self.step(parent, piece, hole.filter(|_| pieces.peek().is_none())));
            }
            at = range.end;
        }
        if let Some(last) = parent {
            self.0[last].end = Some((kind, values.outline()));
        }
    }

    /// Finds or adds the step after `parent` that takes `piece` and then `hole`.
    fn step(&mut self, parent: Option<usize>, piece: &[u8], hole: Option<Hole>) -> usize {
        let (steps, length, mut padded) = (&mut self.0, piece.len() as u8, [0; 16]);
        padded[..piece.len()].copy_from_slice(piece);
        let (mut index, mut sibling) = (parent.map_or(0, |parent| usize::from(steps[parent].next)), None);
        while let Some(step) = steps.get(index) {
            if (step.literal.to_array(), step.length, step.hole) == (padded, length, hole) {
                return index;
            }
            (sibling, index) = (Some(index), usize::from(step.other));
        }
        let added = steps.len();
        match (sibling, parent) {
            (Some(sibling), _) => steps[sibling].other = added as u16,
            (None, Some(parent)) => steps[parent].next = added as u16,
            (None, None) => {}
        }
        let (literal, mask) = (u8x16::from_array(padded), (1 << length) - 1);
        steps.push(Step { literal, mask, length, hole, next: NOWHERE, other: NOWHERE, end: None });
        added
    }
}
