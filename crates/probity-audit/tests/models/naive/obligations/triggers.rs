//! The duties that obligations open.

use jiff::Timestamp;
use probity_model::{Rule, Verdict};

use super::Owed;
use crate::case::event::{Datum, Event, Kind};
use crate::case::name::{any_covers, distinct};
use crate::case::obligation::{Cause, Trigger};
use crate::case::policy::{Limit, Policy};
use crate::naive::Finding;
use crate::naive::history::{DutyKind, History, Step};

/// A datum, and the policy that it is under.
type Target<'a> = (Datum, Option<&'a Policy>);

struct Firing<'a> {
    cause: Cause,
    target: Target<'a>,
    step: Step,
    /// The deadline whose passing fired it, if the event at `step` did not.
    missed: Option<Timestamp>,
}

pub fn duties<'a>(history: &History<'a>, others: &[Finding]) -> Vec<Owed<'a>> {
    let by_events = history.steps().flat_map(|step| {
        let firings = move |cause| {
            targets(history, step, cause).into_iter().map(move |target| Firing { cause, target, step, missed: None })
        };
        Cause::ALL.into_iter().flat_map(firings)
    });
    let violations = others.iter().filter(|it| it.verdict == Verdict::Violation);
    let firings = by_events.chain(violations.filter_map(|finding| violation(history, finding)));
    firings.flat_map(|firing| opened_by(history, &firing)).chain(timed(history)).collect()
}

fn opened_by<'a>(history: &History, firing: &Firing<'a>) -> Vec<Owed<'a>> {
    let Firing { cause, target: (datum, policy), step, missed } = *firing;
    let opens = missed.unwrap_or(history.time(step));
    let owed = policy.iter().flat_map(|policy| &policy.obligations).filter_map(|obligation| match &obligation.when {
        Trigger::On(on, only) if *on == cause => Some(Owed {
            obligation,
            datum,
            step,
            opens,
            deadline: obligation.deadline(&history.file.calendar, opens),
            trigger: missed.is_none().then_some(step),
            is_certain: applies(only, history.events[step], datum)?,
        }),
        _ => None,
    });
    owed.collect()
}

/// `None` if the trigger's limit leaves the event out, or else whether it surely takes it in.
fn applies(only: &Limit, event: &Event, datum: Datum) -> Option<bool> {
    let Some(only) = only.as_ref().filter(|only| !only.contains(&"*")) else { return Some(true) };
    let stated = if event.kind == Kind::Use { event.purposes.clone() } else { event.third_parties(datum.subject) };
    if stated.is_empty() { Some(false) } else { stated.iter().any(|name| any_covers(only, name)).then_some(true) }
}

/// What the event at `step` fires `cause` for.
fn targets<'a>(history: &History<'a>, step: Step, cause: Cause) -> Vec<Target<'a>> {
    let event = history.events[step];
    let pointed_at = || Vec::from_iter(target(history, step));
    let mut targets = match (cause, event.kind) {
        (Cause::Collect, Kind::Collect) | (Cause::Use, Kind::Use) | (Cause::Forward, Kind::Forward) => pointed_at(),
        (Cause::Update, Kind::Update) | (Cause::BreakGlass, Kind::BreakGlass) => covered(history, step),
        (Cause::Lost, Kind::Lost) if covered(history, step).is_empty() => pointed_at(),
        (Cause::Lost, Kind::Lost) => covered(history, step),
        (Cause::Access, Kind::Forward) if event.reference.is_none() => covered(history, step),
        (Cause::Access, Kind::Forward) if history.targets[step].is_some() => pointed_at(),
        (Cause::Delete, _) => {
            let ended = history.holdings.iter().filter(|holding| holding.end == Some(step));
            ended.map(|holding| (holding.datum, history.newest_departing_policy(step, holding.datum))).collect()
        }
        _ => Vec::new(),
    };
    targets.retain(|(datum, _)| match cause {
        Cause::Forward => !event.third_parties(datum.subject).is_empty(),
        Cause::Access => event.to.contains(&datum.subject),
        _ => true,
    });
    targets
}

/// The held target, or else the named datum under its default policy.
fn target<'a>(history: &History<'a>, step: Step) -> Option<Target<'a>> {
    let named = || history.events[step].datum().map(|datum| (datum, history.file.default_for(datum.data_type)));
    history.targets[step].map(|held| (held.datum, held.policy)).or_else(named)
}

/// Each held datum that the event covers, under its newest collection's policy.
fn covered<'a>(history: &History<'a>, step: Step) -> Vec<Target<'a>> {
    let live = history.copies.iter().filter(|copy| copy.made < step && copy.gone.is_none_or(|gone| step < gone));
    let held = Vec::from_iter(live.map(|copy| copy.collection).filter(|it| history.events[step].covers(it.datum)));
    let newest = |datum| held.iter().filter(|it| it.datum == datum).max_by_key(|it| it.step).unwrap();
    distinct(held.iter().map(|it| it.datum)).into_iter().map(|datum| (datum, newest(datum).policy)).collect()
}

/// Fires under the policy that the finding was judged under. One on no known datum fires nothing.
fn violation<'a>(history: &History<'a>, finding: &Finding) -> Option<Firing<'a>> {
    let step = history.lines.iter().position(|&line| line == finding.line)?;
    let mut known = history.holdings.iter().map(|holding| holding.datum).chain(history.events[step].datum());
    let datum = known.find(|it| {
        finding.subject.as_deref() == Some(it.subject) && finding.data_type.as_deref() == Some(it.data_type)
    })?;
    let of_duty = |is_order: bool| {
        let mut duties = history.duties.iter().filter(|it| matches!(it.kind, DutyKind::Order(_)) == is_order);
        duties.find(|it| it.datum == datum && it.opened == step).unwrap().policy
    };
    let policy = match finding.rule {
        Rule::AccessDeadline | Rule::ErasureDeadline | Rule::UnregisterDeadline => of_duty(false),
        Rule::DeleteOrder => of_duty(true),
        Rule::LegalHold => history.newest_departing_policy(step, datum),
        Rule::ReviewWindow => history.holdings.iter().rfind(|it| it.datum == datum && it.start < step)?.policy,
        Rule::UntrackedData if history.events[step].kind == Kind::Update => history.file.default_for(datum.data_type),
        _ => target(history, step)?.1,
    };
    Some(Firing { cause: Cause::Violation, target: (datum, policy), step, missed: finding.deadline })
}

fn timed<'a>(history: &History<'a>) -> Vec<Owed<'a>> {
    let calendar = &history.file.calendar;
    let mut duties: Vec<Owed> = Vec::new();
    for holding in &history.holdings {
        let (datum, step) = (holding.datum, holding.start);
        let (first, last) = (history.time(step), history.time_or_end(holding.end));
        for obligation in holding.policy.iter().flat_map(|policy| &policy.obligations) {
            let is_fixed = !matches!(obligation.when, Trigger::Every { from: None, .. });
            for opens in obligation.firings(calendar, first).take_while(|&opens| opens <= last) {
                let deadline = obligation.deadline(calendar, opens);
                let is_same =
                    |it: &Owed| std::ptr::eq(it.obligation, obligation) && it.datum == datum && it.opens == opens;
                let is_shared = is_fixed && duties.iter().any(is_same);
                // With no `within`, the window never closes.
                if deadline.is_none_or(|deadline| first <= deadline) && !is_shared {
                    duties.push(Owed { obligation, datum, step, opens, deadline, trigger: None, is_certain: true });
                }
            }
        }
    }
    duties
}
