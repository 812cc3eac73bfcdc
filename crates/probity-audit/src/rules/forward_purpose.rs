use probity_model::{Rule, RuleDoc, Stage};

use super::act::Act;
use super::check::Check;
use super::limit::{self, Wording};
use crate::findings::Flag;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::ForwardPurpose,
    summary: "Data is forwarded only for the listed purposes",
    checks: "`forward.purposes` must cover each `purpose` of a `forward` to a third party. With no `purpose`, the event \
        is undecidable.",
    why: "A recipient who may have the data for payments may not have it for advertising.",
    policy: r#"[policy.contact]
types = ["email"]
forward = { purposes = ["billing"] }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-01-06T09:00:00Z","event":"forward","subject":"u1","type":"email","to":"psp","purpose":"ads"}"#,
    papers: "Ta, C8",
    gdpr: "Art. 5(1)(b)",
};

const WORDING: Wording = Wording::of_purpose("forwarded for");

pub struct ForwardPurpose;

impl Check for ForwardPurpose {
    #[inline(always)]
    fn on_act(act: &Act<'_>) -> Option<Flag> {
        let purposes = act.policy_at(Stage::Forward)?.forward.purposes.as_ref()?;
        limit::check(Rule::ForwardPurpose, purposes, act.purposes(), &WORDING)
    }
}
