use probity_model::{Rule, RuleDoc, Stage};

use super::act::Act;
use super::check::Check;
use super::consent;
use crate::findings::Flag;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::ForwardConsent,
    summary: "Forwarding has consent or another legal basis",
    checks: "With `forward.consent`, each purpose and third party of a `forward` needs consent, judged as for \
        `use-consent`.",
    why: "Consent to one recipient is not consent to another.",
    policy: r#"[policy.contact]
types = ["email"]
forward = { consent = true }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"consent","subject":"u1","to":"psp"}
{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-01-06T09:00:00Z","event":"forward","subject":"u1","type":"email","to":"mailer"}"#,
    papers: "Ta, C9",
    gdpr: "Art. 6(1), Art. 7",
};

pub struct ForwardConsent;

impl Check for ForwardConsent {
    #[inline(always)]
    fn on_act(act: &Act<'_>) -> Option<Flag> {
        consent::check(act, &act.policy_at(Stage::Forward)?.forward, Rule::ForwardConsent)
    }
}
