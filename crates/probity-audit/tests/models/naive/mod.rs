//! The specification, as directly as it can be written.
//!
//! `replay` applies the events and builds a [`History`], from which nothing is ever removed. The
//! rules then read it with full scans. Events are known by their [`Step`].

mod acts;
mod break_glass;
mod deadlines;
mod history;
pub mod obligations;
mod replay;
mod reviews;
mod statements;

use jiff::Timestamp;
use probity_model::{Rule, Verdict};

use crate::case::Case;
use crate::case::event::Datum;
use crate::case::name::Name;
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
}

pub fn audit(case: &Case) -> Vec<Finding> {
    let history = History::of(case);
    let mut findings = [
        acts::findings(&history),
        break_glass::findings(&history),
        deadlines::findings(&history),
        reviews::findings(&history),
    ]
    .concat();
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
        Finding { line: self.lines[step], rule, verdict, subject, data_type, deadline: None, obligations: Vec::new() }
    }
}
