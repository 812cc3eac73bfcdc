use probity_model::intake::Unreadable;
use probity_model::source::SourceSummary;
use probity_model::text::counted;
use probity_model::{Finding, Mark, Rule, RuleDoc, RuleSet, Time};
use xxhash_rust::xxh3::xxh3_64;

use super::check::Check;
use crate::findings::{Anchor, Findings, Flag, number_repeats};
use crate::state::Origin;

pub const DOC: RuleDoc = RuleDoc {
    rule: Rule::UnreadableRecord,
    summary: "Every record is understood",
    checks: "With `--skip-invalid`, each record that cannot be read is undecidable, where it would otherwise stop the run. \
        So is, always, a record that a mapping refuses or that gives it no subject, and a source of a project that gives \
        no event.",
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

/// For records that may yet prove readable, and so are given to no audit.
pub fn unreadable_so_far<'a>(records: impl Iterator<Item = &'a Unreadable>) -> Vec<Finding> {
    let mut findings = Findings::default();
    for record in records {
        report(record, &mut findings);
    }
    number_repeats(&mut findings.list);
    findings.list
}

/// An export that failed must not look like good conduct.
pub fn empty_sources(sources: &[SourceSummary], rules_off: RuleSet) -> Vec<Finding> {
    let mut findings = Findings::new(rules_off);
    for source in sources.iter().filter(|source| source.events.is_empty()) {
        let mut message = format!("the source \"{}\" gives no event", source.name);
        if source.skipped_records > 0 {
            message += &format!("; its mapping skipped {}", counted(source.skipped_records, "record", "records"));
        }
        let advice =
            "Export it again, or mend its mapping. If nothing happened there, clear this with `probity review`.";
        let flag = Flag::undecidable(Rule::UnreadableRecord, message, advice).lacking("events from every source");
        // A watch may have found no file for it yet.
        let log = source.logs.first().copied().unwrap_or(u32::MAX);
        let mark = Mark { time: Time::MIN, source: log, line: 1, part: 0 };
        let origin = Origin { mark, fingerprint: xxh3_64(source.name.as_bytes()) };
        findings.add(Anchor { origin, subject: None, data_type: None }, Some(flag));
    }
    findings.list
}
