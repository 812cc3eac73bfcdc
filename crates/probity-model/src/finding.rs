//! One thing that a rule found.

use serde::{Deserialize, Serialize};

use crate::decision::{Decided, Force};
use crate::phrase::{self, Phrase};
use crate::{Clause, Counts, FindingId, Mark, Rule, Time, Verdict};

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

    /// Whether its verdict is a person's to give, though they may have given it.
    pub fn is_for_a_person(&self) -> bool {
        match &self.decided {
            Some(decided) => decided.force != Force::Overruled,
            None => self.verdict.awaits_decision(),
        }
    }

    /// Whether it comes from a decision that upheld it, and no longer from the log.
    pub fn is_restored(&self) -> bool {
        self.decided.as_ref().is_some_and(|decided| decided.force == Force::Restores)
    }

    /// The name of its log, among `sources`. One that only a decision remembers may be in a log that was not read.
    pub fn file<'a>(&'a self, sources: &'a [String]) -> &'a str {
        match self.decided.as_ref().and_then(|decided| decided.decision.upheld()) {
            Some(upheld) if self.is_restored() => &upheld.file,
            _ => log_of(self.mark, sources),
        }
    }

    pub(crate) fn evidence_times(&self) -> Vec<Time> {
        let mut times: Vec<_> = self.evidence.iter().map(|evidence| evidence.mark.time).collect();
        times.sort_unstable();
        times
    }
}

impl Counts {
    pub fn of<'a>(findings: impl IntoIterator<Item = &'a Finding>) -> Counts {
        Counts::of_verdicts(findings.into_iter().map(|finding| finding.verdict))
    }
}

/// The name of the log that `mark` is in, among `sources`.
pub fn log_of(mark: Mark, sources: &[String]) -> &str {
    sources.get(mark.source as usize).map_or("", String::as_str)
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
