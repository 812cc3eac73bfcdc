use probity_model::{Rule, RuleDoc, Time};

use crate::findings::Flag;
use crate::state::{Subject, Term};

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::LegalHold,
    summary: "Data under a legal hold is kept",
    checks: "A datum's last copy must not go between a `hold` and a `release` that cover it. A deadline to delete that \
        falls in a hold moves to the release plus `delete.after_hold`.",
    why: "Deleting data that a court or a claim needs destroys evidence.",
    policy: r#"[policy.contact]
types = ["email"]"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-02-01T09:00:00Z","event":"hold","subject":"u1"}
{"time":"2026-03-01T09:00:00Z","event":"delete","subject":"u1"}"#,
    papers: "",
    gdpr: "Art. 17(3)(b) and (e)",
};

/// The datum's last copy went at `now`.
pub fn check(subject: &Subject, data_type: Term<'_>, now: Time) -> Option<Flag> {
    let hold = subject.hold_at(data_type, now)?;
    let advice = "Tell whoever asked for the hold, and make deletion jobs skip held data.";
    let flag = Flag::violation(Rule::LegalHold, "the last copy was deleted during a legal hold".to_owned(), advice);
    Some(flag.citing(hold, "the hold began"))
}
