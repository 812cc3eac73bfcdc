use probity_model::{Event, Field, Policy, Rule, RuleDoc};

use super::check::Check;
use super::limit::{self, Wording};
use crate::findings::Flag;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::DeleteActor,
    summary: "Data is deleted only by those who may",
    checks: "`delete.by` must cover each `by` of a `delete` or `anonymize` that removes something. With no `by`, the event is \
        undecidable. There is one finding for each datum.",
    why: "Destroying data without authority is a breach too, and it can hide other ones.",
    policy: r#"[policy.contact]
types = ["email"]
delete = { by = ["reaper"] }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-02-01T09:00:00Z","event":"delete","subject":"u1","by":"intern"}"#,
    papers: "Ta, Who_del",
    gdpr: "Art. 5(1)(f), Art. 32(4)",
};

const WORDING: Wording = Wording {
    deed: "deleted by",
    field: "by",
    advice: "Take away this actor's right to delete, or add it to the policy.",
    logging_advice: "Log `by` on each deletion.",
};

pub struct DeleteActor;

impl Check for DeleteActor {}

/// For an event that removes a copy under `policy`.
pub fn check(policy: &Policy, event: &Event<'_>) -> Option<Flag> {
    let flag = limit::check(Rule::DeleteActor, policy.delete.by.as_ref()?, event.all(Field::By), &WORDING)?;
    Some(flag.stating(event.get(Field::Reason)))
}
