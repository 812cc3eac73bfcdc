//! Which types a subject has barred, by asking for erasure or by leaving.

use super::history::{DutyKind, History, Step};
use crate::case::event::{Datum, Event, Kind};
use crate::case::name::{covers, distinct};

impl History<'_> {
    /// The latest event that bars `datum` once `step` has happened.
    pub(super) fn bar(&self, step: Step, datum: Datum, heeds_unregister: bool) -> Option<Step> {
        (0..step).rfind(|&at| {
            (heeds_unregister || self.events[at].kind != Kind::Unregister) && self.still_bars(at, step, datum)
        })
    }

    /// Whether the event at `at` barred `datum`, and nothing up to `step` has ended that.
    pub(super) fn still_bars(&self, at: Step, step: Step, datum: Datum) -> bool {
        let barring = self.events[at];
        let lifts = |later: Step| {
            let event = self.events[later];
            if event.closes("erasure") {
                let is_too_late =
                    self.still_barred.iter().any(|&(by, it, erased)| (by, it) == (later, datum) && at <= erased);
                return barring.kind == Kind::DeleteRequest && event.covers(datum) && !is_too_late;
            }
            is_comeback(event) && event.subjects == [datum.subject] && (barring.types.is_empty() || event.covers(datum))
        };
        let bars = matches!(barring.kind, Kind::DeleteRequest | Kind::Unregister) && barring.is_about_data();
        bars && barring.covers(datum) && !(at..=step).any(lifts)
    }

    /// When `datum` was last erased, if under a bar that still stands after `step`.
    pub(super) fn erased_while_barred(&self, step: Step, datum: Datum) -> Option<Step> {
        let erasures = self.duties.iter().filter(|it| it.kind == DutyKind::Erasure && it.datum == datum);
        let met = erasures.filter_map(|it| it.met).max()?;
        (0..=met)
            .any(|at| self.events[at].kind == Kind::DeleteRequest && self.still_bars(at, step, datum))
            .then_some(met)
    }

    /// A `cancel` or `refuse` comes too late for data that was erased with nothing kept.
    pub(super) fn note_what_stays_barred(&mut self, step: Step) {
        if step == 0 || !self.events[step].closes("erasure") {
            return;
        }
        for datum in distinct(self.duties.iter().map(|duty| duty.datum)) {
            let is_kept = self
                .live_copies()
                .any(|it| it.collection.datum == datum && self.erasure(it.collection, step).is_some());
            if !is_kept && let Some(erased) = self.erased_while_barred(step - 1, datum) {
                self.still_barred.push((step, datum, erased));
            }
        }
    }
}

fn is_comeback(event: &Event) -> bool {
    match event.kind {
        Kind::Consent => covers("consent", event.basis.unwrap_or("consent")) && !event.covers_nothing(),
        Kind::Collect => event.origin == event.subject(),
        kind => kind == Kind::Register,
    }
}
