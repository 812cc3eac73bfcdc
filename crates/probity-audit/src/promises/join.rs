//! What ties another event to a trigger.
//!
//! The `per` fields that the event has, and its `equals` tests, make a key under which one side is stored and the other
//! looks it up. Its `differs` tests are then tried on what is found.

use probity_model::Mark;
use probity_model::policy::promise::Role;
use serde::{Deserialize, Serialize};
use smallvec::{Array, SmallVec, smallvec};

use super::fields::{Lack, Values};

/// Values end to end, each followed by a byte that no text has.
pub type Key = SmallVec<[u8; 24]>;
pub type Keys = SmallVec<[Key; 1]>;

/// One key of one event that matches `when`.
pub struct Trigger<'a> {
    /// A value for each `per` field.
    pub key: Values<'a>,
    /// The values of each field that other events are compared with.
    pub compared: Vec<Values<'a>>,
    /// What a limit counts or adds.
    pub counted: Values<'a>,
    /// Why it may not match after all.
    pub lack: Option<Lack>,
}

/// An event that passes the tests of some other match, as far as those need no trigger.
pub struct Sighting {
    pub role: Role,
    /// Its place among the promise's joins.
    pub join: usize,
    pub mark: Mark,
    pub keys: Keys,
    pub values: ComparedValues,
}

/// A value of the trigger, by its place in [`Trigger::key`] or [`Trigger::compared`].
#[derive(Clone, Copy, PartialEq)]
pub enum Operand {
    Key(usize),
    Compared(usize),
}

/// The trigger's side of the tie. Matches that ask the same of the trigger share one.
#[derive(Clone, Default, PartialEq)]
pub struct Join {
    pub columns: Vec<Column>,
    /// The event must have a value that each of these lacks.
    pub differs: Vec<Operand>,
}

/// One part of a key.
#[derive(Clone, PartialEq)]
pub struct Column {
    pub among: Operand,
    pub also_among: Option<Operand>,
    pub not_among: Option<Operand>,
}

/// For each `differs` of a join, one side's values in order. Usually there is no such test.
#[derive(Clone, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ComparedValues(Box<[Box<[String]>]>);

impl<'a> Trigger<'a> {
    #[inline]
    fn values(&self, operand: Operand) -> &[&'a str] {
        match operand {
            Operand::Key(place) => std::slice::from_ref(&self.key[place]),
            Operand::Compared(place) => &self.compared[place],
        }
    }
}

impl Join {
    /// The one that every `per` field is in.
    pub fn of_whole_key(per_fields: usize) -> Join {
        let column = |place| Column { among: Operand::Key(place), also_among: None, not_among: None };
        Join { columns: (0..per_fields).map(column).collect(), differs: Vec::new() }
    }

    /// Hands `visit` each of [`Join::keys`]. The usual one is never on the heap.
    #[inline(always)]
    pub fn for_each_key(&self, trigger: &Trigger<'_>, mut visit: impl FnMut(&[u8])) {
        let mut key = SmallVec::<[u8; 128]>::new();
        for column in &self.columns {
            let Column { among: Operand::Key(place), also_among: None, not_among: None } = *column else {
                for key in &self.keys(trigger) {
                    visit(key);
                }
                return;
            };
            add_value(&mut key, trigger.key[place]);
        }
        visit(&key);
    }

    pub fn keys(&self, trigger: &Trigger<'_>) -> Keys {
        let mut keys = no_columns();
        for &Column { among, also_among, not_among } in &self.columns {
            if also_among.is_none() && not_among.is_none() {
                add_column(&mut keys, trigger.values(among));
                continue;
            }
            let has = |operand, value: &str| trigger.values(operand).contains(&value);
            let mut values = Values::from_slice(trigger.values(among));
            values.retain(|value| {
                also_among.is_none_or(|it| has(it, value)) && !not_among.is_some_and(|it| has(it, value))
            });
            add_column(&mut keys, &values);
        }
        keys
    }

    #[inline]
    pub fn excluded(&self, trigger: &Trigger<'_>) -> ComparedValues {
        ComparedValues::new(self.differs.iter().map(|&operand| Values::from_slice(trigger.values(operand))))
    }
}

/// The one key of a join that has no columns yet.
#[inline]
pub fn no_columns() -> Keys {
    smallvec![Key::new()]
}

#[inline(always)]
pub fn add_value(key: &mut SmallVec<impl Array<Item = u8>>, value: &str) {
    key.extend_from_slice(value.as_bytes());
    key.push(0xff);
}

/// Makes a key of each of `keys` with each of `values`.
#[inline]
pub fn add_column(keys: &mut Keys, values: &[&str]) {
    if let ([key], [value]) = (&mut keys[..], values) {
        return add_value(key, value);
    }
    for start in std::mem::take(keys) {
        for value in values {
            let mut key = start.clone();
            add_value(&mut key, value);
            keys.push(key);
        }
    }
}

impl ComparedValues {
    #[inline]
    pub fn new<'a>(fields: impl ExactSizeIterator<Item = Values<'a>>) -> ComparedValues {
        if fields.len() == 0 {
            return ComparedValues::default();
        }
        let in_order = |mut values: Values<'a>| {
            values.sort_unstable();
            values.into_iter().map(str::to_owned).collect()
        };
        ComparedValues(fields.map(in_order).collect())
    }

    /// Whether these, an event's, pass every `differs` against those of a trigger.
    #[inline]
    pub fn differ_from(&self, excluded: &ComparedValues) -> bool {
        self.0.iter().zip(&excluded.0).all(|(own, others)| own.iter().any(|value| others.binary_search(value).is_err()))
    }
}
