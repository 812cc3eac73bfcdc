use probity_model::{Mark, Rule, RuleDoc};

use super::check::Check;
use crate::findings::Flag;
use crate::state::Pointer;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::StillPresent,
    summary: "What was deleted is not in the inventory",
    checks: "A `present` event must not find something that the log once held and has removed, or that an earlier `delete` \
        or `anonymize` would have removed. It is reported once, until that is held again.",
    why: "A log shows that a deletion was run. Only a look in the store shows that the row went, and was not only marked.",
    policy: r#"[policy.contact]
types = ["email"]"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email","ref":"db/1"}
{"time":"2026-02-01T09:00:00Z","event":"delete","ref":"db/1"}
{"time":"2026-03-01T02:00:00Z","event":"present","subject":"u1","type":"email","ref":"db/1"}"#,
    papers: "",
    gdpr: "Art. 17(1), Art. 5(2)",
};

pub struct StillPresent;

impl Check for StillPresent {}

pub fn flag(pointer: Pointer<'_>, deleted: Mark) -> Flag {
    let message = format!("an inventory found {} after the log shows it removed", pointer.location());
    let advice =
        "Delete the row for good. Find out whether deletions only mark rows, or whether something puts them back.";
    Flag::violation(Rule::StillPresent, message, advice).citing(deleted, "removed")
}
