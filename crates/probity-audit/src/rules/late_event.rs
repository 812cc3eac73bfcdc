use probity_model::intake::Late;
use probity_model::{Rule, RuleDoc};

use super::check::Check;
use crate::findings::{Anchor, Findings, Flag};
use crate::state::Origin;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::LateEvent,
    summary: "Every event reaches the watch in time to be judged",
    checks: "`probity watch` judges events in order of time, and does not go back. An event that it reads after a \
        later instant has been judged is undecidable, and has no other effect. So is a line that changes the meaning \
        of one that has been judged. `probity check` sorts the whole log, and never gives this finding.",
    why: "The event may be a violation itself, or may show that something was done in time after all.",
    policy: r#"[policy.contact]
types = ["email"]"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-01-04T09:00:00Z","event":"collect","subject":"u2","type":"email"}"#,
    papers: "",
    gdpr: "Art. 5(2)",
};

pub struct LateEvent;

impl Check for LateEvent {}

pub fn report(late: &Late, findings: &mut Findings) {
    let advice = "Run `probity watch --rebuild` on all the logs, which reads everything again. If a source is often \
        late, raise --lateness, or give --once an earlier --as-of.";
    let flag = Flag::undecidable(Rule::LateEvent, late.cause.clone(), advice).lacking("events that arrive in time");
    let origin = Origin { mark: late.mark, fingerprint: late.fingerprint };
    findings.add(Anchor { origin, subject: late.subject.as_deref(), data_type: late.data_type.as_deref() }, Some(flag));
}
