//! An event's fields, as a promise reads them.

use compact_str::CompactString;
use probity_model::event::Success;
use probity_model::policy::{FieldTest, Taxonomy};
use probity_model::{CustomName, Event, Field, Number};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

/// Those of one field, which is seldom a list.
pub type Values<'a> = SmallVec<[&'a str; 2]>;

#[derive(Clone, Copy)]
pub struct Fields<'a> {
    pub event: &'a Event<'a>,
    /// The subject and type at its ref, if it leaves out one that is read.
    pub held: Option<(&'a str, &'a str)>,
    pub taxonomy: &'a Taxonomy,
}

/// A field that does not say what a promise must know.
#[derive(Clone, Serialize, Deserialize)]
pub struct Lack {
    pub field: CompactString,
    pub cause: Cause,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Cause {
    Absent,
    TooBroad,
    NoNumber,
    /// The subject is `*`, for everyone at a place.
    Everyone,
}

pub enum Answer {
    Passes,
    Fails,
    Lacks(Cause),
}

impl Lack {
    #[cold]
    pub fn new(field: Field, cause: Cause) -> Lack {
        Lack { field: field.name().into(), cause }
    }
}

impl<'a> Fields<'a> {
    #[inline(always)]
    pub fn values(self, field: Field) -> Values<'a> {
        let mut values = Values::new();
        for value in self.event.all(field) {
            // Only an `id` or a `reason` can be empty.
            if !value.is_empty() {
                values.push(value);
            }
        }
        if let Some((subject, data_type)) = self.held.filter(|_| values.is_empty()) {
            match field {
                Field::Subject => values.push(subject),
                Field::Type | Field::Custom(CustomName::TYPE) => values.push(data_type),
                _ => {}
            }
        }
        values
    }

    /// The value of a field that has exactly one, unless that may stand for everyone.
    #[inline(always)]
    pub fn only(self, field: Field) -> Option<&'a str> {
        let mut values = self.event.all(field);
        values.next().filter(|value| !matches!(value.as_bytes(), [] | [b'*']) && values.next().is_none())
    }

    /// Those that pass `test`, if there is one.
    #[inline(always)]
    pub fn passing(self, field: Field, test: Option<&FieldTest>) -> Values<'a> {
        let mut values = self.values(field);
        if let Some(test) = test {
            values.retain(|value| test.admits(value, self.taxonomy));
        }
        values
    }

    /// `compares` says whether a value passes the test's `equals` and `differs`.
    #[inline]
    pub fn answer(self, field: Field, test: &FieldTest, compares: impl Fn(&str) -> bool) -> Answer {
        let values = self.values(field);
        match (test.present, values.is_empty()) {
            (Some(false), true) => return Answer::Passes,
            (Some(false), false) | (Some(true), true) => return Answer::Fails,
            (None, true) => return Answer::Lacks(Cause::Absent),
            _ if self.is_everyone(field) => return Answer::Lacks(Cause::Everyone),
            _ => {}
        }
        if values.iter().any(|value| test.admits(value, self.taxonomy) && compares(value)) {
            Answer::Passes
        } else if values.iter().any(|value| test.may_hide_a_match(value, self.taxonomy)) {
            Answer::Lacks(Cause::TooBroad)
        } else if test.needs_a_number() && values.iter().any(|value| Number::parse(value).is_none()) {
            Answer::Lacks(Cause::NoNumber)
        } else {
            Answer::Fails
        }
    }

    /// Whether `field` is the subject of an event on a whole place, which names no one.
    #[inline]
    pub fn is_everyone(self, field: Field) -> bool {
        field == Field::Subject && self.event.is_on_whole_place()
    }

    /// Whether the event took place. One that covers nothing did not.
    #[inline]
    pub fn success(self) -> Success {
        if self.event.has(Field::Empty) {
            return Success::Failed;
        }
        let statuses = self.event.all(Field::WRITTEN_STATUS).chain(self.event.all(Field::Status));
        statuses.map(|status| Success::of(self.event.kind, status)).min().unwrap_or(Success::Assumed)
    }
}
