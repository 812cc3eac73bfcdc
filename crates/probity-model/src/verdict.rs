//! How a finding and a whole log are judged.

use serde::{Deserialize, Serialize};

/// How one finding is judged. The gravest comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Verdict {
    Violation,
    /// The log lacks what would decide it.
    Undecidable,
    /// Only a person can decide it.
    Review,
    /// A duty is open, and its deadline is still ahead.
    Pending,
    /// It was for a person to decide, and they found no violation.
    Cleared,
}

impl Verdict {
    pub const ALL: [Verdict; 5] =
        [Verdict::Violation, Verdict::Undecidable, Verdict::Review, Verdict::Pending, Verdict::Cleared];

    pub fn name(self) -> &'static str {
        ["violation", "undecidable", "review", "pending", "cleared"][self as usize]
    }

    /// Whether an auditor may decide a finding with this verdict.
    pub fn awaits_decision(self) -> bool {
        matches!(self, Verdict::Undecidable | Verdict::Review)
    }
}

/// How a whole log is judged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overall {
    Compliant,
    Violation,
    Inconclusive,
}

impl Overall {
    pub fn name(self) -> &'static str {
        ["compliant", "violation", "inconclusive"][self as usize]
    }
}

/// The number of findings with each verdict.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Counts([u64; 5]);

impl Counts {
    pub fn of_verdicts(verdicts: impl IntoIterator<Item = Verdict>) -> Counts {
        let mut counts = Counts::default();
        for verdict in verdicts {
            counts.add(verdict, 1);
        }
        counts
    }

    pub fn add(&mut self, verdict: Verdict, count: u64) {
        self.0[verdict as usize] += count;
    }

    pub fn total(self) -> u64 {
        self.0.iter().sum()
    }

    pub fn get(self, verdict: Verdict) -> u64 {
        self.0[verdict as usize]
    }

    pub fn overall(self) -> Overall {
        match self.0 {
            [0, 0, 0, ..] => Overall::Compliant,
            [0, ..] => Overall::Inconclusive,
            _ => Overall::Violation,
        }
    }
}

impl std::ops::AddAssign for Counts {
    fn add_assign(&mut self, other: Counts) {
        for verdict in Verdict::ALL {
            self.add(verdict, other.get(verdict));
        }
    }
}
