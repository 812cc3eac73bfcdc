//! What an audit concludes.

use crate::intake::Provenance;
use crate::source::{NamingGap, SourceSummary};
use crate::{Clause, Counts, Deadline, Finding, Mark, Reliances, Requirement, Time, log_of};

/// The result of an audit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    /// The names of the logs, by [`Mark::source`].
    pub sources: Vec<String>,
    /// The project file that named them, if one did.
    pub project: Option<String>,
    /// What each source gave. It is empty if the events came from no file.
    pub summaries: Vec<SourceSummary>,
    pub naming_gaps: Vec<NamingGap>,
    pub as_of: Time,
    /// Whether `as_of` was asked for, rather than taken from the last event.
    pub as_of_given: bool,
    pub partial: bool,
    /// Whether data that is older than the log was adopted where the log first shows it.
    pub preexisting: bool,
    /// How many events were judged, and the times of the first and last.
    pub events: u64,
    pub first_event: Time,
    pub last_event: Time,
    /// How many events came after `as_of`.
    pub ignored_events: u64,
    /// How many records a mapping passed over, and how many events were repeats of others.
    pub skipped_records: u64,
    pub repeated_events: u64,
    /// Sorted by file, line, rule and type.
    pub findings: Vec<Finding>,
    /// The findings that a cluster counted and did not send, because no one asked to see them.
    pub omitted: Counts,
    pub next_deadline: Option<Deadline>,
    pub assumptions: Reliances,
    /// The policy's clauses, and whether the log put each to the test.
    pub requirements: Vec<Requirement>,
    /// If decisions were applied, how many of them name no finding.
    pub unmatched_decisions: Option<usize>,
    pub provenance: Option<Box<Provenance>>,
}

impl Outcome {
    pub fn counts(&self) -> Counts {
        let mut counts = self.omitted;
        counts += Counts::of(&self.findings);
        counts
    }

    /// The clauses that the log never put to the test.
    pub fn unexercised(&self) -> impl Iterator<Item = &Clause> {
        self.requirements.iter().filter(|needed| needed.is_exercised == Some(false)).map(|needed| &needed.clause)
    }

    /// The name of the log that `mark` is in.
    pub fn file(&self, mark: Mark) -> &str {
        log_of(mark, &self.sources)
    }

    pub fn file_of<'a>(&'a self, finding: &'a Finding) -> &'a str {
        finding.file(&self.sources)
    }
}
