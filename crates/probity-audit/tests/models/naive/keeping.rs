//! The rules on how long data must and may stay, and on how it may go.

use probity_model::Rule;
use probity_model::Verdict::{Pending, Undecidable, Violation};

use super::acts::outside;
use super::deadlines::{Due, after_holds};
use super::history::{Collection, History, Holding, Step};
use super::{Finding, gravest, places};
use crate::case::event::Kind;
use crate::case::name::distinct;

pub fn findings(history: &History) -> Vec<Finding> {
    let mut findings = Vec::new();
    for holding in &history.holdings {
        findings.extend(legal_hold(history, holding));
        findings.extend(inactivity(history, holding));
    }
    findings.extend(history.collections.iter().filter_map(|&collection| early_deletion(history, collection)));
    findings.extend(history.steps().filter_map(|step| small_group(history, step)));
    findings.extend(delete_actors(history));
    findings
}

fn legal_hold(history: &History, holding: &Holding) -> Option<Finding> {
    let (datum, end) = (holding.datum, holding.end?);
    let hold = history.switched_on(end, datum, Kind::Hold, Kind::Release)?;
    let finding = history.finding(end, Rule::LegalHold, Violation, datum);
    Some(history.citing(finding.under(history.newest_departing_policy(end, datum)), [hold]))
}

fn inactivity(history: &History, holding: &Holding) -> Option<Finding> {
    let Holding { datum, policy, start, end } = *holding;
    let (policy, period, last) = (policy?, policy?.delete.after_inactivity?, end.unwrap_or(history.events.len()));
    let due =
        |clock, step| after_holds(history, step, datum, policy, Due::at(history.file.calendar.add(clock, period)));
    let (first, mut clock) = (history.collection(start), history.time(start));
    if first.is_adopted
        && let Some(active) = history.covering(0..start, &[Kind::Active], datum).pop()
    {
        clock = history.time(active).max(history.collected(first, start).unwrap_or(history.time(active)));
    }
    for active in history.covering(start..last, &[Kind::Active], datum) {
        if due(clock, active).verdict(history, Some(active)).is_none() {
            clock = history.time(active);
        }
    }
    let due = due(clock, last);
    let verdict = due.verdict(history, end).filter(|&verdict| verdict != Pending)?;
    Some(Finding {
        deadline: due.deadline,
        ..history.finding(start, Rule::Inactivity, verdict, datum).under(Some(policy))
    })
}

fn early_deletion(history: &History, collection: Collection) -> Option<Finding> {
    let gone = history.gone(collection)?;
    if history.collections.iter().any(|other| other.replaces == Some(collection.step)) {
        return None;
    }
    // It, and each that it inherits the clock from.
    let replaced =
        |it: &Collection| history.events[it.step].reference.and(it.replaces).map(|it| history.collection(it));
    let chain = Vec::from_iter(std::iter::successors(Some(collection), replaced));
    let (policy, period) = chain.iter().find_map(|it| Some((it.policy, it.policy?.delete.not_before?)))?;
    let first = *chain.last()?;
    let collected = history.collected(first, gone);
    let allowed = history.file.calendar.add(collected.unwrap_or(history.time(first.step)), period);
    let verdict = if collected.is_some() { Violation } else { Undecidable };
    (history.time(gone) < allowed)
        .then(|| history.finding(gone, Rule::EarlyDeletion, verdict, collection.datum).under(policy))
}

fn delete_actors(history: &History) -> Vec<Finding> {
    let mut findings = Vec::new();
    for copy in &history.copies {
        let (Some(step), Some(policy)) = (copy.gone, copy.collection.policy) else { continue };
        let event = history.events[step];
        if matches!(event.kind, Kind::Delete | Kind::Anonymize)
            && let Some(verdict) = outside(&policy.delete.by, &event.by)
        {
            findings.push(history.finding(step, Rule::DeleteActor, verdict, copy.collection.datum).under(Some(policy)));
        }
    }
    gravest(findings)
}

fn small_group(history: &History, step: Step) -> Option<Finding> {
    let event = history.events[step];
    if event.kind != Kind::Anonymize || !event.is_on_whole_place() {
        return None;
    }
    let copies = places::covered(history, step);
    let subjects = distinct(copies.iter().map(|copy| copy.collection.datum.subject));
    let governing = copies.iter().flat_map(|copy| history.with_bonds(copy.collection));
    let needed = governing.filter_map(|it| it.policy?.derive.min_group).max()?;
    (subjects.len() < needed)
        .then(|| history.finding_on(step, Rule::SmallGroup, history.missing(false), None, event.data_type()))
}
