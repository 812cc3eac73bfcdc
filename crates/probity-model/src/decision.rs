//! An auditor's decisions on the findings that only a person can settle.

use serde::{Deserialize, Serialize};

use crate::{FindingId, Rule, Time, Verdict};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Decision {
    pub finding: FindingId,
    /// The finding's rule, for whoever reads the file.
    pub rule: Option<Rule>,
    pub ruling: Ruling,
    pub by: String,
    pub time: Time,
    pub note: String,
    /// When a clearance of something still held or open lapses.
    pub until: Option<Time>,
    /// None in a decision that was written by hand or by an early release.
    pub basis: Option<Basis>,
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

/// What a decision was made on. Times are compared, because lines move and wording changes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Basis {
    /// The instant that was judged.
    pub as_of: Time,
    pub deadline: Option<Time>,
    /// The time of each line of evidence, in order.
    pub evidence: Vec<Time>,
    /// Kept only for a finding that is upheld, so that a clearance stores nothing about a person.
    pub upheld: Option<UpheldFinding>,
}

/// Enough of a finding to report it when the log no longer gives it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct UpheldFinding {
    /// Before it was upheld.
    pub verdict: Verdict,
    pub file: String,
    pub line: u64,
    /// [`Time::MIN`] for a record that could not be read.
    pub time: Time,
    pub subject: Option<String>,
    pub data_type: Option<String>,
    pub message: String,
}

/// A decision, on the finding that it names.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Decided {
    pub decision: Decision,
    /// The verdict before the decision.
    pub was: Verdict,
    pub force: Force,
}

/// What a decision does to its finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Force {
    Applies,
    /// Nothing, because the log now decides the finding.
    Overruled,
    /// Nothing, so the finding awaits a new decision.
    Lapsed(Lapse),
    /// It keeps as a violation a finding that the log now gives only as pending.
    Outlasts,
    /// It keeps as a violation a finding that the log no longer gives.
    Restores,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Lapse {
    /// The finding had this deadline, and now has another.
    Deadline(Option<Time>),
    /// The finding has evidence from this time, which it did not have.
    NewEvidence(Time),
    /// The finding no longer has its evidence from this time.
    LostEvidence(Time),
    /// It was cleared only until this time.
    Expired(Time),
}

impl Decision {
    /// The finding that it upholds, if it records one.
    pub fn upheld(&self) -> Option<&UpheldFinding> {
        self.basis.as_ref()?.upheld.as_ref().filter(|_| self.ruling == Ruling::Upheld)
    }
}

impl Decided {
    pub fn lapse(&self) -> Option<Lapse> {
        if let Force::Lapsed(lapse) = self.force { Some(lapse) } else { None }
    }
}
