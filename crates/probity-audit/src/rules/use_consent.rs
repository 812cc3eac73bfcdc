use probity_model::{Rule, RuleDoc, Stage};

use super::act::Act;
use super::check::Check;
use super::consent;
use crate::findings::Flag;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::UseConsent,
    summary: "Using has consent or another legal basis",
    checks: "With `use.consent`, each purpose and `by` of a `use` needs some `basis` under which the latest statement \
        that covers it is a `consent`, not a `withdraw` of that basis or a wider one. The event is undecidable if the answer depends on a field that \
        it lacks, or if a narrower purpose than it states was withdrawn. The table form of `consent` limits the bases \
        that count and how long a consent lasts, allows time to honour a withdrawal, or allows the act until the subject \
        opts out. A consent also ends at its own `until`.",
    why: "Processing needs a legal basis at the moment it happens, and a withdrawal takes effect at once.",
    policy: r#"[policy.contact]
types = ["email"]
use = { consent = true }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"consent","subject":"u1"}
{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-02-01T09:00:00Z","event":"withdraw","subject":"u1","purpose":"marketing"}
{"time":"2026-02-02T09:00:00Z","event":"use","subject":"u1","type":"email","purpose":"marketing"}"#,
    papers: "Ta, C4",
    gdpr: "Art. 6(1), Art. 7(3), Art. 21",
};

pub struct UseConsent;

impl Check for UseConsent {
    #[inline(always)]
    fn on_act(act: &Act<'_>) -> Option<Flag> {
        consent::check(act, &act.policy_at(Stage::Use)?.usage, Rule::UseConsent)
    }
}
