use probity_model::{Event, Field, Kind, Mark, Rule, RuleDoc};

use crate::findings::Flag;
use crate::state::Past;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::UntrackedData,
    summary: "Only data that is held is handled",
    checks: "The target of a `use`, `forward`, `copy`, `store` or `review` must be held: collected, and not deleted since. \
        A forward with no `ref` that goes only to the subject is exempt. With `--partial`, a ref or datum that the log \
        has never shown is undecidable.",
    why: "Either a deletion did not really happen, or data entered the system without a record and has no clock.",
    policy: r#"[policy.contact]
types = ["email"]"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email","ref":"db/1"}
{"time":"2026-02-01T09:00:00Z","event":"delete","ref":"db/1"}
{"time":"2026-02-03T09:00:00Z","event":"use","ref":"db/1"}"#,
    papers: "",
    gdpr: "Art. 5(2), Art. 30",
};

/// `used`, or `db/1 was used`.
fn deed(event: &Event<'_>) -> String {
    let verb = match event.kind {
        Kind::Use => "used",
        Kind::Forward => "forwarded",
        Kind::Copy => "copied",
        Kind::Store => "stored",
        _ => "reviewed",
    };
    event.get(Field::Ref).map_or(verb.to_owned(), |address| format!("{address} was {verb}"))
}

pub fn not_held(event: &Event<'_>, past: Past, partial: bool) -> Flag {
    let violation =
        |ending: &str, advice| Flag::violation(Rule::UntrackedData, format!("{}{ending}", deed(event)), advice);
    match past {
        Past::Deleted(deleted) => {
            violation(" after it was deleted", "Find the copy that outlived the deletion, and delete it.")
                .citing(deleted, "deleted")
        }
        Past::NeverHeld => violation(
            ", but the log shows no collection of it",
            "Log a `collect` where this data comes in. If it came in before the log began, check with --partial.",
        )
        .unless_unseen(partial),
        Past::Unknown => violation(
            ", but it was never collected or was deleted long before",
            "Run `probity explain` for the subject to see which. Then log the collection, or delete the stray copy.",
        ),
    }
}

/// The event's ref is held, but by another datum than the event states.
pub fn other_datum(event: &Event<'_>, put_there: Mark) -> Flag {
    let message = format!("{}, but it holds another subject or type than the event states", deed(event));
    let advice = "Correct the `ref`, `subject` or `type` that this event is logged with.";
    Flag::violation(Rule::UntrackedData, message, advice).citing(put_there, "the other data was put there")
}
