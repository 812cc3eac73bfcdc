//! When a consent or a pause runs out with no event to end it.

use probity_model::name::covers;
use probity_model::policy::{Allowed, ConsentTerms};
use probity_model::{Event, Field, Kind, Policy, PolicyFile, Time, is_bare_date};

use super::parts::Lapse;

pub fn of(event: &Event<'_>, file: &PolicyFile) -> Option<Lapse> {
    let policies = file.policies.iter().filter(|policy| may_govern(policy, event, file));
    let ends: Vec<Time> = match event.kind {
        Kind::Pause => {
            let allowances = policies.filter_map(|policy| policy.requests.pause.as_ref());
            allowances.map(|allowance| file.calendar.add(event.mark.time, allowance.value)).collect()
        }
        Kind::Consent => {
            let stages = policies.flat_map(Policy::terms);
            let stages = stages.filter(|(stage, _)| event.scope(Field::Stage).any(|it| covers(it, stage.name())));
            stages.filter_map(|(_, terms)| Some(last_instant(event, terms.consent.as_ref()?, file))).collect()
        }
        _ => return None,
    };
    let until = event.get(Field::Until).and_then(|text| {
        let time = file.calendar.parse(text).ok()?;
        Some(if is_bare_date(text) { file.calendar.end_of_day(time) } else { time })
    });
    let time = ends.iter().copied().chain(until).min().filter(|&time| time < Time::MAX)?;
    Some(Lapse { time, is_whole: until == Some(time) || ends.iter().all(|&end| end == time) })
}

/// Whether the event may cover some data under `policy`.
fn may_govern(policy: &Policy, event: &Event<'_>, file: &PolicyFile) -> bool {
    let overlaps = |entry| event.scope(Field::Type).any(|scope| file.covers(scope, entry) || file.covers(entry, scope));
    policy.types.as_ref().map(Allowed::names).is_none_or(|mut entries| entries.any(overlaps))
}

/// How long `terms` let the consent stand.
fn last_instant(consent: &Event<'_>, terms: &ConsentTerms, file: &PolicyFile) -> Time {
    let given = consent.mark.time;
    let lapses = terms.lasts.as_ref().map(|lasts| file.calendar.add(given, lasts.value));
    let changes = terms.since.as_ref().map(|since| since.value.time).filter(|&since| given < since);
    let can_lapse = consent.get(Field::Basis).is_none_or(|basis| covers("consent", basis));
    lapses.into_iter().chain(changes).min().filter(|_| can_lapse).unwrap_or(Time::MAX)
}
