use probity_model::text::listed;
use probity_model::{Rule, RuleDoc, Stage};

use super::act::Act;
use super::check::Check;
use crate::findings::Flag;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::Transparency,
    summary: "Subjects are informed before collection",
    checks: "Before a `collect`, each stage in the policy's `declare` must have been declared to the subject for that \
        type, by a `declare` event.",
    why: "People can only choose whether to give their data if they know what will be done with it.",
    policy: r#"[policy.contact]
types = ["email"]
declare = ["collect", "use"]"#,
    log: r#"{"time":"2026-01-05T08:59:00Z","event":"declare","subject":"u1","stage":"collect"}
{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}"#,
    papers: "Ta, C2",
    gdpr: "Art. 13, Art. 14",
};

pub struct Transparency;

impl Check for Transparency {
    #[inline(always)]
    fn on_act(act: &Act<'_>) -> Option<Flag> {
        let policy = act.policy_at(Stage::Collect)?;
        let required = policy.declare.as_ref()?;
        let declared = act
            .subject()
            .and_then(|subject| subject.details())
            .map(|details| &details.declared)
            .filter(|map| !map.is_empty());
        let told = declared
            .into_iter()
            .flat_map(|map| map.covering_term(act.term()))
            .fold(0, |bits, (_, stages)| bits | stages);
        let mut missing = required.value.iter().filter(|&&stage| told >> stage as u8 & 1 == 0).peekable();
        missing.peek()?;
        let stages = listed(missing.map(|stage| stage.participle()), "and");
        let message = format!("collected before the subject was told how it is {stages}");
        let advice = "Give the privacy notice before collecting, and log it as a `declare` event.";
        let flag = Flag::violation(Rule::Transparency, message, advice);
        Some(flag.unless_unseen(act.partial && declared.is_none()).against(&required.clause))
    }
}
