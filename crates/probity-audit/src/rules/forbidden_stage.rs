use probity_model::text::quoted;
use probity_model::{Field, Kind, Policy, Rule, RuleDoc, Stage};

use super::Act;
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

#[inline(always)]
pub fn check(act: &Act<'_>, policy: &Policy) -> Option<Flag> {
    let forbidden = match act.event.kind {
        Kind::Collect => policy.collect.forbidden.as_ref(),
        Kind::Derive => policy.forbidden.as_ref(),
        Kind::Use => policy.usage.forbidden.as_ref(),
        Kind::Forward => policy.forward.forbidden.as_ref(),
        _ => None,
    };
    let (deed, clause) = match (forbidden, act.event.kind) {
        (Some(clause), Kind::Forward) => (format!("forwarded to {}", quoted(act.parties())), clause),
        (Some(clause), Kind::Derive) => ("derived".to_owned(), clause),
        (Some(clause), _) => (act.stage.participle().to_owned(), clause),
        (None, _) => {
            let clause = policy.store.forbidden.as_ref()?;
            (format!("stored in \"{}\"", act.event.get(Field::Place)?), clause)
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

/// The policy that forbids the type of a `collect` or `derive`, if the one that the event names cannot lift that.
#[inline(always)]
pub fn overriding<'a>(act: &Act<'a>, named: &Policy) -> Option<&'a Policy> {
    if act.stage != Stage::Collect || !act.event.has(Field::Policy) {
        return None;
    }
    let default = &act.file[act.file.default_for(act.data_type)?];
    let is_lifted = named.types.as_ref().is_none_or(|types| types.is_empty() || types.covers(act.data_type));
    (default.forbidden.is_some() && !is_lifted).then_some(default)
}
