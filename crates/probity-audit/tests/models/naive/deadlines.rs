//! Retention and duties, judged once the whole log is known.

use jiff::Timestamp;
use probity_model::Verdict::{Pending, Review, Undecidable, Violation};
use probity_model::{Rule, Verdict};

use super::Finding;
use super::history::{Collection, Duty, DutyKind, History, Step};
use crate::case::calendar::Period;
use crate::case::event::{Datum, Kind};
use crate::case::policy::{Delay, Policy};

/// A verdict, with the deadline if there is one.
type Judgement = Option<(Verdict, Option<Timestamp>)>;

pub fn findings(history: &History) -> Vec<Finding> {
    let retentions = history.collections.iter().filter_map(|collection| retention(history, collection));
    retentions.chain(history.duties.iter().filter_map(|it| duty(history, it))).collect()
}

pub fn retention_deadline(history: &History, collection: &Collection) -> Option<Timestamp> {
    let policy = collection.policy?;
    let unmoved = history.file.calendar.add(history.time(collection.step), policy.delete.retention.period()?);
    Some(after_holds(history, collection.datum, policy, unmoved).0)
}

fn retention(history: &History, collection: &Collection) -> Option<Finding> {
    let Collection { step, datum, policy } = *collection;
    let copies = history.copies.iter().filter(|copy| copy.collection.step == step);
    let gone = copies.map(|copy| copy.gone).collect::<Option<Vec<Step>>>().and_then(|steps| steps.into_iter().max());
    let (verdict, deadline) = deletion_after(history, step, datum, policy?, policy?.delete.retention, gone)?;
    (verdict != Pending).then(|| Finding { deadline, ..history.finding(step, Rule::Retention, verdict, datum) })
}

fn duty(history: &History, duty: &Duty) -> Option<Finding> {
    let Duty { kind, datum, policy, opened, met } = *duty;
    let policy = policy?;
    let (rule, judgement) = match kind {
        DutyKind::Access => (Rule::AccessDeadline, request(history, duty, policy)),
        DutyKind::Erasure => (Rule::ErasureDeadline, request(history, duty, policy)),
        DutyKind::Unregister => (
            Rule::UnregisterDeadline,
            deletion_after(history, opened, datum, policy, policy.delete.after_unregister, met),
        ),
        DutyKind::Order(_) => match policy.delete.notify_within {
            Some(grace) => {
                (Rule::DeleteOrder, by(history, history.file.calendar.add(history.time(opened), grace), met))
            }
            None => (Rule::DeleteOrder, Some((Violation, None))),
        },
    };
    let (verdict, deadline) = judgement?;
    Some(Finding { deadline, ..history.finding(opened, rule, verdict, datum) })
}

fn request(history: &History, duty: &Duty, policy: &Policy) -> Judgement {
    let within = match policy.requests.within {
        Delay::Unset => return duty.met.is_none().then_some((Undecidable, None)),
        Delay::Manual => return duty.met.is_none().then_some((Review, None)),
        Delay::Fixed(within) => within,
    };
    let after = |period: Period| policy.requests.deadline(&history.file.calendar, history.time(duty.opened), period);
    let while_open = duty.opened..duty.met.unwrap_or(history.events.len());
    let is_extended =
        history.scan(while_open, &[Kind::Extend]).iter().any(|it| it.covers(duty.datum) && it.time <= after(within));
    let deadline = match policy.requests.extension {
        Some(extension) if is_extended => after(within.plus(extension)),
        _ => after(within),
    };
    match duty.kind {
        DutyKind::Erasure => deletion_by(history, duty.datum, policy, deadline, duty.met),
        _ => by(history, deadline, duty.met),
    }
}

fn deletion_after(
    history: &History,
    start: Step,
    datum: Datum,
    policy: &Policy,
    delay: Delay,
    met: Option<Step>,
) -> Judgement {
    match delay {
        Delay::Unset => None,
        Delay::Manual => met.is_none().then_some((Review, None)),
        Delay::Fixed(period) => {
            deletion_by(history, datum, policy, history.file.calendar.add(history.time(start), period), met)
        }
    }
}

/// As [`by`], for a deadline that legal holds move.
fn deletion_by(history: &History, datum: Datum, policy: &Policy, deadline: Timestamp, met: Option<Step>) -> Judgement {
    let (deadline, held_since) = after_holds(history, datum, policy, deadline);
    if held_since.is_some_and(|start| start <= deadline) && deadline < history.as_of {
        return met.is_none().then_some((Review, Some(deadline)));
    }
    by(history, deadline, met)
}

/// The deadline as released holds have moved it, and the start of any hold not yet released.
fn after_holds(
    history: &History,
    datum: Datum,
    policy: &Policy,
    mut deadline: Timestamp,
) -> (Timestamp, Option<Timestamp>) {
    let mut held_since = None;
    for event in history.scan(history.steps(), &[Kind::Hold, Kind::Release]).iter().filter(|it| it.covers(datum)) {
        if event.kind == Kind::Hold {
            held_since.get_or_insert(event.time);
        } else if held_since.take().is_some_and(|start| (start..event.time).contains(&deadline)) {
            deadline = history.file.calendar.add(event.time, policy.delete.grace_after_hold());
        }
    }
    (deadline, held_since)
}

fn by(history: &History, deadline: Timestamp, met: Option<Step>) -> Judgement {
    if history.time_or_end(met) > deadline {
        return Some((Violation, Some(deadline)));
    }
    met.is_none().then_some((Pending, Some(deadline)))
}
