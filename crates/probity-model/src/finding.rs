//! What an audit concludes.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::checklist::Requirement;
use crate::decision::Decided;
use crate::intake::Provenance;
use crate::phrase::{self, Phrase};
use crate::{Clause, Mark, Reliances, Rule, Time};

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
    pub fn of<'a>(findings: impl IntoIterator<Item = &'a Finding>) -> Counts {
        Counts::of_verdicts(findings.into_iter().map(|finding| finding.verdict))
    }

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
        Verdict::ALL.into_iter().for_each(|verdict| self.add(verdict, other.get(verdict)));
    }
}

/// Names a finding by what happened, so that it survives log rotation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct FindingId(pub u64);

impl fmt::Display for FindingId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

impl std::str::FromStr for FindingId {
    type Err = String;

    fn from_str(text: &str) -> Result<FindingId, String> {
        let is_id = text.len() == 16 && text.bytes().all(|byte| byte.is_ascii_hexdigit());
        let number = u64::from_str_radix(text, 16).ok().filter(|_| is_id);
        number.map(FindingId).ok_or_else(|| "the id of a finding is 16 hex digits".to_owned())
    }
}

/// Another line of the log that bears on a finding.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Evidence {
    pub mark: Mark,
    pub note: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Finding {
    pub id: FindingId,
    pub rule: Rule,
    pub verdict: Verdict,
    /// The event that the finding is reported at.
    pub mark: Mark,
    pub subject: Option<String>,
    pub data_type: Option<String>,
    pub deadline: Option<Time>,
    pub message: String,
    /// What to do about it. Findings with the same cause have the same advice.
    #[serde(deserialize_with = "phrase::one")]
    pub advice: Phrase,
    /// The clause that is broken, if the rule has one.
    pub clause: Option<Clause>,
    pub evidence: Vec<Evidence>,
    /// What the log or policy lacks, if that makes the finding undecidable.
    #[serde(deserialize_with = "phrase::optional")]
    pub missing: Option<Phrase>,
    /// The reason that the event states.
    pub reason: Option<String>,
    /// The document that the policy links to.
    pub doc: Option<String>,
    /// The obligation of each duty that the finding is about.
    pub obligations: Vec<String>,
    /// It is about data still held or a duty still open, so a clearance of it cannot last for ever.
    pub is_open: bool,
    pub decided: Option<Box<Decided>>,
}

impl Finding {
    /// One that is about no datum, and cites nothing.
    pub fn new(id: FindingId, rule: Rule, verdict: Verdict, mark: Mark, message: String, advice: Phrase) -> Finding {
        Finding {
            id,
            rule,
            verdict,
            mark,
            subject: None,
            data_type: None,
            deadline: None,
            message,
            advice,
            clause: None,
            evidence: Vec::new(),
            missing: None,
            reason: None,
            doc: None,
            obligations: Vec::new(),
            is_open: false,
            decided: None,
        }
    }
}

/// Puts findings in the order of a report. `sources` names the logs.
pub fn sort_findings(findings: &mut [Finding], sources: &[String]) {
    // Findings are large, so this moves keys and not the findings themselves.
    let place = |f: &Finding| (sources.get(f.mark.source as usize), f.mark.line, f.rule.name());
    findings.sort_by_cached_key(place);
    for tied in findings.chunk_by_mut(|a, b| place(a) == place(b)) {
        tied.sort_by(|a, b| {
            // Restored findings come in no order of their own, and may be alike in all but their ids.
            let restored_id = |f: &Finding| f.is_restored().then_some(f.id);
            (&a.data_type, &a.subject, &a.message, a.mark, restored_id(a)).cmp(&(
                &b.data_type,
                &b.subject,
                &b.message,
                b.mark,
                restored_id(b),
            ))
        });
    }
}

/// A deadline that was still ahead at the instant judged.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Deadline {
    pub time: Time,
    /// The event that started the clock.
    pub mark: Mark,
    pub rule: Rule,
    pub subject: String,
    pub data_type: String,
}

/// The result of an audit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    /// The names of the logs, by [`Mark::source`].
    pub sources: Vec<String>,
    pub as_of: Time,
    /// Whether `as_of` was asked for, rather than taken from the last event.
    pub as_of_given: bool,
    pub partial: bool,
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
        self.sources.get(mark.source as usize).map_or("", String::as_str)
    }

    /// The name of the log that `finding` is in. One that only a decision remembers may be in a log that was not read.
    pub fn file_of<'a>(&'a self, finding: &'a Finding) -> &'a str {
        match finding.decided.as_ref().and_then(|decided| decided.decision.upheld()) {
            Some(upheld) if finding.is_restored() => &upheld.file,
            _ => self.file(finding.mark),
        }
    }
}
