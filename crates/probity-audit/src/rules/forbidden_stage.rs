use probity_model::text::quoted;
use probity_model::{Kind, Rule, RuleDoc, Stage};

use super::act::Act;
use super::check::Check;
use crate::findings::Flag;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::ForbiddenStage,
    summary: "A stage that the policy forbids never happens",
    checks: "No event collects, uses, stores or forwards data whose policy sets that stage to `false`, or sets \
        `forbidden = true`. A policy with no `forward` key forbids forwarding to anyone but the subject. Storing means a \
        `store`, or a `collect`, `derive` or `copy` with a `place`. The stage's other rules are then skipped. An \
        event's `policy` lifts `forbidden = true` from a type only if the named policy has no `types`, or they cover it.",
    why: "\"We never share your data\" is the plainest promise that a policy can make.",
    policy: r#"[policy.contact]
types = ["email"]"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-01-06T09:00:00Z","event":"forward","subject":"u1","type":"email","to":"broker"}"#,
    papers: "Butin and Le Métayer, A7 and C7; Ta, NAD",
    gdpr: "Art. 5(1)(a), Art. 6(1)",
};

pub struct ForbiddenStage;

impl Check for ForbiddenStage {
    #[inline(always)]
    fn on_act(act: &Act<'_>) -> Option<Flag> {
        let policy = act.policy_on_stages?;
        let forbidden = match (act.stage, act.event.kind) {
            (Stage::Collect, Kind::Collect) => policy.collect.forbidden.as_ref(),
            (Stage::Collect, _) => policy.forbidden.as_ref(),
            (Stage::Use, _) => policy.usage.forbidden.as_ref(),
            (Stage::Forward, _) => policy.forward.forbidden.as_ref(),
            _ => None,
        };
        let (deed, clause) = match (forbidden, act.stage, act.event.kind) {
            (Some(clause), Stage::Forward, _) => (format!("forwarded to {}", quoted(act.parties())), clause),
            (Some(clause), Stage::Collect, Kind::Derive) => ("derived".to_owned(), clause),
            (Some(clause), Stage::Collect, kind) if kind != Kind::Collect => ("held".to_owned(), clause),
            (Some(clause), ..) => (act.stage.participle().to_owned(), clause),
            (None, ..) => {
                let clause = policy.store.forbidden.as_ref()?;
                (format!("stored in \"{}\"", act.place?), clause)
            }
        };
        let reason =
            if *clause == policy.clause { "has no `forward` key, so it allows no forwarding" } else { "forbids that" };
        let advice = "Stop this processing, or change the policy and tell the subjects first.";
        Some(
            Flag::violation(Rule::ForbiddenStage, format!("{deed}, but {} {reason}", policy.clause), advice)
                .against(clause),
        )
    }
}
