//! Which findings an earlier report already had. A baseline changes the exit status, never the verdict.

use std::collections::{HashMap, HashSet};

use serde::{Deserialize, Serialize};

use crate::{Counts, Finding, FindingId, Verdict};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Baseline {
    pub file: String,
    /// Each verdict, with the message if the baseline is of a design. A statement of a design keeps its
    /// finding's id when it gains a purpose or a longer delay, so there the words count too.
    pub findings: HashMap<FindingId, (Verdict, Option<String>)>,
}

impl Baseline {
    pub fn compare_audit(&self, findings: &[Finding]) -> Comparison {
        self.compare(findings.iter().map(|finding| (finding.id, finding.verdict, None)))
    }

    /// A finding is known only if the baseline has it with a verdict that is at least as grave.
    pub fn compare<'a>(&self, findings: impl Iterator<Item = (FindingId, Verdict, Option<&'a String>)>) -> Comparison {
        let mut comparison = Comparison {
            file: self.file.clone(),
            known: HashSet::new(),
            new: Counts::default(),
            earlier: self.findings.len(),
            found_again: 0,
        };
        for (id, verdict, message) in findings {
            let earlier = self.findings.get(&id);
            comparison.found_again += usize::from(earlier.is_some());
            let is_no_worse = earlier.is_some_and(|(was, words)| *was <= verdict && message == words.as_ref());
            if is_no_worse && !comparison.known.contains(&id) {
                comparison.known.insert(id);
            } else {
                comparison.new.add(verdict, 1);
            }
        }
        comparison
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Comparison {
    pub file: String,
    pub known: HashSet<FindingId>,
    new: Counts,
    /// How many findings the baseline has, and how many of them are still found.
    earlier: usize,
    found_again: usize,
}

impl Comparison {
    /// Of the new findings.
    pub fn counts(&self) -> Counts {
        self.new
    }

    /// How many of the baseline's findings are no longer found.
    pub fn gone(&self) -> usize {
        self.earlier.saturating_sub(self.found_again)
    }

    /// Adds the comparison of other findings with the same baseline.
    pub fn absorb(&mut self, other: Comparison) {
        self.known.extend(other.known);
        self.new += other.new;
        self.found_again += other.found_again;
    }
}
