//! The specification, as directly as it can be written.
//!
//! `replay` applies the events and builds a [`History`], from which nothing is ever removed. The
//! rules then read it with full scans. Events are known by their [`Step`].

mod acts;
mod adoption;
mod bars;
mod break_glass;
mod consent;
mod deadlines;
mod doubts;
mod duties;
mod history;
mod inventory;
mod keeping;
mod lineage;
pub mod obligations;
mod places;
mod replay;
mod returns;
mod reviews;
mod statements;
mod untracked;

use std::collections::BTreeSet;

use jiff::Timestamp;
use probity_model::{Rule, Verdict};

use crate::case::Case;
use crate::case::event::Datum;
use crate::case::name::Name;
use crate::case::policy::Policy;
pub use deadlines::retention_deadline;
pub use history::{DutyKind, History, Step};

/// The part of a finding that the specification fixes.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Finding {
    pub line: u64,
    pub rule: Rule,
    pub verdict: Verdict,
    pub subject: Option<String>,
    pub data_type: Option<String>,
    pub deadline: Option<Timestamp>,
    /// The obligation of each duty, sorted.
    pub obligations: Vec<String>,
    /// The other lines that it must cite.
    pub evidence: BTreeSet<u64>,
    /// Those that it may cite too, where several examples would serve.
    pub examples: BTreeSet<u64>,
    /// The policy that it was judged under, whose obligations it fires.
    pub policy: Option<Name>,
}

impl Finding {
    fn under(self, policy: Option<&Policy>) -> Finding {
        Finding { policy: policy.map(|policy| policy.name), ..self }
    }
}

/// One finding for each line, rule and datum.
fn gravest(mut findings: Vec<Finding>) -> Vec<Finding> {
    let key = |it: &Finding| (it.line, it.rule, it.subject.clone(), it.data_type.clone());
    findings.sort_by_key(|it| (key(it), it.verdict));
    findings.dedup_by_key(|it| key(it));
    findings
}

pub fn audit(case: &Case) -> Vec<Finding> {
    let history = History::of(case);
    let on_events = [acts::findings, doubts::findings, inventory::findings, lineage::findings, untracked::findings];
    let others = [break_glass::findings, deadlines::findings, keeping::findings, returns::findings, reviews::findings];
    let mut findings = gravest(on_events.iter().flat_map(|findings| findings(&history)).collect());
    findings.extend(others.iter().flat_map(|findings| findings(&history)));
    let is_on = |finding: &Finding| !case.file.rules_off.contains(&finding.rule);
    // First, because a rule that is off triggers no obligation.
    findings.retain(is_on);
    findings.extend(obligations::findings(&history, &findings).into_iter().filter(is_on));
    findings
}

impl History<'_> {
    fn finding(&self, step: Step, rule: Rule, verdict: Verdict, datum: Datum) -> Finding {
        self.finding_on(step, rule, verdict, Some(datum.subject), Some(datum.data_type))
    }

    fn finding_on(
        &self,
        step: Step,
        rule: Rule,
        verdict: Verdict,
        subject: Option<Name>,
        data_type: Option<Name>,
    ) -> Finding {
        let (subject, data_type) = (subject.map(str::to_owned), data_type.map(str::to_owned));
        let (deadline, obligations, evidence, examples, policy) = Default::default();
        Finding {
            line: self.lines[step],
            rule,
            verdict,
            subject,
            data_type,
            deadline,
            obligations,
            evidence,
            examples,
            policy,
        }
    }

    fn citing(&self, mut finding: Finding, steps: impl IntoIterator<Item = Step>) -> Finding {
        finding.evidence.extend(steps.into_iter().map(|step| self.lines[step]).filter(|&line| line != finding.line));
        finding
    }

    fn perhaps_citing(&self, mut finding: Finding, steps: impl IntoIterator<Item = Step>) -> Finding {
        finding.examples.extend(steps.into_iter().map(|step| self.lines[step]));
        finding
    }
}
