//! One shape for the findings on a log and those on a design, so that each format is written once.

use std::borrow::Cow;

use probity_design::{Assessment, Flaw, Step};
use probity_model::decision::Decided;
use probity_model::{Clause, Counts, CustomName, Finding, FindingId, PolicyFile, Rule, Time, Verdict};

use crate::assumptions::Assumed;
use crate::citation::Citation;
use crate::project_keys;
use crate::triage::Triage;
use crate::view::{View, file_name};
use probity_model::baseline::Comparison;

pub struct Entry<'a> {
    pub id: FindingId,
    pub rule: Rule,
    pub verdict: Verdict,
    /// None where a design's fault is that a statement is missing.
    pub at: Option<Citation<'a>>,
    pub subject: Option<&'a str>,
    pub data_type: Option<&'a str>,
    pub entity: Option<&'a str>,
    pub key: Option<&'a [(CustomName, String)]>,
    pub deadline: Option<Time>,
    pub message: Cow<'a, str>,
    pub advice: Cow<'a, str>,
    pub clause: Option<&'a Clause>,
    pub evidence: Vec<(Citation<'a>, &'a str)>,
    pub proof: &'a [Step],
    pub reason: Option<&'a str>,
    pub doc: Option<&'a str>,
    pub decided: Option<&'a Decided>,
    pub triage: Triage,
}

impl<'a> Entry<'a> {
    pub fn of_finding(finding: &'a Finding, view: &View<'a>) -> Entry<'a> {
        Entry {
            id: finding.id,
            rule: finding.rule,
            verdict: finding.verdict,
            at: Some(view.place_of(finding)),
            subject: finding.subject.as_deref(),
            data_type: finding.data_type(),
            entity: None,
            key: finding.key(),
            deadline: finding.deadline(),
            message: project_keys::message(finding, view.outcome),
            advice: project_keys::advice(finding.advice(), view.outcome),
            clause: finding.clause(),
            evidence: finding.evidence().map(|it| (view.citation(it.mark), it.note)).collect(),
            proof: &[],
            reason: finding.reason(),
            doc: finding.doc(),
            decided: finding.decided(),
            triage: Triage::of(finding, view.policy),
        }
    }

    fn of_flaw(flaw: &'a Flaw, assessment: &Assessment) -> Entry<'a> {
        let at = flaw.line.as_ref().map(|line| Citation {
            file: &line.file,
            name: if assessment.files.len() == 1 { file_name(&line.file) } else { &line.file },
            line: line.number.into(),
            time: None,
        });
        Entry {
            id: flaw.id,
            rule: flaw.rule,
            verdict: flaw.verdict,
            at,
            subject: None,
            data_type: Some(flaw.data_type.as_str()).filter(|name| !name.is_empty()),
            entity: flaw.entity.as_deref(),
            key: None,
            deadline: None,
            message: Cow::Borrowed(&flaw.message),
            advice: Cow::Borrowed(flaw.advice),
            clause: flaw.clause.as_ref(),
            evidence: Vec::new(),
            proof: &flaw.proof,
            reason: None,
            doc: None,
            decided: None,
            triage: Triage::default(),
        }
    }

    /// The line of the policy that it breaks.
    pub(crate) fn clause_at(&self, policy: &'a PolicyFile) -> Option<Citation<'a>> {
        let (file, name) = (policy.file.as_str(), file_name(&policy.file));
        Some(Citation { file, name, line: self.clause?.line() as u64, time: None })
    }
}

/// What was judged.
#[derive(Clone, Copy)]
pub enum Examined<'a> {
    /// Logs, and the files of the design that they were held against, if any.
    Logs(&'a View<'a>, &'a [String]),
    Design(&'a Assessment),
}

impl<'a> Examined<'a> {
    /// The findings that the reader asked to see.
    pub fn entries(self) -> Box<dyn Iterator<Item = Entry<'a>> + 'a> {
        match self {
            Examined::Logs(view, _) => Box::new(view.shown().map(|finding| Entry::of_finding(finding, view))),
            Examined::Design(assessment) => {
                Box::new(assessment.flaws.iter().map(|flaw| Entry::of_flaw(flaw, assessment)))
            }
        }
    }

    pub fn assumptions(self) -> Vec<Assumed<'a>> {
        match self {
            Examined::Logs(view, _) => Assumed::of_audit(view),
            Examined::Design(assessment) => Assumed::of_design(assessment),
        }
    }

    /// Of all findings, shown or not.
    pub fn counts(self) -> Counts {
        match self {
            Examined::Logs(view, _) => view.outcome.counts(),
            Examined::Design(assessment) => assessment.counts(),
        }
    }
}

/// All that a report may say.
pub struct Content<'a> {
    pub examined: Examined<'a>,
    pub policy: &'a PolicyFile,
    pub baseline: Option<&'a Comparison>,
}

impl Content<'_> {
    /// None if there is no baseline.
    pub(crate) fn is_new(&self, entry: &Entry<'_>) -> Option<bool> {
        self.baseline.map(|comparison| !comparison.known.contains(&entry.id))
    }
}
