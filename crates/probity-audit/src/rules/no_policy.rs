use probity_model::{Field, Rule, RuleDoc, Stage};

use super::act::Act;
use super::check::Check;
use crate::findings::Flag;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::NoPolicy,
    summary: "Everything collected has a policy",
    checks: "A `collect` or `derive` must name a policy that exists, or have a type that some policy's `types` cover. \
        Otherwise only `restriction` and `legal-hold` apply to that collection.",
    why: "Data with no policy has no limits, so every other rule would pass it in silence.",
    policy: r#"[policy.contact]
types = ["email"]"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"location"}"#,
    papers: "Butin and Le Métayer, §2",
    gdpr: "Art. 5(2), Art. 24",
};

pub struct NoPolicy;

impl Check for NoPolicy {
    #[inline(always)]
    fn on_act(act: &Act<'_>) -> Option<Flag> {
        if act.stage != Stage::Collect || act.policy.is_some() {
            return None;
        }
        let (message, advice) = match act.event.get(Field::Policy) {
            Some(name) => (
                format!("the event names the policy \"{name}\", which does not exist"),
                "Add that policy to the file, or correct the name in the log. No other rule can judge this data.",
            ),
            None => (
                format!("no policy's `types` cover \"{}\"", act.data_type),
                "Add the type to a policy, or stop collecting it. No other rule can judge this data.",
            ),
        };
        Some(Flag::violation(Rule::NoPolicy, message, advice))
    }
}
