use probity_model::{Event, Field, Kind, Policy, Rule, RuleDoc};

use super::check::Check;
use crate::findings::Flag;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::DoubtfulEvent,
    summary: "Each event means what it says",
    checks: "An event is undecidable if it lacks a field and has a key that looks like a slip for it, such as `purposes`; \
        if its subject is `*` and it is not on a whole place; if a field such as `until` or `since` cannot be read; if its row ends before a cell that would limit it; if its time is a placeholder, such as \
        the year 1 or the start of 1970; if its `status` does not say whether it happened; or if it has a `doubt`. It \
        still has its usual effect.",
    why: "A field that is left out covers everything, so one slip can turn a narrow consent or deletion into a total one.",
    policy: r#"[policy.contact]
types = ["email"]
use = { consent = true }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"consent","subject":"u1","purposes":["billing"]}
{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-01-06T09:00:00Z","event":"use","subject":"u1","type":"email","purpose":"ads"}"#,
    papers: "",
    gdpr: "Art. 5(2)",
};

pub struct DoubtfulEvent;

impl Check for DoubtfulEvent {}

/// `policy` is that of the event's data, if it has one.
pub fn check(event: &Event<'_>, policy: Option<&Policy>) -> Option<Flag> {
    let mut doubts: Vec<String> = event.all(Field::Doubt).map(str::to_owned).collect();
    let mut cut = event.all(Field::Cut).filter_map(Field::from_name);
    if let Some(field) = cut.find(|&field| policy.is_some_and(|policy| passes_when_left_out(event.kind, field, policy)))
    {
        doubts.push(probity_model::event::cut_off(field));
    }
    doubts.dedup();
    if doubts.is_empty() {
        return None;
    }
    let message = format!("this `{}` is in doubt: {}", event.kind.name(), doubts.join(". Also, "));
    let advice =
        "Correct the log or its mapping. If the event was read as it was meant, clear it with `probity review`.";
    Some(Flag::undecidable(Rule::DoubtfulEvent, message, advice).lacking("events that are free of doubt"))
}

/// Whether `policy` limits the field, and yet no rule objects to an event that lacks it.
fn passes_when_left_out(kind: Kind, field: Field, policy: &Policy) -> bool {
    match (kind, field) {
        (Kind::Collect | Kind::Derive, Field::Policy) => true,
        (Kind::Collect | Kind::Derive, Field::Place) => {
            policy.store.places.is_some() || policy.store.forbidden.is_some()
        }
        (Kind::Copy, Field::Place) => policy.store.forbidden.is_some(),
        (Kind::Use, Field::Context) => policy.usage.contexts.is_some(),
        (Kind::Use, Field::By) => policy.usage.parties.is_none() && policy.forward.parties.is_some(),
        _ => false,
    }
}
