//! A policy file.

use jiff::Timestamp;
use probity_model::Rule;

use super::calendar::{Calendar, Period};
use super::name::{Name, covers};
use super::obligation::Obligation;

pub const STAGES: &[Name] = &["collect", "use", "store", "delete", "forward"];

/// The names that a key allows, or `None` if the key is left out.
pub type Limit = Option<Vec<Name>>;

#[derive(Clone)]
pub struct PolicyFile {
    pub calendar: Calendar,
    pub policies: Vec<Policy>,
    pub emergencies: Vec<Emergency>,
    pub rules_off: Vec<Rule>,
    /// Whether it has the `TAXONOMY`. A case that does not never uses the names that it relates.
    pub has_taxonomy: bool,
    /// Whether to write the short form where there are two. It changes no meaning.
    pub terse: bool,
}

impl PolicyFile {
    pub fn named(&self, name: Name) -> Option<&Policy> {
        self.policies.iter().find(|policy| policy.name == name)
    }

    pub fn default_for(&self, data_type: &str) -> Option<&Policy> {
        let entries = self.policies.iter().flat_map(|policy| policy.types.iter().map(move |&entry| (entry, policy)));
        let covering = Vec::from_iter(entries.filter(|(entry, _)| covers(entry, data_type)));
        let narrowest = covering.iter().find(|(entry, _)| covering.iter().all(|(other, _)| covers(other, entry)));
        narrowest.map(|&(_, policy)| policy)
    }
}

/// A stage that is `None` is forbidden.
#[derive(Clone, Default)]
pub struct Policy {
    pub name: Name,
    pub types: Vec<Name>,
    pub declare: Vec<Name>,
    /// Implies that all four stages are `None`.
    pub forbidden: bool,
    pub collect: Option<Terms>,
    pub usage: Option<Terms>,
    pub store: Option<Storage>,
    pub forward: Option<Terms>,
    pub requests: Requests,
    pub delete: Deletion,
    pub obligations: Vec<Obligation>,
}

impl Policy {
    pub fn heeds_unregister(&self) -> bool {
        !matches!(self.delete.after_unregister, Delay::Unset)
    }
}

#[derive(Clone, Default)]
pub struct Terms {
    pub purposes: Limit,
    pub consent: bool,
    pub minimal: bool,
    pub by: Limit,
    pub contexts: Limit,
    pub to: Limit,
}

#[derive(Clone, Default)]
pub struct Storage {
    pub places: Limit,
    pub review: Option<Reviews>,
}

#[derive(Clone, Copy)]
pub struct Reviews {
    pub every: Period,
    pub within: Period,
}

impl Reviews {
    /// When each window opens and closes, without end.
    pub fn windows(self, calendar: &Calendar, start: Timestamp) -> impl Iterator<Item = (Timestamp, Timestamp)> {
        (1..).map(move |n| {
            let opens = calendar.add(start, self.every.times(n));
            (opens, calendar.add(opens, self.within))
        })
    }
}

#[derive(Clone, Copy, Default)]
pub enum Delay {
    #[default]
    Unset,
    Manual,
    Fixed(Period),
}

impl Delay {
    pub fn period(self) -> Option<Period> {
        if let Delay::Fixed(period) = self { Some(period) } else { None }
    }
}

#[derive(Clone, Default)]
pub struct Requests {
    pub within: Delay,
    pub extension: Option<Period>,
    pub eu_calendar: bool,
}

impl Requests {
    pub fn deadline(&self, calendar: &Calendar, request: Timestamp, period: Period) -> Timestamp {
        if self.eu_calendar { calendar.eu_deadline(request, period) } else { calendar.add(request, period) }
    }
}

#[derive(Clone, Default)]
pub struct Deletion {
    pub retention: Delay,
    pub after_unregister: Delay,
    pub keep: Keep,
    pub notify_within: Option<Period>,
    pub orders_only_on_erasure: bool,
    pub after_hold: Option<Period>,
}

impl Deletion {
    pub fn grace_after_hold(&self) -> Period {
        self.after_hold.unwrap_or(Period::days(30))
    }
}

#[derive(Clone, Default)]
pub struct Keep {
    pub places: Limit,
    pub purposes: Limit,
}

impl Keep {
    pub fn allows(&self, place: Option<Name>) -> bool {
        place.is_some_and(|place| self.places.iter().flatten().any(|kept| covers(kept, place)))
    }
}

/// A `[break_glass.NAME]` table.
#[derive(Clone)]
pub struct Emergency {
    pub name: Name,
    pub window: Period,
    pub excuses: Option<Vec<Rule>>,
    pub contexts: Limit,
}
