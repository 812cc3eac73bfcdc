//! What each source covers, in the words that every form of the report uses.

use std::cmp::Reverse;

use probity_model::source::{People, SourceSummary};
use probity_model::text::{counted, grouped};
use probity_model::{Kind, Outcome, Time};
use serde_json::{Value, json};

const DAY: i128 = 86_400 * 1_000_000_000;

/// The one source of an audit that has no project. What is said of the whole audit need not be said of it again.
pub fn only_source(outcome: &Outcome) -> Option<&SourceSummary> {
    if let ([only], None) = (outcome.summaries.as_slice(), &outcome.project) { Some(only) } else { None }
}

pub fn are_listed(outcome: &Outcome) -> bool {
    !outcome.summaries.is_empty() && only_source(outcome).is_none()
}

pub fn name(source: &SourceSummary) -> &str {
    if source.name == "-" { "standard input" } else { &source.name }
}

fn files<'a>(source: &SourceSummary, outcome: &'a Outcome) -> Vec<&'a String> {
    source.logs.iter().filter_map(|&log| outcome.sources.get(log as usize)).collect()
}

/// `1,200 use, 40 withdraw`.
pub fn events(source: &SourceSummary) -> String {
    let mut kinds = source.events.clone();
    kinds.sort_by_key(|&(kind, count)| (Reverse(count), kind));
    let kinds: Vec<_> = kinds.iter().map(|&(kind, count)| format!("{} {}", grouped(count), kind.name())).collect();
    kinds.join(", ")
}

/// `300 people (2 in no table of identities)`.
pub fn people(source: &SourceSummary) -> Option<String> {
    let People { named, unknown } = source.people.filter(|people| people.named > 0)?;
    let named = counted(named, "person", "people");
    Some(match unknown {
        Some(unknown @ 1..) => format!("{named} ({} in no table of identities)", grouped(unknown)),
        _ => named,
    })
}

/// A sentence for each stretch of time that the source misses. Only a project says that its sources belong together.
pub fn gaps(source: &SourceSummary, outcome: &Outcome) -> Vec<String> {
    let Some((first, last)) = source.span.filter(|_| outcome.project.is_some()) else { return Vec::new() };
    let others = outcome.summaries.iter().filter(|other| !std::ptr::eq(*other, source) && !is_inventory(other));
    let mut starts: Vec<_> = others.filter_map(|other| Some(other.span?.0)).collect();
    starts.sort();
    // The median, as one source may reach years further back than the rest.
    let usual_start = starts.get(starts.len() / 2).copied().unwrap_or(first);
    // A month is long, and so is a quarter of a short audit. But a source with few events is often silent.
    let audited = outcome.as_of.nanos() - usual_start.min(first).nanos();
    let events: u64 = source.events.iter().map(|&(_, count)| count).sum();
    let usual_silence = (last.nanos() - first.nanos()) / i128::from(events.max(2) - 1);
    let long = (audited / 4).clamp(2 * DAY, 31 * DAY).max(2 * usual_silence);
    let days = |from: Time, to: Time| {
        Some(to.nanos() - from.nanos()).filter(|&gap| gap > long).map(|gap| grouped((gap / DAY) as u64))
    };
    let starts_late = days(usual_start, first).filter(|_| !is_inventory(source));
    let starts_late = starts_late.map(|days| format!("It starts {days} days after the other sources."));
    let ends_early = days(last, outcome.as_of).map(|days| format!("It ends {days} days before the instant judged."));
    starts_late.into_iter().chain(ends_early).collect()
}

/// An inventory is taken at one time, and so has no start to compare.
fn is_inventory(source: &SourceSummary) -> bool {
    source.events.iter().any(|&(kind, _)| kind == Kind::Present)
}

pub(crate) fn json(source: &SourceSummary, outcome: &Outcome) -> Value {
    json!({
        "name": source.name,
        "files": files(source, outcome),
        "first": source.span.map(|(first, _)| first.to_string()),
        "last": source.span.map(|(_, last)| last.to_string()),
        "events": source.events.iter().map(|&(kind, count)| (kind.name(), count)).collect::<Value>(),
        "skipped_records": source.skipped_records,
        "subjects": source.people.map(|people| people.named),
        "unknown_subjects": source.people.and_then(|people| people.unknown),
    })
}
