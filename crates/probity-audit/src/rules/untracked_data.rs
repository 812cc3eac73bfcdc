use hashbrown::HashMap;
use probity_model::{Event, Evidence, Field, Finding, Kind, Mark, Rule, RuleDoc};

use super::check::Check;
use crate::findings::Flag;
use crate::state::{Deletion, Deletions, Key};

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

pub struct UntrackedData;

impl Check for UntrackedData {}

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

/// For an event whose target is not held.
pub fn not_held(event: &Event<'_>, deletions: &Deletions, is_partial: bool) -> Flag {
    let (key, flag) = (Key::of(event), Flag::violation(Rule::UntrackedData, deed(event) + NEVER_HELD, LOG_IT));
    match deletions {
        Deletions::Indexed(latest) => match latest.get(&key) {
            Some(&deleted) => flag.amended(|finding| cite_deletion(finding, deleted)),
            None => flag.unless_unseen(is_partial),
        },
        Deletions::HandedOut(_) => flag.awaiting_deletion_of(key),
        Deletions::Unneeded => flag,
    }
}

/// Cites in each finding the latest deletion of its target before it. Both lists are in the order of the log.
pub fn cite_deletions(findings: &mut [(Key, Finding)], deletions: impl Iterator<Item = Deletion>) {
    let mut latest: HashMap<Key, Option<Mark>> = findings.iter().map(|&(key, _)| (key, None)).collect();
    let mut deletions = deletions.peekable();
    for (key, finding) in findings {
        while let Some(deletion) = deletions.next_if(|deletion| deletion.mark < finding.mark) {
            if let Some(latest) = latest.get_mut(&deletion.key) {
                *latest = Some(deletion.mark);
            }
        }
        if let Some(deleted) = latest[key] {
            cite_deletion(finding, deleted);
        }
    }
}

/// Keeps what a break-glass has added to the message and the advice.
fn cite_deletion(finding: &mut Finding, deleted: Mark) {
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
