//! The usual event has one value in each field, and passes one match of a promise at most. This says what such an
//! event is to the promise, at a fraction of the cost of a [`super::selector::Selection`].

use probity_model::Field;
use probity_model::event::Success;
use probity_model::policy::FieldTest;
use probity_model::policy::promise::Role;
use smallvec::smallvec;

use super::fields::{Fields, Values};
use super::join::{ComparedValues, Key, Sighting, Trigger, add_value};

/// One table of a match.
pub struct Shortcut {
    pub tests: Vec<(Field, FieldTest)>,
    /// The fields of its key.
    pub keyed: Vec<Field>,
    pub gives: Gives,
}

/// What an event that passes the tests is.
#[derive(Clone, Copy)]
pub enum Gives {
    Trigger {
        counted: Option<Field>,
    },
    Sighting {
        role: Role,
        join: usize,
        must_succeed: bool,
    },
    /// The table compares or adds fields, so the event takes the long way.
    Unknown,
}

pub enum Passed<'a> {
    Nothing,
    Only(&'a Shortcut),
    Unknown,
}

#[inline(always)]
pub fn passed<'a>(shortcuts: &'a [Shortcut], fields: Fields<'_>) -> Passed<'a> {
    let mut passed = Passed::Nothing;
    for shortcut in shortcuts {
        passed = match (shortcut.passes(fields), passed) {
            (Some(false), so_far) => so_far,
            (Some(true), Passed::Nothing) => Passed::Only(shortcut),
            _ => return Passed::Unknown,
        };
    }
    passed
}

/// Its methods give None if the event is not of the usual sort.
impl Shortcut {
    #[inline(always)]
    fn passes(&self, fields: Fields<'_>) -> Option<bool> {
        for (field, test) in &self.tests {
            let value = fields.only(*field)?;
            if test.present == Some(false) || !test.admits(value, fields.taxonomy) {
                let may_be_lacking = test.needs_a_number() || test.may_hide_a_match(value, fields.taxonomy);
                return (!may_be_lacking).then_some(false);
            }
        }
        Some(true)
    }

    #[inline(always)]
    pub fn trigger<'a>(&self, fields: Fields<'a>) -> Option<Trigger<'a>> {
        let Gives::Trigger { counted } = self.gives else { return None };
        let mut trigger = Trigger { key: Values::new(), compared: Vec::new(), counted: Values::new(), lack: None };
        for &field in &self.keyed {
            trigger.key.push(fields.only(field)?);
        }
        if let Some(field) = counted {
            trigger.counted.push(fields.only(field)?);
        }
        Some(trigger)
    }

    #[inline(always)]
    pub fn sighting(&self, fields: Fields<'_>) -> Option<Sighting> {
        let Gives::Sighting { role, join, must_succeed } = self.gives else { return None };
        if must_succeed && matches!(fields.success(), Success::Failed | Success::Unsure) {
            return None;
        }
        let mut key = Key::new();
        for &field in &self.keyed {
            add_value(&mut key, fields.only(field)?);
        }
        Some(Sighting { role, join, mark: fields.event.mark, keys: smallvec![key], values: ComparedValues::default() })
    }
}
