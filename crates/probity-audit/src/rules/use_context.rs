use probity_model::{Rule, RuleDoc, Stage};

use super::act::Act;
use super::check::Check;
use super::limit::{self, Wording};
use crate::findings::Flag;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::UseContext,
    summary: "Data is used only in the listed contexts",
    checks: "`use.contexts` must cover the context of a `use`: its own `context`, or else that of the latest `context` \
        event. With neither, the event is undecidable.",
    why: "A promise such as \"processed only in Europe\" is about the circumstances of each use.",
    policy: r#"[policy.contact]
types = ["email"]
use = { contexts = ["eu"] }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-01-06T08:00:00Z","event":"context","context":"us"}
{"time":"2026-01-06T09:00:00Z","event":"use","subject":"u1","type":"email"}"#,
    papers: "Butin and Le Métayer, A6 and C6",
    gdpr: "Art. 5(1)(a), Art. 44",
};

const WORDING: Wording = Wording {
    deed: "used in the context",
    field: "context",
    advice: "Keep this processing within the listed contexts.",
    logging_advice: "Log `context` on each use, or a `context` event whenever it changes.",
};

pub struct UseContext;

impl Check for UseContext {
    #[inline(always)]
    fn on_act(act: &Act<'_>) -> Option<Flag> {
        let policy = act.policy_at(Stage::Use)?;
        let (allowed, context) = (policy.usage.contexts.as_ref()?, act.context());
        let flag = limit::check(Rule::UseContext, allowed, context.map(|(name, _)| name).into_iter(), &WORDING)?;
        Some(match context {
            Some((name, Some(set))) => flag.citing(set, format!("the context became \"{name}\"")),
            _ => flag,
        })
    }
}
