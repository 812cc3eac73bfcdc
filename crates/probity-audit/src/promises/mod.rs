//! Promises of the policy's own.
//!
//! `selector` says what an event is to one promise: a *trigger*, with its keys, or a *sighting* of some other match.
//! `shortcut` says so sooner, for the usual event. A `join` ties the two together. `judge` has the four patterns, which
//! it builds from what `witnesses` remembers of earlier events, the `duties` that wait for later ones, a `guard`, and
//! `tallies`. `wording` makes the findings.
//!
//! A promise that is not keyed by subject cannot be judged with one group of subjects. `placement` says where it is.

mod duties;
mod fields;
mod guard;
mod join;
mod judge;
mod manual;
mod placement;
mod selector;
mod shortcut;
mod swept_map;
mod tallies;
mod timer_queue;
mod witnesses;
mod wording;

use fields::Fields;
use judge::{Joins, Judge, Moment, State};
pub use manual::DOC as PROMISE_DOC;
pub use placement::{PromiseRouter, PromiseShare};
use probity_model::{Event, Field, Kind, Mark, PolicyFile, Rule, Time};
pub use selector::MAX_KEYS;
use selector::Selectors;
use serde::de::Error;

use crate::facts::Facts;
use crate::findings::Findings;
use crate::monitor::Subjects;

/// The promises that one audit judges.
pub(crate) struct Promises {
    judges: Vec<Judge>,
    /// By [`Kind::code`], so that an event costs nothing to the promises that do not name it.
    by_kind: Vec<ForKind>,
    /// The time of the log's first event, once that is known.
    start: Option<Time>,
    is_partial: bool,
    /// The first event that had too many keys, and for which promise.
    pub overflow: Option<(Mark, Rule)>,
}

#[derive(Default)]
struct ForKind {
    /// Each with the place of its judge.
    selectors: Vec<(usize, Selectors)>,
    /// The event's `type`, if some promise reads it.
    type_field: Option<Field>,
}

impl Promises {
    pub fn new(file: &PolicyFile, share: PromiseShare, is_partial: bool) -> Promises {
        let (mut judges, mut by_kind) = (Vec::new(), Vec::<ForKind>::new());
        for (promise, keys) in placement::promises_of(file, share) {
            let (selectors, joins) = Selectors::compile(promise, &file.events);
            let joins = Joins::new(promise, joins, selectors.iter().map(|(_, selectors)| selectors));
            for (kind, selectors) in selectors {
                by_kind.resize_with(by_kind.len().max(kind.code() + 1), ForKind::default);
                let entry = &mut by_kind[kind.code()];
                entry.type_field = entry.type_field.or(selectors.type_field);
                entry.selectors.push((judges.len(), selectors));
            }
            judges.push(Judge::new(promise.clone(), joins, keys));
        }
        Promises { judges, by_kind, start: None, is_partial, overflow: None }
    }

    /// Only the first call counts.
    #[inline]
    pub fn note_start(&mut self, time: Time) {
        self.start.get_or_insert(time);
    }

    #[inline(always)]
    pub fn name(&self, kind: Kind) -> bool {
        self.by_kind.get(kind.code()).is_some_and(|entry| !entry.selectors.is_empty())
    }

    /// Takes an event that they name, before it has its effect. `is_home` is false if another audit counts it.
    #[inline(never)]
    pub fn see(&mut self, event: &Event<'_>, is_home: bool, facts: Facts<'_>, findings: &mut Findings) {
        let ForKind { selectors, type_field } = &self.by_kind[event.kind.code()];
        let lacks_some = !event.has(Field::Subject) || type_field.is_some_and(|field| !event.has(field));
        let held = event.get(Field::Ref).filter(|_| lacks_some).and_then(|address| facts.held_at(address));
        let fields = Fields { event, held, taxonomy: &facts.file.taxonomy };
        let start = Some(self.start.unwrap_or(event.mark.time)).filter(|_| self.is_partial);
        let mut moment = Moment { fields, is_home, start, calendar: &facts.file.calendar, findings };
        for (place, selectors) in selectors {
            let judge = &mut self.judges[*place];
            if judge.see(selectors, &mut moment).is_err() {
                self.overflow.get_or_insert((event.mark, judge.promise.rule));
            }
        }
    }

    /// Adds the findings that a later event could still change.
    pub fn judge_open(&self, subjects: &Subjects, now: Time, findings: &mut Findings) {
        for judge in &self.judges {
            judge.judge_open(subjects, now, findings);
        }
    }

    pub fn save(&self) -> postcard::Result<Vec<u8>> {
        let states = Vec::from_iter(self.judges.iter().map(|judge| &judge.state));
        postcard::to_stdvec(&(states, self.start, self.overflow))
    }

    pub fn load(&mut self, saved: &[u8]) -> postcard::Result<()> {
        let states: Vec<State>;
        (states, self.start, self.overflow) = postcard::from_bytes(saved)?;
        if states.len() != self.judges.len() {
            return Err(Error::custom("it had other promises"));
        }
        for (judge, state) in self.judges.iter_mut().zip(states) {
            judge.state = state;
        }
        Ok(())
    }
}
