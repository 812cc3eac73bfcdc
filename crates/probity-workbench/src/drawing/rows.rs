//! What goes on each row of a timeline, with no geometry.

use std::collections::{BTreeMap, BTreeSet};

use probity_model::{Finding, Kind, PolicyFile, Time};
use probity_report::story::{DutyFacts, PeriodInForce, Stay, Step, Story};

/// A person can have any number of each, and a picture cannot.
const MAX_TYPES: usize = 24;
const MAX_STAYS: usize = 16;
const MAX_PERIODS: usize = 12;

pub enum Row<'a> {
    /// The events and findings on one type, or with none, on the person.
    Events {
        data_type: Option<&'a str>,
        steps: Vec<&'a Step>,
        findings: Vec<&'a Finding>,
    },
    Stay(&'a Stay),
    /// All with one kind and scope.
    PeriodsInForce(Vec<&'a PeriodInForce>),
    /// All of one obligation on one type.
    Duties(Vec<&'a DutyFacts>),
    /// How many were left out, and of what.
    Omitted(usize, &'static str),
}

pub fn of<'a>(story: &'a Story, findings: &[&'a Finding], policy: &PolicyFile, as_of: Time) -> Vec<Row<'a>> {
    let mut stays = BTreeMap::<&str, Vec<&Stay>>::new();
    for stay in &story.stays {
        stays.entry(&stay.data_type).or_default().push(stay);
    }
    let handled = story.steps.iter().filter(|step| matches!(step.kind, Some(Kind::Use | Kind::Forward)));
    for name in handled.flat_map(|step| &step.types) {
        stays.entry(name).or_default();
    }
    let accused: BTreeSet<_> = findings.iter().filter_map(|finding| finding.data_type()).collect();
    let (lanes, omitted_types) = keep_first(Vec::from_iter(stays), MAX_TYPES, |(name, _)| !accused.contains(name));
    let has_lane = |name: &str| lanes.iter().any(|(lane, _)| *lane == name);
    let is_on = |step: &Step, lane: &str| match step.kind {
        Some(Kind::Use | Kind::Forward | Kind::Review | Kind::Present) => step.types.iter().any(|name| name == lane),
        Some(Kind::DeleteRequest | Kind::AccessRequest | Kind::DeleteOrder) => {
            step.types.is_empty() || step.types.iter().any(|scope| policy.covers(scope, lane))
        }
        _ => false,
    };

    let marked = || story.steps.iter().filter(|step| step.kind.is_some_and(needs_marker));
    let steps: Vec<_> = marked().filter(|step| !lanes.iter().any(|(lane, _)| is_on(step, lane))).collect();
    let loose = findings.iter().copied().filter(|finding| !finding.data_type().is_some_and(has_lane));
    let mut rows = vec![Row::Events { data_type: None, steps, findings: loose.collect() }];
    let mut periods = BTreeMap::<_, Vec<_>>::new();
    for period in story.periods.iter() {
        periods.entry((period.kind, &period.basis, &period.scope)).or_default().push(period);
    }
    let mut periods = Vec::from_iter(periods.into_values());
    periods.sort_by_key(|row| row[0].began);
    let (periods, omitted) = keep_first(periods, MAX_PERIODS, |it| it[0].kind == Kind::Consent);
    rows.extend(periods.into_iter().map(Row::PeriodsInForce));
    rows.extend((omitted > 0).then_some(Row::Omitted(omitted, "consents, holds, restrictions or pauses")));
    if matches!(&rows[..], [Row::Events { steps, findings, .. }] if steps.is_empty() && findings.is_empty()) {
        rows.clear();
    }
    for (lane, stays) in lanes {
        let steps = marked().filter(|step| is_on(step, lane)).collect();
        let findings = findings.iter().copied().filter(|it| it.data_type() == Some(lane)).collect();
        rows.push(Row::Events { data_type: Some(lane), steps, findings });
        let urgency = |stay: &&Stay| (stay.overdue_since(as_of).is_none(), stay.ended.is_some());
        let (stays, omitted) = keep_first(stays, MAX_STAYS, urgency);
        rows.extend(stays.into_iter().map(Row::Stay));
        rows.extend((omitted > 0).then_some(Row::Omitted(omitted, "copies")));
        let mut duties = BTreeMap::<_, Vec<_>>::new();
        for it in story.duties.iter().filter(|it| it.data_type == lane) {
            duties.entry(&it.id).or_default().push(it);
        }
        rows.extend(duties.into_values().map(Row::Duties));
    }
    rows.extend((omitted_types > 0).then_some(Row::Omitted(omitted_types, "types of data")));
    rows
}

/// Bars show the rest.
fn needs_marker(kind: Kind) -> bool {
    use Kind::*;
    !matches!(kind, Collect | Derive | Copy | Store | Delete | Anonymize | Consent | Hold | Restrict | Pause | Resume)
}

/// The `most` items with the least `rank`, still in their order, and how many are left out.
fn keep_first<T, R: Ord>(items: Vec<T>, most: usize, rank: impl Fn(&T) -> R) -> (Vec<T>, usize) {
    let omitted = items.len().saturating_sub(most);
    let mut numbered = Vec::from_iter(items.into_iter().enumerate());
    numbered.sort_by_key(|(_, item)| rank(item));
    numbered.truncate(most);
    numbered.sort_by_key(|&(position, _)| position);
    (numbered.into_iter().map(|(_, item)| item).collect(), omitted)
}
