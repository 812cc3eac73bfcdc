//! The findings on a whole place that need all of its subjects: that it holds nothing, or too few.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use probity_model::{Event, Field, Finding, Kind, Mark, PolicyFile, PolicyId};
use serde::{Deserialize, Serialize};

use crate::findings::{Anchor, Findings, number_repeats};
use crate::rules::{small_group, untracked_data};
use crate::state::Origin;

/// What one audit found at the place that an event names.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Census {
    origin: Origin,
    place: String,
    data_type: Option<String>,
    reason: Option<String>,
    found: Found,
}

#[derive(Clone, Serialize, Deserialize)]
enum Found {
    /// For a use, forward or copy, with the word for that.
    Handled { verb: String, is_empty: bool },
    /// With the largest `min_group` that bears on any of the data, and its policy.
    Anonymised { subjects: u64, strictest: Option<(u64, PolicyId)> },
}

impl Census {
    pub fn of_handling(event: &Event<'_>, is_empty: bool) -> Census {
        Census::new(event, Found::Handled { verb: untracked_data::verb(event).to_owned(), is_empty })
    }

    pub fn of_anonymising(event: &Event<'_>, subjects: u64, strictest: Option<(u64, PolicyId)>) -> Census {
        Census::new(event, Found::Anonymised { subjects, strictest })
    }

    fn new(event: &Event<'_>, found: Found) -> Census {
        let text = |field| event.get(field).map(str::to_owned);
        let place = event.required(if event.kind == Kind::Copy { Field::FromPlace } else { Field::Place }).to_owned();
        Census { origin: Origin::of(event), place, data_type: text(Field::Type), reason: text(Field::Reason), found }
    }

    /// It must have counted every subject.
    pub fn report(&self, file: &PolicyFile, is_partial: bool, findings: &mut Findings) {
        let flag = match &self.found {
            Found::Handled { verb, is_empty } => is_empty.then(|| untracked_data::empty_place(verb, &self.place)),
            Found::Anonymised { subjects, strictest } => {
                strictest.and_then(|(_, policy)| small_group::check(&file[policy], &self.place, *subjects, is_partial))
            }
        };
        let anchor = Anchor { origin: self.origin, subject: None, data_type: self.data_type.as_deref() };
        findings.add(anchor, flag.map(|flag| flag.stating(self.reason.as_deref())));
    }

    fn absorb(&mut self, other: Census) {
        match (&mut self.found, other.found) {
            (Found::Handled { is_empty, .. }, Found::Handled { is_empty: is_other_empty, .. }) => {
                *is_empty &= is_other_empty
            }
            (Found::Anonymised { subjects, strictest }, Found::Anonymised { subjects: more, strictest: other }) => {
                (*subjects, *strictest) = (*subjects + more, other.max(*strictest));
            }
            _ => {}
        }
    }
}

/// Those of an audit that has only some of the subjects, by event.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Censuses(BTreeMap<Mark, Census>);

impl Censuses {
    pub(crate) fn add(&mut self, census: Census) {
        match self.0.entry(census.origin.mark) {
            Entry::Occupied(known) => known.into_mut().absorb(census),
            Entry::Vacant(room) => {
                room.insert(census);
            }
        }
    }

    pub(crate) fn absorb(&mut self, other: Censuses) {
        for census in other.0.into_values() {
            self.add(census);
        }
    }

    /// Call it once those of every subject have been merged.
    pub fn findings(&self, file: &PolicyFile, is_partial: bool) -> Vec<Finding> {
        let mut findings = Findings::new(file.silent_rules());
        for census in self.0.values() {
            census.report(file, is_partial, &mut findings);
        }
        number_repeats(&mut findings.list);
        findings.list
    }
}
