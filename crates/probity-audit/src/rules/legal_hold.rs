use probity_model::{Event, PolicyId, Rule, RuleDoc};

use super::check::Check;
use super::deadline::Clock;
use crate::findings::{Findings, Flag};
use crate::state::{Datum, Origin};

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

pub struct LegalHold;

impl Check for LegalHold {
    #[inline]
    fn on_holding_end(
        clock: &Clock<'_>,
        _: &Datum,
        policy: Option<PolicyId>,
        event: &Event<'_>,
        findings: &mut Findings,
    ) {
        let Some(hold) = clock.subject.hold_at(clock.term(), event.mark.time) else { return };
        let advice = "Tell whoever asked for the hold, and make deletion jobs skip held data.";
        let flag = Flag::violation(Rule::LegalHold, "the last copy was deleted during a legal hold".to_owned(), advice);
        findings.add(clock.anchor(Origin::of(event)), Some(flag.citing(hold, "the hold began").under(policy)));
    }
}
