//! Maps most records without the mapping, by doing again what it did to an earlier record.
//!
//! A log has few *shapes* of record. Two records have the same shape if they have the same layout, the same
//! [`Role::Deciding`] values, and blanks in the same places. They then differ only in values that are copied
//! into their events. So the mapping is run once for each shape, on a *probe*: a record with a marker in place
//! of each such value. Where the markers end up is the shape's [`Recipe`].
//!
//! Where the mapping looks into such a value, as a pattern or a lookup does, the shape has a [`Step`] instead. Its
//! result is one more value of the record, and so gives it a longer shape.
//!
//! The mapping stays the one definition of what a record means. It gets every record that a recipe is not sure of,
//! so every error is its own. A recipe is kept only if it gives what the mapping gave for the record it came from.

mod columns;
mod operations;
mod probe;
mod recipe;
mod values;

pub(crate) use columns::{AT_ONCE, BY_CELL, Columns};
use hashbrown::HashTable;
use operations::{Operations, Step};
use probity_model::{Batch, Mark};
use recipe::{Recipe, Workspace};
pub(crate) use values::{Value, Values, needs_a_closer_look};

use crate::context::Context;
use crate::mapping::Role;
use crate::mapping::tracing::MARK;
use crate::reader::Parsed;
use crate::record::Record;

/// Past this many tries, the log has too many shapes for more recipes to pay.
const MAX_PROBES: usize = 2048;

/// A record whose values have been found.
pub(crate) struct Found<'v> {
    /// Records with the same number have their values in the same places.
    pub layout: u32,
    pub values: &'v mut Values,
    pub mark: Mark,
}

/// Makes the record for the mapping from its batch's text, with a marker in place of each carried one of the values.
pub(crate) type MakeRecord<'r> = &'r dyn Fn(&str, &[Value]) -> Option<Record>;

/// What is done with the records of one shape.
enum Way {
    Recipe(Recipe),
    Step(Step),
    Mapping,
}

/// What one thread has learnt about one log.
#[derive(Default)]
pub(crate) struct Recipes {
    by_shape: HashTable<(Box<[u64]>, Way)>,
    probes: usize,
    operations: Operations,
    workspace: Workspace,
}

/// It need not be seeded, as there are few shapes.
#[inline(always)]
fn hash_of(shape: &[u64]) -> u64 {
    let sum = shape
        .iter()
        .fold(0_u64, |sum, &word| sum.rotate_left(23).wrapping_add(word.wrapping_mul(0x9e37_79b9_7f4a_7c15)));
    (sum ^ sum >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(26)
}

/// Shapes are short, and this is quicker than a call to `memcmp`.
#[inline(always)]
fn are_same(one: &[u64], other: &[u64]) -> bool {
    one.len() == other.len() && one.iter().zip(other).all(|(one, other)| one == other)
}

impl Recipes {
    /// Call it before the first record of a chunk, once `batch` has its text.
    pub fn start_chunk(&mut self, batch: &Batch, has_rows: bool) {
        self.workspace.chunk_number += 1;
        self.workspace.has_rows = has_rows;
        if has_rows {
            let text = batch.text().as_bytes();
            let has_any = memchr::memchr3(b'|', 0, b'E', text).is_some();
            self.workspace.may_have_lists = has_any && memchr::memchr2(b'|', 0, text).is_some();
            self.workspace.may_have_spoilt_numbers = has_any || memchr::memmem::find(text, b".0").is_some();
        }
    }

    /// Adds the record's events, or returns false and leaves it to the mapping.
    #[inline(never)]
    pub fn add(
        &mut self,
        mut found: Found<'_>,
        context: &Context<'_>,
        parsed: &mut Parsed,
        record: MakeRecord<'_>,
    ) -> bool {
        let stated = found.values.all().len();
        while let Some(shape) = found.values.shape(found.layout) {
            match self.by_shape.find_mut(hash_of(shape), |(known, _)| are_same(known, shape)) {
                Some((_, Way::Recipe(recipe))) => {
                    let is_added =
                        recipe.add(&mut found, &context.dates, &mut self.workspace, &mut parsed.batch).is_some();
                    parsed.notes.skipped += u64::from(is_added && recipe.events.is_empty());
                    return is_added;
                }
                Some((_, Way::Step(step))) => {
                    if self.operations.take(step, found.values, context.mapping, &mut parsed.batch).is_none() {
                        break;
                    }
                }
                Some((_, Way::Mapping)) => break,
                None if self.probes == MAX_PROBES => break,
                None => {
                    let shape = Box::from(shape);
                    if let Some(way) = self.learn(found, stated, context, &mut parsed.batch, record) {
                        self.by_shape.insert_unique(hash_of(&shape), (shape, way), |(shape, _)| hash_of(shape));
                    }
                    break;
                }
            }
        }
        false
    }

    /// The first `stated` values are the record's own. None if this record says nothing about its shape, as
    /// when it has a fault, which may lie in a carried value.
    #[cold]
    fn learn(
        &mut self,
        mut found: Found<'_>,
        stated: usize,
        context: &Context<'_>,
        batch: &mut Batch,
        record: MakeRecord<'_>,
    ) -> Option<Way> {
        self.probes += 1;
        let (text, values) = (batch.text(), found.values.all());
        let real = probe::map(record(text, &[])?, found.mark, context, None)?;
        // The log's own text would be taken for a marker.
        if values.iter().any(|value| value.role == Role::Deciding && text[value.range()].contains(MARK)) {
            return Some(Way::Mapping);
        }
        let meanings = values[..stated].iter().map(|value| text[value.range()].to_owned()).collect();
        let probe =
            record(text, &values[..stated]).and_then(|probe| probe::map(probe, found.mark, context, Some(meanings)));
        let Some(mut probe) = probe else { return Some(Way::Mapping) };
        if let Some(next) = probe.trace.drain(..).nth(values.len() - stated) {
            let input = probe::pieces_of(&next.input, values);
            return Some(input.map_or(Way::Mapping, |input| Way::Step(self.operations.step(next, input))));
        }
        let Some(mut recipe) = probe::recipe_of(&probe, values) else { return Some(Way::Mapping) };
        let before = batch.len();
        recipe.add(&mut found, &context.dates, &mut self.workspace, batch)?;
        let is_right = probe::are_alike(real.events.iter(), batch.range(before..batch.len()));
        batch.truncate(before);
        Some(if is_right { Way::Recipe(recipe) } else { Way::Mapping })
    }
}
