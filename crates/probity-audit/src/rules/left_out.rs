use probity_model::left_out::{ADVICE, messages};
use probity_model::{Finding, FindingDraft, FindingId, Mark, PolicyFile, Rule, RuleDoc, Time, Verdict};
use xxhash_rust::xxh3::xxh3_64;

use super::check::Check;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::LeftOut,
    summary: "A rule that an import left out goes to a person",
    checks: "`import` writes a `[[left_out]]` table for each rule that a policy cannot state. Each is for review, once, \
        on a design or at the first line of the first log.",
    why: "A pass says nothing about a promise that the policy lacks.",
    policy: r#"[policy.contact]
types = ["email"]

[[left_out]]
rule = "no ads for children""#,
    log: r#"{"time":"2026-01-05T09:00:00Z","event":"collect","subject":"u1","type":"email"}"#,
    papers: "",
    gdpr: "Art. 5(2)",
};

/// No event causes these findings, so they are about the whole log.
const START: Mark = Mark { time: Time::MIN, source: 0, line: 1, part: 0 };

pub struct LeftOut;

impl Check for LeftOut {}

impl LeftOut {
    pub fn findings(file: &PolicyFile) -> Vec<Finding> {
        let mut findings = Vec::new();
        for (message, clause) in messages(file) {
            let id = FindingId(xxh3_64(message.as_bytes()));
            let finding = FindingDraft::new(id, Rule::LeftOut, Verdict::Review, START, message, ADVICE);
            findings.push(FindingDraft { clause: Some(clause.clone()), ..finding }.into());
        }
        findings
    }
}
