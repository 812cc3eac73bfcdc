use probity_model::{Field, Rule, RuleDoc, Stage};

use super::act::Act;
use super::check::Check;
use super::limit::{self, Wording};
use crate::findings::Flag;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::UseActor,
    summary: "Data is used only by those who may",
    checks: "`use.by` must cover each `by` of a `use`; with no `by`, the event is undecidable. An actor named exactly in \
        `forward.to` is a third party, and must have been forwarded the datum before it uses it.",
    why: "Access is limited to those who need it, and a third party gets data only through a logged forward.",
    policy: r#"[policy.contact]
types = ["email"]
use = { by = ["crm"] }"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-01-06T09:00:00Z","event":"use","subject":"u1","type":"email","by":"analytics"}"#,
    papers: "Ta, C5",
    gdpr: "Art. 29, Art. 32(4)",
};

const WORDING: Wording = Wording {
    deed: "used by",
    field: "by",
    advice: "Take away this actor's access, or add it to the policy.",
    logging_advice: "Log `by` on each use.",
};

pub struct UseActor;

impl Check for UseActor {
    #[inline(always)]
    fn on_act(act: &Act<'_>) -> Option<Flag> {
        let policy = act.policy_at(Stage::Use)?;
        if let Some(by) = &policy.usage.parties
            && let Some(unlisted) = limit::check(Rule::UseActor, by, act.parties(), &WORDING)
        {
            return Some(unlisted);
        }
        let third_parties = policy.forward.parties.as_ref().filter(|_| act.may_be_by_third_party)?;
        for by in act.event.all(Field::By) {
            if third_parties.lists(by) && act.datum()?.recipients.get(by).is_none() {
                return Some(stranger(by).against(&third_parties.clause));
            }
        }
        None
    }
}

#[cold]
fn stranger(name: &str) -> Flag {
    let message = format!("used by the third party \"{name}\", which is not a recipient of this data");
    let advice = "Find out how the third party got the data, and log each transfer as a `forward`.";
    Flag::violation(Rule::UseActor, message, advice)
}
