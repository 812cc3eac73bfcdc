use probity_model::{Rule, RuleDoc, Stage};

use super::act::Act;
use super::check::Check;
use super::limit::{self, Wording};
use crate::findings::Flag;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::CollectPurpose,
    summary: "Data is collected only for the listed purposes",
    checks: "`collect.purposes` must cover each `purpose` of a `collect`. With no `purpose`, the event is undecidable.",
    why: "The purpose stated at collection limits everything that may be done later.",
    policy: r#"[policy.contact]
types = ["email"]
collect = { purposes = ["account"] }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email","purpose":"marketing"}"#,
    papers: "Ta, C3",
    gdpr: "Art. 5(1)(b)",
};

const WORDING: Wording = Wording::of_purpose("collected for");

pub struct CollectPurpose;

impl Check for CollectPurpose {
    #[inline(always)]
    fn on_act(act: &Act<'_>) -> Option<Flag> {
        let purposes = act.policy_at(Stage::Collect)?.collect.purposes.as_ref()?;
        limit::check(Rule::CollectPurpose, purposes, act.purposes(), &WORDING)
    }
}
