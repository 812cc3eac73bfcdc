//! Retention and duties, judged once the whole log is known.

use jiff::Timestamp;
use probity_model::Verdict::{Pending, Review, Undecidable, Violation};
use probity_model::{Rule, Verdict};

use super::Finding;
use super::history::{Collection, Duty, DutyKind, History, Replica, Step};
use crate::case::event::{Datum, Kind};
use crate::case::policy::{Delay, Policy};

/// When something falls due.
#[derive(Default)]
pub struct Due {
    /// None if only a person can say.
    pub deadline: Option<Timestamp>,
    /// It falls in a hold that has no release.
    pub is_suspended: bool,
    /// The extension, hold and release that moved it.
    causes: Vec<Step>,
}

impl Due {
    pub fn at(deadline: Timestamp) -> Due {
        Due { deadline: Some(deadline), ..Due::default() }
    }

    pub fn verdict(&self, history: &History, met: Option<Step>) -> Option<Verdict> {
        match self.deadline {
            Some(deadline) if history.time_or_end(met) <= deadline => met.is_none().then_some(Pending),
            Some(_) if !self.is_suspended => Some(Violation),
            _ => met.is_none().then_some(Review),
        }
    }
}

pub fn findings(history: &History) -> Vec<Finding> {
    let retentions = history.collections.iter().filter_map(|collection| retention(history, collection));
    retentions.chain(history.duties.iter().filter_map(|it| duty(history, it))).collect()
}

pub fn retention_deadline(history: &History, collection: &Collection) -> Option<Timestamp> {
    retention_due(history, *collection, history.events.len())?.deadline
}

/// The earliest fixed deadline of a collection and of those that bind it, by what is known at `end`.
fn retention_due(history: &History, collection: Collection, end: Step) -> Option<Due> {
    let deadlines = history.with_bonds(collection).into_iter().filter_map(|it| {
        let start = history.collected(it, end).unwrap_or(history.time(it.step));
        Some((history.file.calendar.add(start, it.policy?.delete.retention.period()?), it.policy?))
    });
    let (deadline, policy) = deadlines.min_by_key(|&(deadline, _)| deadline)?;
    Some(after_holds(history, end, collection.datum, policy, Due::at(deadline)))
}

/// The deadline of an erasure, if that has passed at `step`.
pub fn passed_deadline(history: &History, duty: &Duty, step: Step) -> Option<Timestamp> {
    let due = request(history, duty, step, duty.policy?)?;
    due.deadline.filter(|&deadline| deadline < history.time(step) && !due.is_suspended)
}

/// The steps that made the first three of `copies`, oldest collection first.
fn first_made<'a>(copies: impl Iterator<Item = &'a Replica<'a>>) -> Vec<Step> {
    let mut copies = Vec::from_iter(copies);
    copies.sort_by_key(|copy| (copy.collection.age, copy.collection.step, copy.made));
    copies.iter().take(3).map(|copy| copy.made).collect()
}

fn retention(history: &History, collection: &Collection) -> Option<Finding> {
    let Collection { step, datum, policy, .. } = *collection;
    let copies = || history.copies.iter().filter(|copy| copy.collection.step == step);
    let gone = history.gone(*collection);
    let fixed = retention_due(history, *collection, gone.unwrap_or(history.events.len()));
    let overdue = fixed.and_then(|due| Some((due.verdict(history, gone).filter(|&it| it != Pending)?, due)));
    let is_manual = |it: &Collection| it.policy.is_some_and(|it| matches!(it.delete.retention, Delay::Manual));
    let needs_review = gone.is_none() && history.with_bonds(*collection).iter().any(is_manual);
    let (verdict, due) = overdue.or(needs_review.then(|| (Review, Due::default())))?;
    let last = copies().filter(|copy| copy.gone == gone);
    let cited = if gone.is_some() { Vec::from_iter(last.map(|copy| copy.made).max()) } else { first_made(last) };
    let finding =
        Finding { deadline: due.deadline, ..history.finding(step, Rule::Retention, verdict, datum).under(policy) };
    Some(history.citing(finding, cited.into_iter().chain(gone).chain(due.causes)))
}

pub fn duty(history: &History, duty: &Duty) -> Option<Finding> {
    let Duty { kind, datum, policy, opened, .. } = *duty;
    let (policy, met) = (policy.filter(|_| !duty.is_silent)?, duty.end());
    let end = met.map_or(history.events.len(), |met| met.max(duty.known));
    let after = |period| Due::at(history.file.calendar.add(history.time(opened), period));
    let deletion = |period| after_holds(history, end, datum, policy, after(period));
    let (rule, due) = match kind {
        DutyKind::Access => (Rule::AccessDeadline, request(history, duty, end, policy)),
        DutyKind::Erasure => (Rule::ErasureDeadline, request(history, duty, end, policy)),
        DutyKind::Unregister => {
            (Rule::UnregisterDeadline, Some(policy.delete.after_unregister.period().map(deletion).unwrap_or_default()))
        }
        DutyKind::Keep => (Rule::KeepDeadline, policy.delete.keep.period.map(deletion)),
        DutyKind::Order(_) => (Rule::DeleteOrder, policy.delete.notify_within.map(after)),
    };
    let refusal = duty.closed.map(|step| history.events[step]).filter(|event| event.kind == Kind::Refuse);
    let refused = refusal.map(|event| if event.reason.is_some() { Review } else { Undecidable });
    let (verdict, met) = match &due {
        Some(due) => (due.verdict(history, met).or(refused)?, met),
        None if rule == Rule::DeleteOrder => (Violation, None),
        None => (met.is_none().then_some(Undecidable).or(refused)?, None),
    };
    let cited = match kind {
        DutyKind::Order(recipient) => {
            let sent = history.disclosures.iter().filter(|it| it.datum == datum && it.recipient == recipient);
            Vec::from_iter(sent.map(|it| it.step).filter(|&step| step < opened).max())
        }
        DutyKind::Erasure | DutyKind::Unregister if met.is_none() => first_made(history.live_copies().filter(|copy| {
            let is_kept = kind == DutyKind::Erasure && policy.delete.keep.allows(copy.place);
            duty.takes(copy.collection) && !is_kept
        })),
        _ => Vec::new(),
    };
    let Due { deadline, causes, .. } = due.unwrap_or_default();
    let finding = Finding { deadline, ..history.finding(opened, rule, verdict, datum).under(Some(policy)) };
    Some(history.citing(finding, cited.into_iter().chain(met).chain(causes)))
}

/// When a request is due, by the events before `end`. None if the policy sets no time for requests.
fn request(history: &History, duty: &Duty, end: Step, policy: &Policy) -> Option<Due> {
    let (requests, calendar, asked) = (&policy.requests, &history.file.calendar, history.time(duty.opened));
    let within = match requests.within {
        Delay::Unset => return None,
        Delay::Manual => return Some(Due::default()),
        Delay::Fixed(within) => within,
    };
    let first = |kind, start| {
        (start..end).find(|&step| history.events[step].kind == kind && duty.is_covered_by(history.events[step]))
    };
    let extension = first(Kind::Extend, duty.opened).zip(requests.extension);
    let pause = first(Kind::Pause, duty.opened).zip(requests.pause);
    let deadline = |granted: &[Step]| {
        let (mut period, mut reached) = (within, calendar.add(asked, within));
        if let Some((_, more)) = extension.filter(|(step, _)| granted.contains(step)) {
            (period, reached) = (within.plus(more), calendar.add_both(asked, within, more));
        }
        if let Some((paused, allowance)) = pause.filter(|(step, _)| granted.contains(step)) {
            let at_most = calendar.add(reached, allowance);
            let lost = first(Kind::Resume, paused).map(|step| history.time(step).duration_since(history.time(paused)));
            reached = lost.map_or(at_most, |lost| at_most.min(reached + lost));
        }
        requests.deadline(calendar, asked, period, reached)
    };
    let mut asked_for = Vec::from_iter(extension.into_iter().chain(pause).map(|(step, _)| step));
    asked_for.sort_unstable();
    let mut granted = Vec::new();
    for step in asked_for {
        if history.time(step) <= deadline(&granted) {
            granted.push(step);
        }
    }
    let due = Due { deadline: Some(deadline(&granted)), is_suspended: false, causes: granted };
    Some(if duty.kind == DutyKind::Erasure { after_holds(history, end, duty.datum, policy, due) } else { due })
}

/// `due`, as the legal holds before `end` have moved it.
pub fn after_holds(history: &History, end: Step, datum: Datum, policy: &Policy, mut due: Due) -> Due {
    let (mut deadline, mut holds, mut moved_by) = (due.deadline.unwrap(), Vec::new(), Vec::new());
    let last_by = |holds: &[Step], deadline| holds.iter().copied().rfind(|&hold| history.time(hold) <= deadline);
    for step in history.covering(0..end, &[Kind::Hold, Kind::Release], datum) {
        if history.events[step].kind == Kind::Hold {
            holds.push(step);
        } else if let Some(hold) = last_by(&std::mem::take(&mut holds), deadline)
            && deadline < history.time(step)
        {
            deadline = history.file.calendar.add(history.time(step), policy.delete.grace_after_hold());
            moved_by = vec![hold, step];
        }
    }
    if let Some(hold) = last_by(&holds, deadline) {
        (due.is_suspended, moved_by) = (true, vec![hold]);
    }
    due.causes.extend(moved_by);
    Due { deadline: Some(deadline), ..due }
}
