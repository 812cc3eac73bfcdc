use probity_model::{Field, Policy, Rule, RuleDoc};

use super::Act;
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

/// Whether some actor may be one of the policy's third parties, however it is spelt. Most are quickly ruled out.
#[inline(always)]
pub fn may_be_third_party(act: &Act<'_>, policy: &Policy) -> bool {
    let Some(third_parties) = &policy.forward.parties else { return false };
    for by in act.event.all(Field::By) {
        if third_parties.may_resemble(by) {
            return true;
        }
    }
    false
}

#[inline(always)]
pub fn check(act: &Act<'_>, policy: &Policy, may_be_third_party: bool) -> Option<Flag> {
    if let Some(by) = &policy.usage.parties
        && let Some(unlisted) = limit::check(Rule::UseActor, by, act.parties(), &WORDING)
    {
        return Some(unlisted);
    }
    let third_parties = policy.forward.parties.as_ref().filter(|_| may_be_third_party)?;
    for by in act.event.all(Field::By) {
        if third_parties.lists(by) && act.datum()?.recipients.get(by).is_none() {
            return Some(stranger(by).against(&third_parties.clause));
        }
    }
    None
}

#[cold]
fn stranger(name: &str) -> Flag {
    let message = format!("used by the third party \"{name}\", which is not a recipient of this data");
    let advice = "Find out how the third party got the data, and log each transfer as a `forward`.";
    Flag::violation(Rule::UseActor, message, advice)
}
