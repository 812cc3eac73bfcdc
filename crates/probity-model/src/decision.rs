//! An auditor's decisions on the findings that only a person can settle.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use crate::{FindingId, Outcome, Rule, Time, Verdict};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Decision {
    pub finding: FindingId,
    /// The finding's rule, for whoever reads the file.
    pub rule: Option<Rule>,
    pub ruling: Ruling,
    pub by: String,
    pub time: Time,
    pub note: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Ruling {
    /// The policy was broken.
    Upheld,
    /// It was not.
    Cleared,
}

impl Ruling {
    pub fn name(self) -> &'static str {
        ["upheld", "cleared"][self as usize]
    }
}

/// A decision, on the finding that it names.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Decided {
    pub decision: Decision,
    /// The verdict before the decision. If it was not one for a person, it still stands.
    pub was: Verdict,
}

impl Verdict {
    /// Whether an auditor may decide a finding with this verdict.
    pub fn awaits_decision(self) -> bool {
        matches!(self, Verdict::Undecidable | Verdict::Review)
    }
}

impl Outcome {
    /// Applies decisions, of which the last on each finding counts.
    pub fn decide(&mut self, decisions: &[Decision]) {
        let mut latest: HashMap<_, _> = decisions.iter().map(|decision| (decision.finding, decision)).collect();
        for finding in &mut self.findings {
            let Some(decision) = latest.remove(&finding.id) else { continue };
            let was = finding.verdict;
            if was.awaits_decision() {
                finding.verdict = if decision.ruling == Ruling::Upheld { Verdict::Violation } else { Verdict::Cleared };
            }
            finding.decided = Some(Box::new(Decided { decision: decision.clone(), was }));
        }
        self.unmatched_decisions = Some(latest.len());
    }
}
