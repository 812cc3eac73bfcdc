use probity_model::{Rule, RuleDoc, Stage};

use super::act::Act;
use super::check::Check;
use super::limit::{self, Wording};
use crate::findings::Flag;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::UsePurpose,
    summary: "Data is used only for the listed purposes",
    checks: "`use.purposes` must cover each `purpose` of a `use`. With no `purpose`, the event is undecidable.",
    why: "Data given for one reason must not drift into serving another.",
    policy: r#"[policy.contact]
types = ["email"]
use = { purposes = ["billing"] }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-01-06T09:00:00Z","event":"use","subject":"u1","type":"email","purpose":"profiling"}"#,
    papers: "Butin and Le Métayer, A5 and C5; Ta, C5",
    gdpr: "Art. 5(1)(b)",
};

const WORDING: Wording = Wording::of_purpose("used for");

pub struct UsePurpose;

impl Check for UsePurpose {
    #[inline(always)]
    fn on_act(act: &Act<'_>) -> Option<Flag> {
        let purposes = act.policy_at(Stage::Use)?.usage.purposes.as_ref()?;
        limit::check(Rule::UsePurpose, purposes, act.purposes(), &WORDING)
    }
}
