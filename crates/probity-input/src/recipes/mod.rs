//! Maps most records without the mapping, by doing again what it did to an earlier record.
//!
//! A log has few *shapes* of record. Two records have the same shape if they have the same layout, the same
//! [`Role::Deciding`] values, and blanks in the same places. They then differ only in values that are copied
//! into their events. So the mapping is run once for each shape, on a *probe*: a record with a marker in place
//! of each such value. Where the markers end up is the shape's [`Recipe`].
//!
//! The mapping stays the one definition of what a record means. It gets every record that a recipe is not sure of,
//! so every error is its own. A recipe is kept only if it gives what the mapping gave for the record it came from.

mod probe;
mod recipe;

use foldhash::HashMap;
pub(crate) use probe::marker;
use probity_model::{Batch, Mark};
use recipe::{Recipe, Workspace};

use crate::context::Context;
use crate::mapping::Role;
use crate::reader::Parsed;
use crate::record::Record;

/// Past this many tries, the log has too many shapes for more recipes to pay.
const MAX_PROBES: usize = 2048;
/// Longer deciding values are seldom met twice.
const MAX_SHAPE_BYTES: usize = 1024;

/// One value of a record that is not [`Role::Ignored`].
#[derive(Clone, Copy)]
pub(crate) struct Value<'t> {
    /// If it is deciding, as the log writes it, with any quotes.
    pub text: &'t str,
    /// A blank one is deciding, whatever the role of its place.
    pub role: Role,
}

impl<'t> Value<'t> {
    /// `text` is what the log means by `written`.
    #[inline(always)]
    pub fn new(role: Role, text: &'t str, written: &'t str) -> Value<'t> {
        match (role, text) {
            (Role::Deciding, _) | (_, "" | "NULL" | "\\N") => Value { text: written, role: Role::Deciding },
            _ => Value { text, role },
        }
    }
}

/// A record whose values have been found.
pub(crate) struct Found<'v, 't> {
    /// Records with the same number have their values in the same places.
    pub layout: u32,
    pub values: &'v [Value<'t>],
    pub is_row: bool,
    pub mark: Mark,
}

/// What one thread has learnt about one log.
#[derive(Default)]
pub(crate) struct Recipes {
    /// None for a shape that is left to the mapping.
    by_shape: HashMap<Box<[u8]>, Option<Recipe>>,
    probes: usize,
    shape: Vec<u8>,
    workspace: Workspace,
}

impl Recipes {
    /// Adds the record's events, or returns false and leaves it to the mapping.
    ///
    /// `record` gives the record for the mapping: as it is, or on `true` with a [`marker`] for each carried value.
    #[inline]
    pub fn add(
        &mut self,
        found: &Found<'_, '_>,
        context: &Context<'_>,
        parsed: &mut Parsed,
        record: &dyn Fn(bool) -> Option<Record>,
    ) -> bool {
        if !self.note_shape(found) {
            return false;
        }
        match self.by_shape.get(&self.shape[..]) {
            Some(Some(recipe)) => {
                let is_added = recipe.add(found, &context.dates, &mut self.workspace, &mut parsed.batch).is_some();
                parsed.notes.skipped += u64::from(is_added && recipe.is_empty());
                is_added
            }
            Some(None) => false,
            None => {
                self.learn(found, context, record);
                false
            }
        }
    }

    /// False if the record has a value that a path could go into, or is too long.
    #[inline(always)]
    fn note_shape(&mut self, found: &Found<'_, '_>) -> bool {
        self.shape.clear();
        self.shape.extend_from_slice(&found.layout.to_le_bytes());
        for value in found.values {
            let bytes = value.text.as_bytes();
            match value.role {
                Role::Deciding if !bytes.is_empty() => self.shape.extend_from_slice(bytes),
                Role::Carried if matches!(bytes, [b'{' | b'[' | b'"' | ..=b' ', ..]) => return false,
                _ => {}
            }
            // UTF-8 has neither of these bytes.
            self.shape.push(if value.role == Role::Deciding { 0xfe } else { 0xff });
        }
        self.shape.len() <= MAX_SHAPE_BYTES
    }

    #[cold]
    fn learn(&mut self, found: &Found<'_, '_>, context: &Context<'_>, record: &dyn Fn(bool) -> Option<Record>) {
        if self.probes == MAX_PROBES {
            return;
        }
        self.probes += 1;
        // A fault may lie in a carried value, and then says nothing about the shape.
        let Some(real) = record(false).and_then(|record| probe::map(record, found.mark, context, None)) else { return };
        let recipe = record(true).and_then(|probe| probe::recipe_of(probe, found, context));
        let mut again = Batch::default();
        let recipe = match recipe {
            Some(recipe) if recipe.add(found, &context.dates, &mut self.workspace, &mut again).is_none() => return,
            recipe => recipe.filter(|_| probe::are_alike(&real, &again)),
        };
        self.by_shape.insert(self.shape[..].into(), recipe);
    }
}
