//! What a policy asks of a log, and how well one log answers.

use std::collections::BTreeMap;

use crate::event::FieldSet;
use crate::{Clause, Field, Kind, Rule};

/// What a log must carry to decide one clause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Requirement {
    pub clause: Clause,
    /// Empty if no log can decide it.
    pub rules: Vec<Rule>,
    /// The events, each with its fields beyond those that name the datum.
    pub needs: Vec<(Kind, FieldSet)>,
    /// Whether the log put it to the test. None for a prohibition, which silence keeps.
    pub is_exercised: Option<bool>,
}

impl Requirement {
    pub fn need(&mut self, kind: Kind, fields: &[Field]) {
        match self.needs.iter_mut().find(|(known, _)| *known == kind) {
            Some((_, known)) => fields.iter().for_each(|&field| known.insert(field)),
            None => self.needs.push((kind, FieldSet::of(fields))),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Checklist {
    pub requirements: Vec<Requirement>,
    /// What the controller must demonstrate about the logging of each kind of event.
    pub assumptions: Vec<(Kind, &'static str)>,
    /// Present if a log was read.
    pub fitness: Option<Fitness>,
}

#[derive(Clone, Debug)]
pub struct Fitness {
    pub events: u64,
    /// What is missing, with the number of undecidable findings that it causes, most first.
    pub missing: Vec<(&'static str, u64)>,
    /// The fields that no clause needs, with how many events of each kind carry them.
    pub unneeded: BTreeMap<String, BTreeMap<Kind, u64>>,
    /// The assumptions that the audit relied on.
    pub reliances: crate::Reliances,
}
