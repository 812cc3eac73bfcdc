//! What a policy asks of a log.

use std::collections::BTreeSet;

use crate::{Clause, Field, Kind, Rule};

/// What a log must carry to decide one clause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Requirement {
    pub clause: Clause,
    /// Empty if no log can decide it.
    pub rules: Vec<Rule>,
    /// The events, each with its fields beyond those that name the datum.
    pub needs: Vec<(Kind, BTreeSet<Field>)>,
    /// Whether the log put it to the test. None for a prohibition, which silence keeps.
    pub is_exercised: Option<bool>,
}

impl Requirement {
    pub fn need(&mut self, kind: Kind, fields: &[Field]) {
        match self.needs.iter_mut().find(|(known, _)| *known == kind) {
            Some((_, known)) => known.extend(fields),
            None => self.needs.push((kind, fields.iter().copied().collect())),
        }
    }
}
