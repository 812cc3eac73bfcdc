//! The events of one shape of record, with holes for the values that they carry.

use probity_model::event::MAX_NAME_BYTES;
use probity_model::name::EVERYTHING;
use probity_model::{Batch, Field, Kind, Mark, TimeReading};

use super::{Found, Value};
use crate::dates::{self, Dates};
use crate::mapping::is_taken_as_written;
use crate::rfc3339::Rfc3339;

#[derive(Default)]
pub(super) struct Recipe {
    /// The texts that are made of several pieces.
    pub joins: Vec<Vec<Piece>>,
    pub checks: Vec<Check>,
    pub events: Vec<RecipeEvent>,
}

pub(super) enum Piece {
    Fixed(String),
    Value(usize),
}

#[derive(Clone)]
pub(super) enum Text {
    Fixed(String),
    /// By its place in the record's values.
    Value(usize),
    /// By its place in [`Recipe::joins`].
    Joined(usize),
}

/// A text that the mapping would treat as it treated a marker only if the text is ordinary.
pub(super) struct Check {
    pub text: Text,
    pub may_be_list: bool,
    pub may_be_number: bool,
}

pub(super) struct RecipeEvent {
    pub kind: Kind,
    pub time: Text,
    pub values: Vec<(Field, Text)>,
    /// Whether some field has several values, of which the mapping would drop a repeat.
    pub has_lists: bool,
}

/// Memory that is used again for each record.
#[derive(Default)]
pub(super) struct Workspace {
    joined: Vec<String>,
    clock: Rfc3339,
}

impl Text {
    #[inline(always)]
    fn of<'a>(&'a self, values: &[Value<'a>], joined: &'a [String]) -> &'a str {
        match self {
            Text::Fixed(text) => text,
            Text::Value(index) => values[*index].text,
            Text::Joined(index) => &joined[*index],
        }
    }
}

impl Recipe {
    pub fn is_empty(&self) -> bool {
        self.events.is_empty()
    }

    /// Adds all of the record's events, or none if one of its values is not ordinary.
    #[inline]
    pub fn add(
        &self,
        found: &Found<'_, '_>,
        dates: &Dates,
        workspace: &mut Workspace,
        batch: &mut Batch,
    ) -> Option<()> {
        let Workspace { joined, clock } = workspace;
        self.join(found.values, joined);
        for check in &self.checks {
            let text = check.text.of(found.values, joined);
            if text.len() > MAX_NAME_BYTES
                || text == EVERYTHING
                || found.is_row && !is_taken_as_written(text, check.may_be_list, check.may_be_number)
            {
                return None;
            }
        }
        let before = batch.len();
        for (event, part) in self.events.iter().zip(found.mark.part..) {
            let values = event.values.iter().map(|(field, text)| (*field, text.of(found.values, joined)));
            let reading = read_time(event.time.of(found.values, joined), dates, clock);
            let Some(reading) = reading.filter(|_| !(event.has_lists && has_repeat(values.clone()))) else {
                batch.truncate(before);
                return None;
            };
            batch.push(event.kind, Mark { time: reading.time, part, ..found.mark }, values);
            dates::qualify(batch, reading);
        }
        Some(())
    }

    #[inline(always)]
    fn join(&self, values: &[Value<'_>], joined: &mut Vec<String>) {
        if joined.len() < self.joins.len() {
            joined.resize(self.joins.len(), String::new());
        }
        for (pieces, text) in self.joins.iter().zip(joined) {
            text.clear();
            for piece in pieces {
                text.push_str(match piece {
                    Piece::Fixed(fixed) => fixed,
                    Piece::Value(index) => values[*index].text,
                });
            }
        }
    }
}

#[inline(always)]
fn read_time(text: &str, dates: &Dates, clock: &mut Rfc3339) -> Option<TimeReading> {
    if dates.format.is_none()
        && let Some(time) = clock.read(text.as_bytes())
    {
        return Some(time.into());
    }
    dates.read_time(text).ok().filter(|reading| !reading.is_placeholder)
}

fn has_repeat<'a>(values: impl Iterator<Item = (Field, &'a str)> + Clone) -> bool {
    values.clone().enumerate().any(|(index, value)| values.clone().take(index).any(|earlier| earlier == value))
}
