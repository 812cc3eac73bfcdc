//! Data that comes back after an erasure was requested, or its subject left.

use probity_model::Rule;
use probity_model::Verdict::{Pending, Review, Undecidable};

use super::Finding;
use super::deadlines::passed_deadline;
use super::history::{Collection, DutyKind, History, Return, Step};
use crate::case::calendar::Period;
use crate::case::event::{Datum, Event, Kind};
use crate::case::name::{covers, distinct};

impl<'a> History<'a> {
    /// The latest event that bars `datum` once `step` has happened.
    fn bar(&self, step: Step, datum: Datum, heeds_unregister: bool) -> Option<Step> {
        let bars = |event: &Event| match event.kind {
            Kind::Unregister => heeds_unregister && (!event.types.is_empty() || event.purposes.is_empty()),
            kind => kind == Kind::DeleteRequest,
        };
        let lifts = |barring: &Event, later: &Event| {
            is_comeback(later) && later.subjects == [datum.subject] && (barring.types.is_empty() || later.covers(datum))
        };
        (0..step).rfind(|&at| {
            let barring = self.events[at];
            bars(barring) && barring.covers(datum) && !self.events[at..=step].iter().any(|later| lifts(barring, later))
        })
    }

    pub(super) fn note_return(&mut self, collection: Collection<'a>) {
        let Collection { step, datum, policy: Some(policy), .. } = collection else { return };
        let Some(barred) = self.bar(step, datum, policy.heeds_unregister()) else { return };
        match self.returns.iter_mut().find(|duty| duty.met.is_none() && duty.collections[0].datum == datum) {
            Some(open) => open.collections.push(collection),
            None => self.returns.push(Return { collections: vec![collection], barred, met: None, is_lifted: false }),
        }
    }

    /// Meets the duties none of whose collections is still barred.
    pub(super) fn lift_returns(&mut self, step: Step) {
        for index in 0..self.returns.len() {
            let is_barred = |it: &Collection| self.bar(step, it.datum, it.policy.unwrap().heeds_unregister()).is_some();
            if self.returns[index].met.is_none() && !self.returns[index].collections.iter().any(is_barred) {
                (self.returns[index].met, self.returns[index].is_lifted) = (Some(step), true);
            }
        }
    }

    /// Meets the duties that have no copy left outside the kept places.
    pub(super) fn meet_returns(&mut self, step: Step) {
        for index in 0..self.returns.len() {
            let duty = &self.returns[index];
            let keep = &duty.collections[0].policy.unwrap().delete.keep;
            let mut left = self.live_copies().filter(|copy| duty.has(copy.collection));
            if duty.met.is_none() && left.all(|copy| keep.allows(copy.place)) {
                drop(left);
                self.returns[index].met = Some(step);
            }
        }
    }
}

impl Return<'_> {
    pub fn has(&self, collection: Collection) -> bool {
        self.collections.iter().any(|it| it.step == collection.step)
    }
}

fn is_comeback(event: &Event) -> bool {
    match event.kind {
        Kind::Consent => covers("consent", event.basis.unwrap_or("consent")) && !event.covers_nothing(),
        Kind::Collect => event.origin == event.subject(),
        kind => kind == Kind::Register,
    }
}

pub fn findings(history: &History) -> Vec<Finding> {
    history.returns.iter().filter_map(|duty| returned(history, duty)).chain(late_deletions(history)).collect()
}

fn returned(history: &History, duty: &Return) -> Option<Finding> {
    let (Collection { step, datum, policy, .. }, calendar) = (duty.collections[0], &history.file.calendar);
    let barring = history.events[duty.barred];
    let allowed =
        if barring.kind == Kind::Unregister { policy?.delete.after_unregister } else { policy?.requests.within };
    let of_request = allowed.period().map(|period| calendar.add(barring.time, period));
    let deadline = of_request.max(Some(calendar.add(history.time(step), Period::days(1))));
    let verdict = if Some(history.time_or_end(duty.met)) > deadline {
        Review
    } else {
        duty.met.map_or(Some(Pending), |_| None)?
    };
    let finding = Finding { deadline, ..history.finding(step, Rule::DataReturned, verdict, datum) };
    Some(history.citing(finding, duty.met.into_iter().chain([duty.barred])))
}

/// In a partial log, the deletions that removed nothing after an erasure's deadline.
fn late_deletions(history: &History) -> Vec<Finding> {
    let mut erasures = Vec::from_iter(history.duties.iter().filter(|duty| duty.kind == DutyKind::Erasure));
    let mut findings = Vec::new();
    for step in history.steps().filter(|_| history.partial) {
        let event = history.events[step];
        if !matches!(event.kind, Kind::Delete | Kind::Anonymize)
            || history.copies.iter().any(|it| it.gone == Some(step))
        {
            continue;
        }
        for datum in distinct(erasures.iter().map(|duty| duty.datum)) {
            let is_named = event.reference.is_none() || event.data_type().is_none_or(|it| it == datum.data_type);
            if !event.covers(datum) || !is_named || history.bar(step, datum, false).is_none() {
                continue;
            }
            let own = erasures.iter().filter(|duty| duty.datum == datum && duty.opened < step);
            let overdue =
                Vec::from_iter(own.filter_map(|duty| Some((duty.opened, passed_deadline(history, duty, step)?))));
            if let Some((&(oldest, deadline), &(newest, _))) = overdue.first().zip(overdue.last()) {
                let finding = history.finding(step, Rule::ErasureDeadline, Undecidable, datum);
                findings.push(history.citing(Finding { deadline: Some(deadline), ..finding }, [oldest]));
                erasures.retain(|duty| duty.datum != datum || duty.opened > newest);
            }
        }
    }
    findings
}
