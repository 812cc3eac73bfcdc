use probity_model::{Rule, RuleDoc, Stage};

use super::act::Act;
use super::check::Check;
use super::limit::{self, Wording};
use crate::findings::Flag;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::ForwardRecipient,
    summary: "Data goes only to the listed recipients",
    checks: "`forward.to` or `forward.may` must cover each third party in the `to` of a `forward`. No forward rule applies to the subject \
        as recipient.",
    why: "Subjects were told who would receive their data.",
    policy: r#"[policy.contact]
types = ["email"]
forward = { to = ["psp"] }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-01-06T09:00:00Z","event":"forward","subject":"u1","type":"email","to":"broker"}"#,
    papers: "Ta, C8; Butin, Chicote and Le Métayer, §III-C",
    gdpr: "Art. 13(1)(e), Art. 28",
};

const WORDING: Wording = Wording {
    deed: "forwarded to",
    field: "to",
    advice: "Stop the transfer and tell the recipient to delete. Assess whether it is a breach to report.",
    logging_advice: "Log `to` on each forward.",
};

pub struct ForwardRecipient;

impl Check for ForwardRecipient {
    #[inline(always)]
    fn on_act(act: &Act<'_>) -> Option<Flag> {
        let policy = act.policy_at(Stage::Forward)?;
        limit::check(Rule::ForwardRecipient, policy.forward.parties.as_ref()?, act.parties(), &WORDING)
    }
}
