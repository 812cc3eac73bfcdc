//! Retention and duties, judged once the whole log is known.

use jiff::Timestamp;
use probity_model::Verdict::{Pending, Review, Undecidable, Violation};
use probity_model::{Rule, Verdict};

use super::Finding;
use super::history::{Collection, Duty, DutyKind, History, Replica, Step};
use crate::case::calendar::Period;
use crate::case::event::{Datum, Kind};
use crate::case::policy::{Delay, Policy};

/// When something falls due.
#[derive(Default)]
struct Due {
    /// None if only a person can say.
    deadline: Option<Timestamp>,
    /// It falls in a hold that has no release.
    is_suspended: bool,
    /// The extension, hold and release that moved it.
    causes: Vec<Step>,
}

impl Due {
    fn at(deadline: Timestamp) -> Due {
        Due { deadline: Some(deadline), ..Due::default() }
    }

    fn verdict(&self, history: &History, met: Option<Step>) -> Option<Verdict> {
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
    let policy = collection.policy?;
    deletion_after(history, collection.step, collection.datum, policy, policy.delete.retention)?.deadline
}

/// The deadline of an erasure, if that has passed at `step`.
pub fn passed_deadline(history: &History, duty: &Duty, step: Step) -> Option<Timestamp> {
    let due = request(history, &Duty { met: None, ..*duty }, duty.policy?)?;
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
    let gone = copies().map(|copy| copy.gone).collect::<Option<Vec<Step>>>().and_then(|steps| steps.into_iter().max());
    let due = deletion_after(history, step, datum, policy?, policy?.delete.retention)?;
    let verdict = due.verdict(history, gone).filter(|&verdict| verdict != Pending)?;
    let last = copies().filter(|copy| copy.gone == gone);
    let cited = if gone.is_some() { Vec::from_iter(last.map(|copy| copy.made).max()) } else { first_made(last) };
    let finding = Finding { deadline: due.deadline, ..history.finding(step, Rule::Retention, verdict, datum) };
    Some(history.citing(finding, cited.into_iter().chain(gone).chain(due.causes)))
}

fn duty(history: &History, duty: &Duty) -> Option<Finding> {
    let Duty { kind, datum, policy, opened, met } = *duty;
    let policy = policy?;
    let (rule, due) = match kind {
        DutyKind::Access => (Rule::AccessDeadline, request(history, duty, policy)),
        DutyKind::Erasure => (Rule::ErasureDeadline, request(history, duty, policy)),
        DutyKind::Unregister => {
            (Rule::UnregisterDeadline, deletion_after(history, opened, datum, policy, policy.delete.after_unregister))
        }
        DutyKind::Order(_) => {
            let deadline =
                policy.delete.notify_within.map(|grace| history.file.calendar.add(history.time(opened), grace));
            (Rule::DeleteOrder, deadline.map(Due::at))
        }
    };
    let (verdict, met) = match &due {
        Some(due) => (due.verdict(history, met)?, met),
        None if rule == Rule::DeleteOrder => (Violation, None),
        None => (met.is_none().then_some(Undecidable)?, None),
    };
    let cited = match kind {
        DutyKind::Order(recipient) => {
            let sent = history.disclosures.iter().filter(|it| it.datum == datum && it.recipient == recipient);
            Vec::from_iter(sent.map(|it| it.step).filter(|&step| step < opened).max())
        }
        DutyKind::Erasure | DutyKind::Unregister if met.is_none() => first_made(history.live_copies().filter(|copy| {
            let is_kept = kind == DutyKind::Erasure && policy.delete.keep.allows(copy.place);
            copy.collection.datum == datum && copy.collection.age <= opened && !is_kept
        })),
        _ => Vec::new(),
    };
    let Due { deadline, causes, .. } = due.unwrap_or_default();
    let finding = Finding { deadline, ..history.finding(opened, rule, verdict, datum) };
    Some(history.citing(finding, cited.into_iter().chain(met).chain(causes)))
}

/// None if the policy sets no time for requests.
fn request(history: &History, duty: &Duty, policy: &Policy) -> Option<Due> {
    let within = match policy.requests.within {
        Delay::Unset => return None,
        Delay::Manual => return Some(Due::default()),
        Delay::Fixed(within) => within,
    };
    let after = |period: Period| policy.requests.deadline(&history.file.calendar, history.time(duty.opened), period);
    let while_open = duty.opened..duty.met.unwrap_or(history.events.len());
    let extended = history.covering(while_open, &[Kind::Extend], duty.datum).first().copied();
    let due = match policy.requests.extension.zip(extended.filter(|&step| history.time(step) <= after(within))) {
        Some((extension, step)) => Due { causes: vec![step], ..Due::at(after(within.plus(extension))) },
        None => Due::at(after(within)),
    };
    Some(if duty.kind == DutyKind::Erasure { after_holds(history, duty.datum, policy, due) } else { due })
}

fn deletion_after(history: &History, start: Step, datum: Datum, policy: &Policy, delay: Delay) -> Option<Due> {
    match delay {
        Delay::Unset => None,
        Delay::Manual => Some(Due::default()),
        Delay::Fixed(period) => {
            Some(after_holds(history, datum, policy, Due::at(history.file.calendar.add(history.time(start), period))))
        }
    }
}

/// `due`, as legal holds have moved it.
fn after_holds(history: &History, datum: Datum, policy: &Policy, mut due: Due) -> Due {
    let (mut deadline, mut holds, mut moved_by) = (due.deadline.unwrap(), Vec::new(), Vec::new());
    let last_by = |holds: &[Step], deadline| holds.iter().copied().rfind(|&hold| history.time(hold) <= deadline);
    for step in history.covering(history.steps(), &[Kind::Hold, Kind::Release], datum) {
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
