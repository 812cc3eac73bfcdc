//! Data that comes back after an erasure was requested, or its subject left.

use jiff::Timestamp;
use probity_model::Rule;
use probity_model::Verdict::{Pending, Review, Undecidable};

use super::Finding;
use super::deadlines::passed_deadline;
use super::history::{Collection, Duty, DutyKind, History, Return, Step};
use crate::case::calendar::Period;
use crate::case::event::Kind;
use crate::case::name::distinct;
use crate::case::policy::Policy;

impl<'a> History<'a> {
    /// The latest event that bars `collection` or what binds it, and the policy that it does so under.
    fn bar_on(&self, step: Step, collection: Collection<'a>) -> Option<(Step, &'a Policy)> {
        let bar = |it: Collection<'a>| Some((self.bar(step, it.datum, it.policy?.heeds_unregister())?, it.policy?));
        self.with_bonds(collection).into_iter().filter_map(bar).rev().max_by_key(|&(barred, _)| barred)
    }

    pub(super) fn note_return(&mut self, collection: Collection<'a>, collected: Timestamp) {
        let Collection { step, datum, .. } = collection;
        let Some((barred, policy)) = self.bar_on(step, collection) else { return };
        if let Some(open) = self.returns.iter_mut().find(|it| it.met.is_none() && it.collections[0].datum == datum) {
            return open.collections.push(collection);
        }
        let (barring, calendar) = (self.events[barred], &self.file.calendar);
        let allowed =
            if barring.kind == Kind::Unregister { policy.delete.after_unregister } else { policy.requests.within };
        let of_request = allowed.period().map_or(barring.time, |period| calendar.add(barring.time, period));
        let deadline = of_request.max(calendar.add(collected, Period::days(1)));
        self.returns.push(Return {
            collections: vec![collection],
            policy,
            barred,
            deadline,
            met: None,
            is_lifted: false,
        });
    }

    /// Meets the duties none of whose collections is still barred.
    pub(super) fn lift_returns(&mut self, step: Step) {
        for index in 0..self.returns.len() {
            let is_barred = |it: &Collection<'a>| self.bar_on(step, *it).is_some();
            if self.returns[index].met.is_none() && !self.returns[index].collections.iter().any(is_barred) {
                (self.returns[index].met, self.returns[index].is_lifted) = (Some(step), true);
            }
        }
    }

    /// Meets the duties that have no copy left outside the kept places.
    pub(super) fn meet_returns(&mut self, step: Step) {
        for index in 0..self.returns.len() {
            let duty = &self.returns[index];
            let keep = &duty.policy.delete.keep;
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

pub fn findings(history: &History) -> Vec<Finding> {
    history.returns.iter().filter_map(|duty| returned(history, duty)).chain(late_deletions(history)).collect()
}

fn returned(history: &History, duty: &Return) -> Option<Finding> {
    let (Collection { step, datum, .. }, deadline) = (duty.collections[0], Some(duty.deadline));
    let verdict = if Some(history.time_or_end(duty.met)) > deadline {
        Review
    } else {
        duty.met.map_or(Some(Pending), |_| None)?
    };
    let finding = Finding { deadline, ..history.finding(step, Rule::DataReturned, verdict, datum) };
    Some(history.citing(finding, duty.met.into_iter().chain([duty.barred])))
}

/// A duty that an adoption opened, and that is still open, is a violation of its own and needs no doubt.
fn is_on_record(duty: &Duty, step: Step) -> bool {
    duty.known < step && (duty.known == duty.opened || duty.met.is_some_and(|met| met < step))
}

/// Whether a `cancel` or `refuse` before `step` closed an erasure, or ended its bar.
fn is_called_off(history: &History, duty: &Duty, step: Step) -> bool {
    let is_covered = history.events[duty.opened..step].iter().any(|event| duty.is_closed_by(event));
    is_covered && (duty.closed.is_some() || !history.still_bars(duty.opened, step, duty.datum))
}

/// In a partial log, the deletions that removed nothing after an erasure's deadline.
fn late_deletions(history: &History) -> Vec<Finding> {
    let mut erasures = Vec::from_iter(history.duties.iter().filter(|duty| duty.kind == DutyKind::Erasure));
    let mut findings = Vec::new();
    for step in history.steps().filter(|_| history.partial && !history.preexisting) {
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
            let own = erasures
                .iter()
                .filter(|duty| duty.datum == datum && is_on_record(duty, step) && !is_called_off(history, duty, step));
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
