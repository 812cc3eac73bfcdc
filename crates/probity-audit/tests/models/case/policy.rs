//! A policy file.

use jiff::Timestamp;
use probity_model::Rule;

use super::calendar::{Calendar, Period};
use super::name::{Name, covers};
use super::obligation::{Moment, Obligation};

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

    pub fn default_for(&self, data_type: &str, time: Timestamp) -> Option<&Policy> {
        let from = |policy: &Policy| policy.from.map(|from| from.first(&self.calendar));
        let in_force = self.policies.iter().filter(|policy| from(policy) <= Some(time));
        let entries = in_force.flat_map(|policy| policy.types.iter().map(move |&entry| (entry, policy)));
        let covering = Vec::from_iter(entries.filter(|(entry, _)| covers(entry, data_type)));
        let narrowest = covering.iter().filter(|(entry, _)| covering.iter().all(|(other, _)| covers(other, entry)));
        narrowest.map(|&(_, policy)| policy).max_by_key(|policy| from(policy))
    }
}

/// A stage that is `None` is forbidden.
#[derive(Clone, Default)]
pub struct Policy {
    pub name: Name,
    pub types: Vec<Name>,
    pub from: Option<Moment>,
    pub declare: Vec<Name>,
    /// Implies that all four stages are `None`.
    pub forbidden: bool,
    pub collect: Option<Terms>,
    pub usage: Option<Terms>,
    pub store: Option<Storage>,
    pub forward: Option<Terms>,
    pub requests: Requests,
    pub delete: Deletion,
    pub derive: Derivation,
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
    pub consent: Option<ConsentTerms>,
    pub minimal: bool,
    pub by: Limit,
    pub contexts: Limit,
    pub to: Limit,
}

#[derive(Clone, Default)]
pub struct ConsentTerms {
    pub bases: Limit,
    pub lasts: Option<Period>,
    pub since: Option<Moment>,
    pub grace: Option<Period>,
    pub opt_out: bool,
}

#[derive(Clone, Default)]
pub struct Derivation {
    /// Then the other fields are empty.
    pub forbidden: bool,
    pub into: Limit,
    pub with: Limit,
    pub frees: Limit,
    pub min_group: Option<usize>,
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
    pub pause: Option<Period>,
    pub calendar: Option<Name>,
}

impl Requests {
    /// The deadline of a request whose `period`, with any pause, has `reached` an instant.
    pub fn deadline(&self, calendar: &Calendar, request: Timestamp, period: Period, reached: Timestamp) -> Timestamp {
        match self.calendar {
            Some("eu") => calendar.eu_deadline(request, period, reached),
            Some(_) => calendar.end_of(calendar.date(reached)).max(reached),
            None => reached,
        }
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
    pub after_inactivity: Option<Period>,
    pub not_before: Option<Period>,
    pub by: Limit,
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
    /// The `for` key.
    pub period: Option<Period>,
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
