//! The duties that obligations open.

use jiff::Timestamp;
use probity_model::Verdict;

use super::Owed;
use crate::case::event::{Datum, Kind};
use crate::case::name::{Name, any_covers, distinct};
use crate::case::obligation::{Cause, Trigger};
use crate::case::policy::{Limit, Policy};
use crate::naive::Finding;
use crate::naive::history::{Disclosure, History, Step};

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
    let duties = firings.flat_map(|firing| opened_by(history, &firing)).chain(timed(history));
    duties.flat_map(|duty| for_each_recipient(history, duty)).collect()
}

fn opened_by<'a>(history: &History, firing: &Firing<'a>) -> Vec<Owed<'a>> {
    let Firing { cause, target: (datum, policy), step, missed } = *firing;
    let (event, opens) = (history.events[step], missed.unwrap_or(history.time(step)));
    let stated = if cause == Cause::Use { event.purposes.clone() } else { event.third_parties(datum.subject) };
    let context = history.context(step).filter(|_| missed.is_none());
    let owed = policy.iter().flat_map(|policy| &policy.obligations).filter_map(|obligation| match &obligation.when {
        Trigger::On(on, only) if *on == cause => Some(Owed {
            obligation,
            datum,
            recipient: None,
            step,
            opens,
            deadline: obligation.deadline(&history.file.calendar, opens),
            trigger: missed.is_none().then_some(step),
            is_certain: applies(only, &stated)? & applies(&obligation.contexts, context.as_slice())?,
        }),
        _ => None,
    });
    owed.collect()
}

/// `None` if a trigger's limit leaves out what is `stated`, or else whether it surely takes it in.
fn applies(only: &Limit, stated: &[Name]) -> Option<bool> {
    let Some(only) = only.as_ref().filter(|only| !only.contains(&"*")) else { return Some(true) };
    if stated.is_empty() { Some(false) } else { stated.iter().any(|name| any_covers(only, name)).then_some(true) }
}

/// The duty, or one like it for each recipient that its datum has when it opens.
fn for_each_recipient<'a>(history: &History, duty: Owed<'a>) -> Vec<Owed<'a>> {
    if !duty.obligation.is_for_each_recipient {
        return vec![duty];
    }
    // A window that time opens does so before the events of its instant.
    let now = duty.trigger.unwrap_or_else(|| history.events.partition_point(|event| event.time < duty.opens));
    let has_received = |it: &&Disclosure| {
        (it.step < now || Some(it.step) == duty.trigger) && it.forgotten.is_none_or(|forgotten| now <= forgotten)
    };
    let sent = history.disclosures.iter().filter(|it| it.datum == duty.datum).filter(has_received);
    distinct(sent.map(|it| it.recipient)).into_iter().map(|it| Owed { recipient: Some(it), ..duty }).collect()
}

/// What the event at `step` fires `cause` for.
fn targets<'a>(history: &History<'a>, step: Step, cause: Cause) -> Vec<Target<'a>> {
    let event = history.events[step];
    let acts = |kind| history.acts.iter().filter(move |act| act.step == step && act.kind == kind);
    let judged_as = |kind| Vec::from_iter(acts(kind).flat_map(|act| history.standards(act)));
    let mut targets = match (cause, event.kind) {
        (Cause::Collect, Kind::Collect) => judged_as(Kind::Collect),
        (Cause::Use, _) => judged_as(Kind::Use),
        (Cause::Forward, _) => judged_as(Kind::Forward),
        (Cause::Lost, Kind::Lost) if covered(history, step).is_empty() => {
            Vec::from_iter(event.datum().map(|datum| (datum, history.default_policy(step, datum.data_type))))
        }
        (Cause::Update, Kind::Update)
        | (Cause::BreakGlass, Kind::BreakGlass)
        | (Cause::Lost, Kind::Lost)
        | (Cause::Withdraw, Kind::Withdraw)
        | (Cause::Restrict, Kind::Restrict)
        | (Cause::DeleteRequest, Kind::DeleteRequest) => covered(history, step),
        (Cause::Unregister, Kind::Unregister) if event.is_about_data() => covered(history, step),
        (Cause::Access, Kind::Forward) if event.reference.is_none() && !event.is_on_whole_place() => {
            covered(history, step)
        }
        (Cause::Access, Kind::Forward) => {
            acts(Kind::Forward).filter_map(|it| it.target).map(|it| (it.datum, it.policy)).collect()
        }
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
    let names = distinct(targets.iter().filter_map(|&(datum, policy)| Some((datum, policy?.name))));
    names.into_iter().map(|(datum, policy)| (datum, history.file.named(policy))).collect()
}

/// Each held datum that the event covers, under its newest collection's policy.
fn covered<'a>(history: &History<'a>, step: Step) -> Vec<Target<'a>> {
    let held = Vec::from_iter(history.copies_before(step).map(|copy| copy.collection));
    let newest = |datum| held.iter().filter(|it| it.datum == datum).max_by_key(|it| it.step).unwrap();
    let data = distinct(held.iter().filter(|it| history.is_asked_about(step, **it)).map(|it| it.datum));
    data.into_iter().map(|datum| (datum, newest(datum).policy)).collect()
}

/// Fires under the policy that the finding was judged under. One on no known datum fires nothing.
fn violation<'a>(history: &History<'a>, finding: &Finding) -> Option<Firing<'a>> {
    let step = history.lines.iter().rposition(|&line| line == finding.line)?;
    let mut known = history.holdings.iter().map(|holding| holding.datum).chain(history.events[step].datum());
    let datum = known.find(|it| {
        finding.subject.as_deref() == Some(it.subject) && finding.data_type.as_deref() == Some(it.data_type)
    })?;
    let policy = history.file.named(finding.policy?);
    Some(Firing { cause: Cause::Violation, target: (datum, policy), step, missed: finding.deadline })
}

fn timed<'a>(history: &History<'a>) -> Vec<Owed<'a>> {
    let calendar = &history.file.calendar;
    let mut duties: Vec<Owed> = Vec::new();
    for holding in &history.holdings {
        let (datum, step) = (holding.datum, holding.start);
        let (first, last) = (history.time(step), history.time_or_end(holding.end));
        let collected = history.collected(history.collection(step), step).unwrap_or(first);
        for obligation in holding.policy.iter().flat_map(|policy| &policy.obligations) {
            let is_fixed = !matches!(obligation.when, Trigger::Every { from: None, .. });
            for opens in obligation.firings(calendar, collected).take_while(|&opens| opens <= last) {
                let deadline = obligation.deadline(calendar, opens);
                let is_same =
                    |it: &Owed| std::ptr::eq(it.obligation, obligation) && it.datum == datum && it.opens == opens;
                let is_shared = is_fixed && duties.iter().any(is_same);
                // With no `within`, the window never closes.
                let is_over = deadline.is_some_and(|deadline| deadline < first);
                // What was done before the log first saw the data is not in it.
                let is_unseen = !is_fixed && opens <= first;
                if !is_over && !is_unseen && !is_shared {
                    duties.push(Owed {
                        obligation,
                        datum,
                        recipient: None,
                        step,
                        opens,
                        deadline,
                        trigger: None,
                        is_certain: true,
                    });
                }
            }
        }
    }
    duties
}
