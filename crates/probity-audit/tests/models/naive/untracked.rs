//! Events about data that is not held.

use probity_model::Verdict::{Review, Undecidable};
use probity_model::{Rule, Verdict};

use super::history::{History, Step};
use super::{Finding, break_glass, places};
use crate::case::event::{Datum, Kind};
use crate::case::obligation::{Cause, Trigger};
use crate::case::policy::Policy;

pub fn findings(history: &History) -> Vec<Finding> {
    let mut findings = Vec::new();
    for (step, event) in history.events.iter().enumerate() {
        let finding = |rule, verdict| {
            let subject = event.subject().filter(|_| !event.is_on_whole_place());
            let default = event.data_type().and_then(|data_type| history.default_policy(step, data_type));
            let policy = history.targets[step].map_or(default, |result| result.policy);
            history.finding_on(step, rule, verdict, subject, event.data_type()).under(policy)
        };
        if let Some(verdict) = untracked(history, step) {
            let excused = event
                .datum()
                .and_then(|datum| break_glass::excuse(history, step, event.kind, datum, Rule::UntrackedData));
            let finding = finding(Rule::UntrackedData, excused.map_or(verdict, |(softer, _)| softer));
            findings.push(
                history.citing(finding, excused.map(|(_, opened)| opened).into_iter().chain(last_seen(history, step))),
            );
        }
        if is_unmatched_request(history, step) {
            findings.push(finding(Rule::UnmatchedRequest, Review));
        }
    }
    findings
}

fn untracked(history: &History, step: Step) -> Option<Verdict> {
    let event = history.events[step];
    let earlier = || history.copies.iter().filter(|copy| copy.made < step);
    let needs_target = match event.kind {
        Kind::Use | Kind::Forward | Kind::Copy if event.is_on_whole_place() => {
            return places::covered(history, step).is_empty().then_some(Undecidable);
        }
        Kind::Derive => {
            let lacking = event.sources.iter().filter(|name| history.source(step, name).is_none());
            let was_held = |&name| {
                let datum = Datum { subject: event.subjects[0], data_type: name };
                earlier().any(|copy| copy.reference == Some(name) || copy.collection.datum == datum)
            };
            return lacking.map(|name| history.missing(was_held(name))).min();
        }
        Kind::Use | Kind::Copy | Kind::Store | Kind::Review => true,
        Kind::Forward => event.reference.is_some() || !event.third_parties(event.subjects[0]).is_empty(),
        Kind::Update => {
            !event.types.is_empty() && !history.copies_before(step).any(|it| event.covers(it.collection.datum))
        }
        _ => false,
    };
    if !needs_target || history.targets[step].is_some() {
        return None;
    }
    let was_held = earlier().any(|copy| match event.reference {
        Some(_) if event.kind != Kind::Update => copy.reference == event.reference,
        _ => Some(copy.collection.datum) == event.datum(),
    });
    Some(history.missing(was_held))
}

/// What put other data at the event's ref, or else the last deletion of what it points at.
fn last_seen(history: &History, step: Step) -> Option<Step> {
    let event = history.events[step];
    if event.reference.is_none() {
        let holdings = history.holdings.iter().filter(|holding| Some(holding.datum) == event.datum());
        return holdings.filter_map(|holding| holding.end).filter(|&end| end < step).max();
    }
    let last = history.copies.iter().rfind(|copy| copy.made < step && copy.reference == event.reference)?;
    last.gone.filter(|&gone| gone < step).or(Some(last.made))
}

fn is_unmatched_request(history: &History, step: Step) -> bool {
    let event = history.events[step];
    let is_unheld = || !history.copies_before(step).any(|copy| history.is_asked_about(step, copy.collection));
    let heeds_loss =
        |policy: &Policy| policy.obligations.iter().any(|it| matches!(it.when, Trigger::On(Cause::Lost, _)));
    match event.kind {
        Kind::DeleteRequest | Kind::AccessRequest => is_unheld() && !history.matched_later.contains(&step),
        Kind::Lost if !history.file.rules_off.contains(&Rule::Obligation) => {
            let opens_duty = event.data_type().and_then(|it| history.default_policy(step, it)).is_some_and(heeds_loss);
            is_unheld() && !opens_duty && history.file.policies.iter().any(heeds_loss)
        }
        _ => false,
    }
}
