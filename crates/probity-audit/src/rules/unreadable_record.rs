use probity_model::intake::Unreadable;
use probity_model::{Rule, RuleDoc};

use super::check::Check;
use crate::findings::{Anchor, Findings, Flag};
use crate::state::Origin;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::UnreadableRecord,
    summary: "Every record is understood",
    checks: "With `--skip-invalid`, each record that cannot be read is undecidable, where it would otherwise stop the run. \
        So is, always, a record that a mapping refuses or that gives it no subject.",
    why: "The record that could not be read may be the one that shows a violation.",
    policy: r#"[policy.contact]
types = ["email"]"#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}
{"time":"2026-01-06T09:00:00Z","event":"forw"#,
    papers: "",
    gdpr: "Art. 5(2)",
};

pub struct UnreadableRecord;

impl Check for UnreadableRecord {}

pub fn report(record: &Unreadable, findings: &mut Findings) {
    let advice = "Mend the record or the mapping. If it holds nothing that matters, clear it with `probity review`.";
    let flag =
        Flag::undecidable(Rule::UnreadableRecord, record.cause.clone(), advice).lacking("records that can be read");
    let origin = Origin { mark: record.mark, fingerprint: record.fingerprint };
    findings.add(Anchor { origin, subject: None, data_type: None }, Some(flag));
}
