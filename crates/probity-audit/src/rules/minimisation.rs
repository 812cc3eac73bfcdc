use probity_model::name::EVERYTHING;
use probity_model::{Field, Rule, RuleDoc, Stage};

use super::act::Act;
use super::check::Check;
use crate::findings::Flag;
use crate::state::NameMap;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::Minimisation,
    summary: "Only what the chosen services need is collected",
    checks: "With `collect.minimal`, the subject's current registration must cover the type and each purpose of a \
        `collect`. With no `purpose`, the event is undecidable.",
    why: "Data that no chosen service needs is risk with no benefit to the subject.",
    policy: r#"[policy.contact]
types = ["email", "phone"]
collect = { minimal = true }"#,
    log: r#"{"time":"2026-01-05T08:59:00Z","event":"register","subject":"u1","purpose":"newsletter","type":"email"}
{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"phone","purpose":"newsletter"}"#,
    papers: "Ta, C10",
    gdpr: "Art. 5(1)(c), Art. 25(2)",
};

const ADVICE: &str =
    "Collect only what the subject's services need, and log each choice of service as a `register` event.";

pub struct Minimisation;

impl Check for Minimisation {
    #[inline(always)]
    fn on_act(act: &Act<'_>) -> Option<Flag> {
        let policy = act.policy_at(Stage::Collect)?;
        let clause = policy.collect.minimal.as_ref()?;
        let violation = |message: String| Flag::violation(Rule::Minimisation, message, ADVICE);
        let Some(registration) = act.subject().and_then(|subject| subject.details()?.registration.as_ref()) else {
            let flag = violation("collected, but the subject has not registered for any service".to_owned());
            return Some(flag.unless_unseen(act.partial).against(clause));
        };
        let covers =
            |set: &NameMap<()>, name: &str| act.file.taxonomy.ancestors(name).any(|wide| set.get(wide).is_some());
        let flag = if !covers(&registration.types, act.data_type) {
            violation("collected, but no service that the subject is registered for needs this type".to_owned())
        } else if let Some(purpose) = act.purposes().find(|purpose| !covers(&registration.services, purpose)) {
            violation(format!("collected for \"{purpose}\", which the subject is not registered for"))
        } else if !act.event.has(Field::Purpose) && !covers(&registration.services, EVERYTHING) {
            let message = "the event has no `purpose` to compare with the subject's services; log `purpose` on it";
            Flag::undecidable(Rule::Minimisation, message.to_owned(), "Log `purpose` on these events.")
                .lacking("purpose")
        } else {
            return None;
        };
        Some(flag.citing(registration.last_change, "the registration last changed").against(clause))
    }
}
