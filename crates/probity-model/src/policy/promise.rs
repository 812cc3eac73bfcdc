//! Promises of the policy's own: `[promise.NAME]`.

use std::collections::BTreeSet;

use super::clause::{Clause, Stated};
use super::matches::{FieldTest, Match};
use crate::{CustomName, Kind, Number, Period, Rule, Time, Verdict};

#[derive(Clone, Debug)]
pub struct Promise {
    pub rule: Rule,
    /// The table's own header.
    pub clause: Clause,
    pub says: String,
    /// An event that matches is a *trigger*.
    pub when: Match,
    /// The fields whose values are a trigger's *key*.
    pub per: Vec<CustomName>,
    pub pattern: Stated<Pattern>,
    pub guard: Option<Guard>,
    /// That of a trigger which breaks it.
    pub verdict: Verdict,
    pub is_off: bool,
    pub examples: Vec<Example>,
    /// Each key of its table, with its value as one line of TOML in a fixed form.
    pub written: Vec<(String, String)>,
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Never,
    Needs { earlier: Match, within: Option<Period>, min_age: Option<Period>, ended_by: Option<Match> },
    Then { later: Match, within: Option<Period>, cancelled_by: Option<Match>, restarts: bool },
    Limit { measure: Measure, at_most: Number, within: Option<Period> },
}

/// What a limit is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Triggers,
    Distinct(CustomName),
    Sum(CustomName),
}

/// Says which triggers count.
#[derive(Clone, Debug)]
pub struct Guard {
    pub after: Stated<Match>,
    pub until: Option<Match>,
    pub grace: Option<Period>,
}

/// The key that a match stands under.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    When,
    Needs,
    EndedBy,
    Then,
    CancelledBy,
    After,
    Until,
}

impl Role {
    /// Whether such an event can keep the promise from being broken. It must then really have happened.
    pub fn is_in_favour(self) -> bool {
        matches!(self, Role::Needs | Role::Then | Role::CancelledBy | Role::Until)
    }
}

/// A small log, and what the promise must make of it.
#[derive(Clone, Debug)]
pub struct Example {
    pub about: Option<String>,
    pub expected: Fate,
    /// JSON Lines.
    pub log: String,
    /// The lines of the policy on which the example and its log start.
    pub line: usize,
    pub log_line: usize,
    pub as_of: Option<Time>,
}

/// The gravest thing that a promise finds in a log. The gravest comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fate {
    Broken,
    Undecidable,
    Pending,
    Kept,
}

impl Fate {
    pub const ALL: [Fate; 4] = [Fate::Broken, Fate::Undecidable, Fate::Pending, Fate::Kept];
    pub const NAMES: [&str; 4] = ["broken", "undecidable", "pending", "kept"];

    pub fn name(self) -> &'static str {
        Fate::NAMES[self as usize]
    }
}

impl Measure {
    pub fn field(self) -> Option<CustomName> {
        match self {
            Measure::Triggers => None,
            Measure::Distinct(field) | Measure::Sum(field) => Some(field),
        }
    }
}

impl Promise {
    /// Without `promise.`.
    pub fn name(&self) -> &'static str {
        self.rule.name().strip_prefix("promise.").unwrap_or_default()
    }

    /// `when` comes first.
    pub fn matches(&self) -> Vec<(Role, &Match)> {
        let mut all = vec![(Role::When, Some(&self.when))];
        match &self.pattern.value {
            Pattern::Needs { earlier, ended_by, .. } => {
                all.extend([(Role::Needs, Some(earlier)), (Role::EndedBy, ended_by.as_ref())]);
            }
            Pattern::Then { later, cancelled_by, .. } => {
                all.extend([(Role::Then, Some(later)), (Role::CancelledBy, cancelled_by.as_ref())]);
            }
            Pattern::Never | Pattern::Limit { .. } => {}
        }
        if let Some(Guard { after, until, grace: _ }) = &self.guard {
            all.extend([(Role::After, Some(&after.value)), (Role::Until, until.as_ref())]);
        }
        all.into_iter().filter_map(|(role, stated)| Some((role, stated?))).collect()
    }

    /// The kinds of event that it names.
    pub fn kinds(&self) -> BTreeSet<Kind> {
        self.matches().into_iter().flat_map(|(_, stated)| stated.kinds()).collect()
    }

    pub fn counted(&self) -> Option<CustomName> {
        if let Pattern::Limit { measure, .. } = self.pattern.value { measure.field() } else { None }
    }

    /// The fields of the trigger that other events are compared with.
    pub fn compared(&self) -> BTreeSet<CustomName> {
        let others = self.matches().into_iter().filter(|(role, _)| *role != Role::When);
        others.flat_map(|(_, stated)| stated.tests()).flat_map(FieldTest::compared).collect()
    }

    /// The fields that it reads on events of `kind`, if they have them.
    pub fn fields_read(&self, kind: Kind) -> BTreeSet<CustomName> {
        let mut fields = BTreeSet::new();
        for (role, stated) in self.matches() {
            for alternative in stated.alternatives.iter().filter(|alternative| alternative.kinds.contains(&kind)) {
                fields.extend(alternative.tests.iter().map(|test| test.field).chain(self.per.iter().copied()));
                if role == Role::When {
                    fields.extend(alternative.tests.iter().flat_map(FieldTest::compared));
                    fields.extend(self.compared().into_iter().chain(self.counted()));
                } else if role.is_in_favour() {
                    fields.insert(CustomName::STATUS);
                }
            }
        }
        fields
    }
}
