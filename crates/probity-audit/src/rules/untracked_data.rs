use probity_model::{Event, Evidence, Field, Finding, Kind, Mark, Rule, RuleDoc};

use crate::findings::Flag;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::UntrackedData,
    summary: "Only data that is held is handled",
    checks: "The target of a `use`, `forward`, `copy`, `store` or `review` must be held: collected, and not deleted since. \
        So must some of what the `type` of an `update` covers. \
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
        Kind::Update => "updated",
        _ => "reviewed",
    };
    event.get(Field::Ref).map_or(verb.to_owned(), |address| format!("{address} was {verb}"))
}

const NEVER_HELD: &str = ", but the log shows no collection of it";
const LOG_IT: &str =
    "Log a `collect` where this data comes in. If it came in before the log began, check with --partial.";

/// Worded as if the target had never been held. If it was, [`cite_deletion`] says so when the log ends.
pub fn not_held(event: &Event<'_>, may_be_older_than_log: bool) -> Flag {
    Flag::violation(Rule::UntrackedData, deed(event) + NEVER_HELD, LOG_IT).unless_unseen(may_be_older_than_log)
}

/// Keeps what a break-glass has added to the message and the advice.
pub fn cite_deletion(finding: &mut Finding, deleted: Mark) {
    if let Some((deed, excuse)) = finding.message.rsplit_once(NEVER_HELD) {
        finding.message = format!("{deed} after it was deleted{excuse}");
    }
    if finding.advice == LOG_IT {
        finding.advice = "Find the copy that outlived the deletion, and delete it.";
    }
    let position = finding.evidence.partition_point(|evidence| evidence.mark < deleted);
    finding.evidence.insert(position, Evidence { mark: deleted, note: "deleted".to_owned() });
}

/// The event's ref is held, but by another datum than the event states.
pub fn other_datum(event: &Event<'_>, put_there: Mark) -> Flag {
    let message = format!("{}, but it holds another subject or type than the event states", deed(event));
    let advice = "Correct the `ref`, `subject` or `type` that this event is logged with.";
    Flag::violation(Rule::UntrackedData, message, advice).citing(put_there, "the other data was put there")
}
