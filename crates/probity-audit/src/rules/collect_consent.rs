use probity_model::{Rule, RuleDoc, Stage};

use super::act::Act;
use super::check::Check;
use super::consent;
use crate::findings::Flag;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::CollectConsent,
    summary: "Collecting has consent or another legal basis",
    checks: "With `collect.consent`, each purpose of a `collect` needs consent, judged as for `use-consent`.",
    why: "Consent asked for after collection comes too late.",
    policy: r#"[policy.contact]
types = ["email"]
collect = { consent = true }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-01-05T09:05:00Z","event":"consent","subject":"u1"}"#,
    papers: "Ta, C3",
    gdpr: "Art. 6(1), Art. 7",
};

pub struct CollectConsent;

impl Check for CollectConsent {
    #[inline(always)]
    fn on_act(act: &Act<'_>) -> Option<Flag> {
        consent::check(act, &act.policy_at(Stage::Collect)?.collect, Rule::CollectConsent)
    }
}
