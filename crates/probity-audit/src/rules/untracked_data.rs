use hashbrown::HashMap;
use probity_model::{Event, Evidence, Finding, FindingDraft, FindingPacker, Kind, Mark, Rule, RuleDoc};

use super::check::Check;
use crate::findings::Flag;
use crate::state::{Deletion, Deletions, Key, Pointer, State};

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::UntrackedData,
    summary: "Only data that is held is handled",
    checks: "The target of a `use`, `forward`, `copy`, `store` or `review` must be held: collected, and not deleted since. \
        So must some of what the `type` of an `update` covers, each source of a `derive`, and, without `--preexisting`, what a `present` finds. \
        A forward with no `ref` that goes only to the subject is exempt. With `--partial`, a ref or datum that the log \
        has never shown is undecidable. So, always, is a use, forward or copy of a whole place that holds nothing.",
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

pub fn verb(event: &Event<'_>) -> &'static str {
    match event.kind {
        Kind::Use => "used",
        Kind::Forward => "forwarded",
        Kind::Copy => "copied",
        Kind::Store => "stored",
        Kind::Update => "updated",
        Kind::Present => "seen in an inventory",
        _ => "reviewed",
    }
}

/// `used`, or `db/1 was used`.
fn deed(event: &Event<'_>) -> String {
    let verb = verb(event);
    event.target_ref().map_or(verb.to_owned(), |address| format!("{address} was {verb}"))
}

const NEVER_HELD: &str = ", but the log shows no collection of it";
const LOG_IT: &str =
    "Log a `collect` where this data comes in. If it came in before the log began, check with --preexisting.";

/// For an event whose target is not held.
pub fn not_held(event: &Event<'_>, deletions: &Deletions, is_partial: bool) -> Flag {
    not_held_under([Key::of(event); 2], deed(event), deletions, is_partial)
}

/// What was not held may be known by either of `keys`.
fn not_held_under(keys: [Key; 2], deed: String, deletions: &Deletions, is_partial: bool) -> Flag {
    let flag = Flag::violation(Rule::UntrackedData, deed + NEVER_HELD, LOG_IT);
    match deletions {
        Deletions::Indexed(latest) => match keys.iter().filter_map(|&key| latest.get(key)).max() {
            Some(deleted) => flag.amended(|finding| cite_deletion(finding, deleted)),
            None => flag.unless_unseen(is_partial),
        },
        Deletions::HandedOut(_) => flag.awaiting_deletion_of(keys),
        Deletions::Unneeded => flag,
    }
}

/// The gravest finding on the sources of a `derive` that are not held. Each may be a ref or a type.
pub fn missing_sources(subject: &str, missing: &[&str], state: &State, is_partial: bool) -> Option<Flag> {
    let flags = missing.iter().map(|&source| {
        let deed = format!("derived from \"{source}\"");
        match state.find_ref(source) {
            Some(copy) => holds_other_data(deed, "another subject's data", state.copies[copy].made),
            None => not_held_under(
                [Key::of_ref(source), Key::of_datum(subject, source)],
                deed,
                &state.deletions,
                is_partial,
            ),
        }
    });
    flags.min_by_key(Flag::verdict)
}

/// For a row of an inventory.
pub fn never_shown(pointer: Pointer<'_>, is_partial: bool) -> Flag {
    let message = format!("an inventory found {}{NEVER_HELD}", pointer.location());
    Flag::violation(Rule::UntrackedData, message, LOG_IT).unless_unseen(is_partial)
}

/// For an event on a whole place.
pub fn empty_place(verb: &str, place: &str) -> Flag {
    let message =
        format!("\"{place}\" was {verb} whole, but the log shows no such data there; log `place` where data comes in");
    let advice =
        "Check the spelling of the place. Data that is logged with no `place` is missed by events on a whole place.";
    Flag::undecidable(Rule::UntrackedData, message, advice).lacking("place")
}

/// Cites in each finding the latest deletion of its target before it. Both lists are in the order of the log.
pub fn cite_deletions(
    findings: &mut [([Key; 2], Finding)],
    packer: &mut FindingPacker,
    deletions: impl Iterator<Item = Deletion>,
) {
    let mut latest: HashMap<Key, Option<Mark>> =
        findings.iter().flat_map(|&(keys, _)| keys).map(|key| (key, None)).collect();
    let mut deletions = deletions.peekable();
    for (keys, finding) in findings {
        while let Some(deletion) = deletions.next_if(|deletion| deletion.mark < finding.mark) {
            if let Some(latest) = latest.get_mut(&deletion.key) {
                *latest = Some(deletion.mark);
            }
        }
        if let Some(deleted) = keys.iter().filter_map(|key| latest[key]).max() {
            let mut draft = finding.clone().into();
            cite_deletion(&mut draft, deleted);
            *finding = packer.pack(draft);
        }
    }
}

/// Keeps what a break-glass has added to the message and the advice.
fn cite_deletion(finding: &mut FindingDraft, deleted: Mark) {
    if let Some((deed, excuse)) = finding.message.rsplit_once(NEVER_HELD) {
        finding.message = format!("{deed} after it was deleted{excuse}");
    }
    if finding.advice == LOG_IT {
        finding.advice = "Find the copy that outlived the deletion, and delete it.";
    }
    let position = finding.evidence.partition_point(|evidence| evidence.mark < deleted);
    finding.evidence.insert(position, Evidence { mark: deleted, note: "deleted".into() });
}

/// The event's ref is held, but by another datum than the event states.
pub fn other_datum(event: &Event<'_>, put_there: Mark) -> Flag {
    holds_other_data(deed(event), "another subject or type than the event states", put_there)
}

fn holds_other_data(deed: String, other: &str, put_there: Mark) -> Flag {
    let message = format!("{deed}, but it holds {other}");
    let advice = "Correct the `ref`, `subject` or `type` that this event is logged with.";
    Flag::violation(Rule::UntrackedData, message, advice).citing(put_there, "the other data was put there")
}
