//! Lets a mapping run on a record that has *markers* for some of its values, and notes where it looks into one.
//!
//! Most steps only copy a value, and a marker passes through those. A pattern, `lowercase` or a lookup needs the
//! value itself. It is then given that, and what it did is noted, so that it can be done again without the mapping.

use std::cell::RefCell;

use probity_model::event::MAX_NAME_BYTES;
use regex_lite::Regex;

use super::definition::{Derived, Mapping};
use super::roles::{Role, Roles};

/// It stands on both sides of a value's number. Unicode keeps it for a program's own use.
pub(crate) const MARK: char = '\u{fdd0}';

/// What stands for the record's value at `index`.
pub(crate) fn marker(index: usize) -> String {
    format!("{MARK}{index}{MARK}")
}

/// A step that looks into a text. The numbers are places in `[values]`.
#[derive(Clone)]
pub(crate) enum Operation {
    /// A value's `pattern` and `lowercase`.
    Extract(usize),
    LookUp(usize),
    Test(Regex),
}

impl PartialEq for Operation {
    fn eq(&self, other: &Operation) -> bool {
        match (self, other) {
            (Operation::Extract(one), Operation::Extract(other)) => one == other,
            (Operation::LookUp(one), Operation::LookUp(other)) => one == other,
            (Operation::Test(one), Operation::Test(other)) => one.as_str() == other.as_str(),
            _ => false,
        }
    }
}

impl Operation {
    /// None if a lookup lacks the text, or a test fails.
    pub fn apply(&self, text: &str, mapping: &Mapping) -> Option<Vec<String>> {
        match self {
            Operation::Extract(index) => {
                let value = &mapping.values[*index];
                Some(value.tidied(value.matches(vec![text.to_owned()])))
            }
            Operation::LookUp(index) => mapping.values[*index].lookup.as_ref()?.get(text).cloned(),
            Operation::Test(pattern) => pattern.is_match(text).then(Vec::new),
        }
    }

    /// Whether all that it does is put letters in lower case.
    pub fn only_lowers(&self, mapping: &Mapping) -> bool {
        matches!(self, Operation::Extract(index) if mapping.values[*index].pattern.is_none())
    }
}

/// The one text in `result`, if later steps could take it for a marker.
pub(crate) fn carriable(result: Option<&[String]>) -> Option<&str> {
    let Some([text]) = result else { return None };
    Some(text.as_str()).filter(|text| is_carriable(text.as_bytes()))
}

/// False for a blank, and for a value that a path could go into.
pub(crate) fn is_carriable(text: &[u8]) -> bool {
    !matches!(text, [] | b"NULL" | b"\\N" | [b'{' | b'[' | b'"' | ..=b' ', ..]) && text.len() <= MAX_NAME_BYTES
}

/// One time that the mapping looked into a marked text.
pub(crate) struct Traced {
    pub operation: Operation,
    /// With its markers.
    pub input: String,
    /// Whether a [`carriable`] result is only copied, or looked into again, and so gets a marker of its own.
    pub may_carry: bool,
}

pub(crate) struct Tracer<'m> {
    mapping: &'m Mapping,
    roles: Roles<'m>,
    /// What each marker stands for: the record's values, and then the result of each operation.
    meanings: RefCell<Vec<String>>,
    /// None if the log's or the mapping's own text could have been taken for a marker.
    trace: RefCell<Option<Vec<Traced>>>,
}

impl<'m> Tracer<'m> {
    pub fn new(mapping: &'m Mapping, values: Vec<String>) -> Tracer<'m> {
        Tracer { mapping, roles: Roles::of(mapping), meanings: values.into(), trace: Some(Vec::new()).into() }
    }

    pub fn into_trace(self) -> Option<Vec<Traced>> {
        self.trace.into_inner()
    }

    pub(super) fn extract(&self, value: &Derived, text: &str) -> Vec<String> {
        let index = self.index_of(value);
        let may_carry = value.lookup.is_some() || self.roles.of_value(index) <= Role::Carried;
        self.run(Operation::Extract(index), text, may_carry).unwrap_or_default()
    }

    pub(super) fn look_up(&self, value: &Derived, key: &str) -> Option<Vec<String>> {
        let index = self.index_of(value);
        self.run(Operation::LookUp(index), key, self.roles.of_value(index) <= Role::Carried)
    }

    pub(super) fn test(&self, pattern: &Regex, text: &str) -> bool {
        self.run(Operation::Test(pattern.clone()), text, false).is_some()
    }

    fn index_of(&self, value: &Derived) -> usize {
        self.mapping.values.iter().position(|other| std::ptr::eq(other, value)).unwrap_or_default()
    }

    fn run(&self, operation: Operation, text: &str, may_carry: bool) -> Option<Vec<String>> {
        if !text.contains(MARK) {
            return operation.apply(text, self.mapping);
        }
        let (mut meanings, mut trace) = (self.meanings.borrow_mut(), self.trace.borrow_mut());
        let meaning = |number: &str| meanings.get(number.parse::<usize>().ok()?).map(String::as_str);
        let parts =
            text.split(MARK).enumerate().map(|(place, part)| if place % 2 == 1 { meaning(part) } else { Some(part) });
        let meant: Option<String> = parts.collect();
        let result = operation.apply(meant.as_deref().unwrap_or_default(), self.mapping);
        if meant.is_none() || result.iter().flatten().any(|text| text.contains(MARK)) {
            *trace = None;
        }
        if let Some(trace) = &mut *trace {
            trace.push(Traced { operation, input: text.to_owned(), may_carry });
        }
        let carried = carriable(result.as_deref()).filter(|_| may_carry);
        meanings.push(carried.unwrap_or_default().to_owned());
        if carried.is_some() { Some(vec![marker(meanings.len() - 1)]) } else { result }
    }
}
