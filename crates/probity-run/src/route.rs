//! Which group of subjects each event goes to.
//!
//! No rule relates two subjects except through a `context`, an event on a whole place, a break-glass or a ref.
//! The first three go to each group that needs them. A log in which two groups share a ref cannot be split.
//! A promise that relates subjects is judged by *promise groups*, which are numbered after those of subjects.

use std::collections::BTreeSet;

use probity_audit::{PromiseRouter, PromiseShare};
use probity_model::spelling::Spellings;
use probity_model::{Event, Field, Kind, PolicyFile, Time};
use serde::{Deserialize, Serialize};

/// One split of a log.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Router {
    pub groups: u32,
    pub promise_groups: u32,
    /// Whether one promise is shared among those by its keys. That costs whoever routes a look at each event's text.
    pub splits_keys: bool,
    /// The time of the first event, if it is known before that comes.
    pub start: Option<Time>,
    /// The instant at which all are judged, if it is known before the first event. A group cannot tell it from its own.
    pub as_of: Option<Time>,
}

#[inline]
pub fn is_for_every_group(event: &Event<'_>) -> bool {
    event.kind == Kind::Context || event.is_on_whole_place()
}

/// Whether the event may belong to several groups.
#[inline]
pub(crate) fn names_several(event: &Event<'_>) -> bool {
    event.kind == Kind::BreakGlass || event.kind.is_custom() && event.all(Field::Subject).nth(1).is_some()
}

impl Router {
    pub fn promise_router(self, file: &PolicyFile) -> PromiseRouter {
        PromiseRouter::new(file, self.promise_groups, self.splits_keys)
    }

    /// Whether `time` is after the instant to judge.
    #[inline]
    pub fn ignores(self, time: Time) -> bool {
        self.as_of.is_some_and(|as_of| time > as_of)
    }

    /// Subjects that nearly match share a group, so that the slip is noticed. One with commas goes with its first part.
    pub fn group_of(self, subject: &str) -> u32 {
        self.group_of_hash(Spellings::of(subject.as_bytes()).hash.into())
    }

    /// For what is about no one. Records that are alike must meet, to be given different ids.
    pub fn group_of_hash(self, fingerprint: u64) -> u32 {
        (fingerprint % u64::from(self.groups)) as u32
    }

    /// The one group that counts the event.
    pub fn home_of(self, event: &Event<'_>) -> u32 {
        match event.all(Field::Subject).min() {
            Some(subject) => self.group_of(subject),
            None => self.group_of_hash(event.fingerprint()),
        }
    }

    /// The groups that must have the event, its home among them.
    pub fn groups_of(self, event: &Event<'_>) -> impl Iterator<Item = u32> + use<> {
        let home = self.home_of(event);
        let others: BTreeSet<u32> = match event.kind {
            _ if self.ignores(event.mark.time) => BTreeSet::new(),
            _ if is_for_every_group(event) => (0..self.groups).collect(),
            _ if names_several(event) => event.all(Field::Subject).map(|subject| self.group_of(subject)).collect(),
            _ => BTreeSet::new(),
        };
        [home].into_iter().chain(others.into_iter().filter(move |&group| group != home))
    }
}

/// The subjects or the promises that one pipeline has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Group {
    pub router: Router,
    pub index: u32,
}

impl Group {
    /// Its number among the promise groups, if it is one.
    pub fn among_promise_groups(self) -> Option<u32> {
        self.index.checked_sub(self.router.groups)
    }

    pub(crate) fn promise_share(self) -> PromiseShare {
        let Router { groups, promise_groups, splits_keys, .. } = self.router;
        match self.among_promise_groups() {
            Some(index) => PromiseShare::Promises { index, groups: promise_groups, splits_keys },
            None => PromiseShare::Subjects { index: self.index, groups },
        }
    }

    pub(crate) fn has_subject(self, subject: &str) -> bool {
        self.router.group_of(subject) == self.index
    }

    /// Whether an event that came here has its home in another group.
    #[inline]
    pub(crate) fn is_guest(self, event: &Event<'_>) -> bool {
        (is_for_every_group(event) || names_several(event)) && self.router.home_of(event) != self.index
    }
}
