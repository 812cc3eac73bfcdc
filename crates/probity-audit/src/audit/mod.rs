//! An audit, and its first door: events. Time is in `findings_now`, and saving in `saving`.

mod deletions;
mod findings_now;
mod saving;

use crate::census::Censuses;
use std::sync::Arc;

use probity_model::intake::{Late, Unreadable};
use probity_model::{Batch, Event, Field, Kind, PolicyFile, Rule, Time};

use crate::apply::Core;
use crate::changes::Told;
use crate::facts::Facts;
use crate::monitor::Monitor;
use crate::obligations::Obligations;
use crate::observer::Observer;
use crate::promises::{PromiseShare, Promises};
use crate::results::{EventCount, Options};
use crate::rules::{late_event, near_miss, unreadable_record};
use crate::state::{Prefetcher, prefetch};

/// Judges events, which it must be given in order of their marks.
pub struct Audit {
    pub(crate) core: Core,
    options: Options,
    monitors: Vec<Box<dyn Monitor>>,
    promises: Promises,
    events: EventCount,
    /// The latest time that it was told has come.
    clock: Time,
    /// None until changes are first asked for. An audit that is only finished pays nothing for them.
    told: Option<Told>,
}

/// Stands in where no one looks on.
struct Unobserved;

impl Observer for Unobserved {}

impl Audit {
    pub fn new(file: Arc<PolicyFile>, options: Options) -> Audit {
        let has_obligations = Obligations::are_in(&file);
        let mut audit = Audit {
            promises: Promises::new(&file, PromiseShare::All, options.is_partial()),
            core: Core::new(file, options),
            options,
            monitors: Vec::new(),
            events: EventCount::default(),
            clock: Time::MIN,
            told: None,
        };
        if has_obligations {
            audit.plug_in(Obligations::new(&audit.core.file));
        }
        audit
    }

    /// One that follows the data, for a caller who asks what is held. It judges only the promises.
    pub fn without_rules(file: &PolicyFile, preexisting: bool) -> Audit {
        let mut file = file.clone();
        file.rules_off = Rule::ALL.iter().copied().collect();
        Audit::new(Arc::new(file), Options { preexisting, ..Options::default() })
    }

    /// Says, before the first event, that the log has no `present` event. Only those and `preexisting` ask what
    /// was once held or requested, which takes time to note and memory that grows with the log.
    pub fn forget_the_past(&mut self) {
        if !self.options.preexisting {
            (self.core.state.past, self.core.findings.retractions) = (None, None);
        }
    }

    /// Whether it was told to forget the past, and has had a `present` event all the same. Its findings are then wrong.
    pub fn has_missed_the_past(&self) -> bool {
        self.core.state.past.is_none() && self.core.coverage.saw(Kind::Present)
    }

    /// Says, before the first event, that other audits have the other subjects. What is found at a whole place
    /// then goes to [`crate::Totals::censuses`], to be added up.
    pub fn share_places(&mut self) {
        self.core.censuses = Some(Censuses::default());
    }

    /// Says, before the first event, that so many `audits` share the limits on duties. If none of them
    /// then refuses its events, one audit would not have refused them all.
    pub fn share_limits(&mut self, audits: u32) {
        self.core.findings.budget.other_audits = audits.saturating_sub(1);
    }

    /// Says, before the first event, which promises are this audit's to judge.
    pub fn share_promises(&mut self, share: PromiseShare) {
        self.promises = Promises::new(&self.core.file, share, self.options.is_partial());
    }

    /// Says, before the first event, when the log began. An audit that has only some of its events cannot tell.
    pub fn set_start(&mut self, time: Time) {
        self.promises.note_start(time);
    }

    /// Adds a monitor, before the first event.
    pub fn plug_in(&mut self, monitor: impl Monitor) {
        self.core.findings.violations.get_or_insert_default();
        self.monitors.push(Box::new(monitor));
    }

    pub fn facts(&self) -> Facts<'_> {
        self.core.facts()
    }

    pub fn feed(&mut self, event: Event<'_>) {
        self.judge_closely(&event, true, &mut Unobserved);
    }

    /// As [`Audit::feed`] on each, and much faster.
    pub fn feed_all(&mut self, events: &[Event<'_>]) {
        if !self.monitors.is_empty() || self.told.is_some() {
            return self.feed_observed(events, &mut Unobserved);
        }
        self.core.effects = None;
        let mut prefetcher = Prefetcher::new(&self.core.state, events);
        for (index, event) in events.iter().enumerate() {
            prefetcher.before(&mut self.core.state, index);
            if self.is_after_the_instant(event) {
                self.events.ignored += 1;
            } else {
                self.count(event);
                self.core.state.recall_names(event);
                self.show_to_promises(event, true);
                self.core.apply(event, true);
            }
        }
    }

    pub fn feed_observed(&mut self, events: &[Event<'_>], observer: &mut dyn Observer) {
        let mut prefetcher = Prefetcher::new(&self.core.state, events);
        for (index, event) in events.iter().enumerate() {
            prefetcher.before(&mut self.core.state, index);
            self.judge_closely(event, true, observer);
        }
    }

    /// Takes an event that bears on this audit's subjects, though an audit of others counts it and reports its doubts.
    pub fn feed_guest(&mut self, event: Event<'_>) {
        self.judge_closely(&event, false, &mut Unobserved);
    }

    /// Takes events for its promises alone. Other audits have their subjects, and count them.
    pub fn feed_promises(&mut self, events: &[Event<'_>]) {
        for (index, event) in events.iter().enumerate() {
            // Another core has read them.
            if let Some(later) = events.get(index + 8) {
                prefetch(later.index(), 1);
            }
            if let Some(later) = events.get(index + 4) {
                prefetch(later.text_ahead(), 192);
            }
            if !self.is_after_the_instant(event) {
                self.show_to_promises(event, false);
            }
        }
    }

    #[inline(always)]
    fn show_to_promises(&mut self, event: &Event<'_>, is_home: bool) {
        if self.promises.name(event.kind) {
            let Core { file, state, findings, .. } = &mut self.core;
            self.promises.see(event, is_home, Facts { file, state }, findings);
        }
    }

    pub fn note_late(&mut self, late: &Late) {
        late_event::report(late, &mut self.core.findings);
    }

    pub fn event_count(&self) -> EventCount {
        self.events
    }

    pub fn note_unreadable(&mut self, record: &Unreadable) {
        unreadable_record::report(record, &mut self.core.findings);
    }

    #[inline]
    fn is_after_the_instant(&self, event: &Event<'_>) -> bool {
        self.options.as_of.is_some_and(|as_of| event.mark.time > as_of)
    }

    #[inline(always)]
    fn count(&mut self, event: &Event<'_>) {
        if self.events.judged == 0 {
            self.events.first = event.mark.time;
            self.promises.note_start(event.mark.time);
        }
        self.events.judged += 1;
        self.events.last = event.mark.time;
        self.core.findings.budget.events += 1;
    }

    /// Judges an event with all who follow it looking on.
    fn judge_closely(&mut self, event: &Event<'_>, is_home: bool, observer: &mut dyn Observer) {
        if self.is_after_the_instant(event) {
            if is_home {
                self.events.ignored += 1;
                observer.ignored(event);
            }
            return;
        }
        if is_home {
            self.count(event);
        }
        self.core.state.recall_names(event);
        self.show_to_promises(event, is_home);
        let core = &mut self.core;
        core.effects.get_or_insert_default().clear();
        let facts = Facts { file: &core.file, state: &core.state };
        if self.told.is_some() {
            let holder = event.target_ref().and_then(|address| facts.held_at(address));
            for subject in event.all(Field::Subject).chain(holder.map(|(subject, _)| subject)) {
                core.findings.touch(subject);
            }
        }
        observer.before(event, facts);
        for monitor in &mut self.monitors {
            monitor.before(event, facts, &mut core.findings);
        }

        core.apply(event, is_home);

        let (facts, effects) =
            (Facts { file: &core.file, state: &core.state }, core.effects.as_deref().unwrap_or_default());
        for effect in effects {
            core.findings.touch(&effect.subject);
        }
        for monitor in &mut self.monitors {
            monitor.after(event, effects, facts, &mut core.findings);
        }
        observer.after(event, effects, facts);
        if let Some(violations) = &mut core.findings.violations {
            violations.clear();
        }
    }

    /// `event`, with a `doubt` if its subject only nearly matches a known one. Call it before feeding the event.
    ///
    /// A log that renames or leaves out that other subject could not show the near miss.
    pub fn with_doubt_on_subject<'e>(&self, event: Event<'e>, room: &'e mut Batch) -> Event<'e> {
        let state = &self.core.state;
        let may_adopt = event.kind == Kind::Present || self.options.preexisting && self.core.may_adopt(&event);
        let misses_statements = may_adopt
            && event.has(Field::Type)
            && event.get(Field::Subject).is_some_and(|name| near_miss::check_adoption(name, state).is_some());
        let misses_data = near_miss::may_miss_its_subject(&event) && near_miss::subject_meant(&event, state).is_some();
        if !misses_statements && !misses_data {
            return event;
        }
        room.clear();
        room.push(event.kind, event.mark, event.values());
        room.doubt(
            "its subject only nearly matched another in the log that it came from; spell each subject in one way",
        );
        room.last().unwrap_or(event)
    }
}
