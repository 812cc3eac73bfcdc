//! The stages of a datum's life.

use crate::Field;

/// One stage of a datum's life, which a policy may limit, declare or ask consent for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Collect,
    Use,
    Store,
    Delete,
    Forward,
}

impl Stage {
    pub const ALL: [Stage; 5] = [Stage::Collect, Stage::Use, Stage::Store, Stage::Delete, Stage::Forward];
    pub const NAMES: [&str; 5] = ["collect", "use", "store", "delete", "forward"];

    pub fn name(self) -> &'static str {
        Stage::NAMES[self as usize]
    }

    pub fn from_name(name: &str) -> Option<Stage> {
        Stage::ALL.into_iter().find(|stage| stage.name() == name)
    }

    /// The field of an event that names who acts or receives at this stage.
    pub fn party_field(self) -> Option<Field> {
        match self {
            Stage::Use => Some(Field::By),
            Stage::Forward => Some(Field::To),
            _ => None,
        }
    }

    /// `collected`, as in "collected for billing".
    pub fn participle(self) -> &'static str {
        ["collected", "used", "stored", "deleted", "forwarded"][self as usize]
    }
}
