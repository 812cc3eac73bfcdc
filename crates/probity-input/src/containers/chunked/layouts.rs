//! Finds the values of a line of JSON by comparing it with earlier lines.
//!
//! A *layout* is all of a line but its texts, numbers, flags and nulls. The layouts form a tree of steps, each of which
//! compares what lies between two such values, and then reads the second.

use std::collections::HashSet;

use probity_model::name::same;
use wide::u8x16;

use crate::bytes::marks::Marks;
use crate::mapping::{Role, Roles};
use crate::native::cursor::Cursor;
use crate::recipes::Values;

/// Past these, the log has too many layouts for remembering them to pay.
const MAX_STEPS: usize = 4096;
const MAX_LINES_STUDIED: usize = 1024;
const MAX_DEPTH: usize = 16;
const NOWHERE: u32 = u32::MAX;

struct Step {
    literal: Box<[u8]>,
    /// Its first 16 bytes, and a bit for each of those that it has.
    start: u8x16,
    mask: u32,
    /// That of the value after `literal`. None on the step that takes the line's end.
    role: Option<Role>,
    /// The step to take after this one, and the one to try in its stead.
    next: u32,
    other: u32,
}

impl Step {
    fn new(literal: &[u8], role: Option<Role>) -> Step {
        let start = u8x16::from_array(std::array::from_fn(|at| literal.get(at).copied().unwrap_or_default()));
        let mask = (1 << literal.len().min(16)) - 1;
        Step { literal: literal.into(), start, mask, role, next: NOWHERE, other: NOWHERE }
    }

    #[inline(always)]
    fn is_start_of(&self, rest: &[u8]) -> bool {
        match rest.first_chunk() {
            Some(&block) if self.literal.len() <= 16 => {
                !u8x16::from_array(block).simd_eq(self.start).to_bitmask() & self.mask == 0
            }
            _ => rest.get(..self.literal.len()).is_some_and(|start| same(start, &self.literal)),
        }
    }
}

#[derive(Default)]
pub(super) struct Layouts {
    steps: Vec<Step>,
    lines_studied: usize,
}

impl Layouts {
    /// The number of the layout that the line at `at` has, and the start of the next line.
    #[inline(never)]
    pub fn read(&self, text: &[u8], marks: &Marks, mut at: usize, values: &mut Values) -> Option<(u32, usize)> {
        let mut number = 0;
        values.clear();
        loop {
            let step = self.steps.get(number as usize)?;
            if step.is_start_of(text.get(at..)?) {
                let start = at + step.literal.len();
                let Some(role) = step.role else { return Some((number, start)) };
                if let Some(end) = read_value(text, marks, start, role, values) {
                    (at, number) = (end, step.next);
                    continue;
                }
            }
            number = step.other;
        }
    }

    /// Remembers the layout of `line`, if it is an ordinary object with a line break after it.
    pub fn learn(&mut self, line: &str, roles: &Roles<'_>) {
        if self.lines_studied == MAX_LINES_STUDIED {
            return;
        }
        self.lines_studied += 1;
        let cursor = Cursor { bytes: line.as_bytes(), at: 0 };
        let mut study = Study { line, cursor, roles, keys: Vec::new(), holes: Vec::new() };
        if !line.starts_with('{') || study.value(0).is_none() || study.cursor.token() != Some(b'\n') {
            return;
        }
        if self.steps.len() + study.holes.len() >= MAX_STEPS {
            return;
        }
        let (mut at, mut parent) = (0, None);
        for (start, end, role) in study.holes {
            parent = Some(self.step(parent, &line.as_bytes()[at..start], Some(role)));
            at = end;
        }
        self.step(parent, &line.as_bytes()[at..], None);
    }

    /// Finds or adds the step after `parent` that takes `literal`.
    fn step(&mut self, parent: Option<usize>, literal: &[u8], role: Option<Role>) -> usize {
        let steps = &mut self.steps;
        let (mut index, mut sibling) = (parent.map_or(0, |parent| steps[parent].next as usize), None);
        while let Some(step) = steps.get(index) {
            if (&*step.literal, step.role) == (literal, role) {
                return index;
            }
            (sibling, index) = (Some(index), step.other as usize);
        }
        let added = steps.len();
        match (sibling, parent) {
            (Some(sibling), _) => steps[sibling].other = added as u32,
            (None, Some(parent)) => steps[parent].next = added as u32,
            (None, None) => {}
        }
        steps.push(Step::new(literal, role));
        added
    }
}

/// Adds the value at `start`, unless it is ignored, and returns its end. None if it is an object or is unusual.
#[inline(always)]
fn read_value(text: &[u8], marks: &Marks, start: usize, role: Role, values: &mut Values) -> Option<usize> {
    let (meant, end) = match text.get(start..)? {
        [b'"', ..] => match marks.next(start + 1)? {
            quote if text[quote] == b'"' && quote > start + 1 => (start + 1..quote, quote + 1),
            _ => return read_other(text, start, role, values),
        },
        [b'n', b'u', b'l', b'l', ..] => (start..start, start + 4),
        // A count of seconds or milliseconds, or a key.
        rest @ [b'1'..=b'9', ..] => match rest.first_chunk().map(|&block| leading_digits(block)) {
            Some(digits @ ..16) if rest[digits] != b'.' => (start..start + digits, start + digits),
            _ => return read_other(text, start, role, values),
        },
        _ => return read_other(text, start, role, values),
    };
    match role {
        Role::Ignored => {}
        // With its quotes, since a number or a flag may not mean what the same text does.
        Role::Deciding => values.push_deciding(text, start..end),
        Role::Carried | Role::Watched => values.push(role, text, meant),
    }
    Some(end)
}

#[inline(always)]
fn leading_digits(block: [u8; 16]) -> usize {
    let values = u8x16::from_array(block) - u8x16::splat(b'0');
    values.min(u8x16::splat(9)).simd_eq(values).to_bitmask().trailing_ones() as usize
}

#[inline(never)]
fn read_other(text: &[u8], start: usize, role: Role, values: &mut Values) -> Option<usize> {
    if role == Role::Ignored {
        return end_of_ignored(text, start);
    }
    let end = end_of_scalar(text, start)?;
    match role {
        Role::Carried if text[start..end].iter().all(u8::is_ascii_digit) => values.push(role, text, start..end),
        Role::Watched if text[start] != b'"' => values.note(role, start..end),
        _ => values.push_deciding(text, start..end),
    }
    Some(end)
}

#[inline(always)]
fn end_of_scalar(bytes: &[u8], start: usize) -> Option<usize> {
    let mut cursor = Cursor { bytes, at: start };
    matches!(cursor.peek()?, b'"' | b't' | b'f' | b'n' | b'-' | b'0'..=b'9').then_some(())?;
    cursor.skip_value(0).map(|()| cursor.at)
}

/// A list is passed over whole, unless it has an object, in which a key could stand twice.
#[inline(always)]
fn end_of_ignored(bytes: &[u8], start: usize) -> Option<usize> {
    if bytes.get(start) != Some(&b'[') {
        return end_of_scalar(bytes, start);
    }
    let mut cursor = Cursor { bytes, at: start };
    cursor.skip_value(1).map(|()| cursor.at)
}

/// One pass over a line, to find where its values are and what their roles are.
struct Study<'s> {
    line: &'s str,
    cursor: Cursor<'s>,
    roles: &'s Roles<'s>,
    /// Those that lead to the cursor.
    keys: Vec<String>,
    /// The start, end and role of each value.
    holes: Vec<(usize, usize, Role)>,
}

impl Study<'_> {
    fn value(&mut self, depth: usize) -> Option<()> {
        let first = self.cursor.token().filter(|_| depth <= MAX_DEPTH)?;
        if first == b'{' {
            return self.members(depth);
        }
        let (bytes, start, role) = (self.cursor.bytes, self.cursor.at - 1, self.roles.of_keys(&self.keys));
        match if role == Role::Ignored { end_of_ignored(bytes, start) } else { end_of_scalar(bytes, start) } {
            Some(end) => {
                self.holes.push((start, end, role));
                self.cursor.at = end;
                Some(())
            }
            None if first == b'[' => self.each(b']', |study| study.value(depth + 1)),
            None => None,
        }
    }

    fn members(&mut self, depth: usize) -> Option<()> {
        let mut seen = HashSet::new();
        self.each(b'}', |study| {
            study.cursor.expect(b'"')?;
            let key = study.line.get(study.cursor.plain_string()?)?;
            // Whether a key that stands twice is doubted depends on its values.
            seen.insert(key.to_owned()).then_some(())?;
            study.cursor.expect(b':')?;
            study.keys.push(key.to_owned());
            study.value(depth + 1)?;
            study.keys.pop().map(drop)
        })
    }

    fn each(&mut self, close: u8, mut item: impl FnMut(&mut Self) -> Option<()>) -> Option<()> {
        if self.cursor.peek() == Some(close) {
            return self.cursor.expect(close);
        }
        loop {
            item(self)?;
            match self.cursor.token()? {
                b',' => {}
                end => return (end == close).then_some(()),
            }
        }
    }
}
