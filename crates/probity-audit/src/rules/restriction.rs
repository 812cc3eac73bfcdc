use probity_model::{Rule, RuleDoc};

use super::act::Act;
use super::check::Check;
use crate::findings::Flag;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::Restriction,
    summary: "Restricted data is only stored",
    checks: "A datum is neither used nor forwarded to a third party between a `restrict` and an `unrestrict` that cover it.",
    why: "A subject who contests their data or its processing may have it frozen until that is settled.",
    policy: r#"[policy.contact]
types = ["email"]"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-02-01T09:00:00Z","event":"restrict","subject":"u1"}
{"time":"2026-02-02T09:00:00Z","event":"use","subject":"u1","type":"email"}"#,
    papers: "",
    gdpr: "Art. 18",
};

pub struct Restriction;

impl Check for Restriction {
    #[inline(always)]
    fn on_act(act: &Act<'_>) -> Option<Flag> {
        if !act.is_use_or_forward() || !act.may_have_exceptions() {
            return None;
        }
        let restricted = act.subject()?.restriction_at(act.term(), act.event.mark.time)?;
        let message = format!("{} while its processing was restricted", act.stage.participle());
        let advice =
            "Make restrictions reach the system that did this. If the restriction had ended, log the `unrestrict`.";
        Some(Flag::violation(Rule::Restriction, message, advice).citing(restricted, "restricted"))
    }
}
