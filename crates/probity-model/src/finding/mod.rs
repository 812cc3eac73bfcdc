//! One thing that a rule found.

mod details;
mod draft;
mod earlier_mark;
mod packer;

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use arcstr::ArcStr;
use details::Details;
pub use draft::{Evidence, FindingDraft};
use earlier_mark::EarlierMark;
pub use packer::FindingPacker;
use serde::{Deserialize, Serialize};

use crate::decision::{Decided, Force};
use crate::phrase::Phrase;
use crate::{Clause, Counts, CustomName, FindingId, Mark, Rule, Time, Verdict};

/// It shares its words with others. [`FindingDraft`] says what each part means.
#[derive(Clone, Serialize, Deserialize)]
#[serde(from = "FindingDraft", into = "FindingDraft")]
pub struct Finding {
    pub id: FindingId,
    pub rule: Rule,
    pub verdict: Verdict,
    pub mark: Mark,
    pub subject: Option<ArcStr>,
    pub is_open: bool,
    first_evidence: EarlierMark,
    details: Arc<Details>,
}

/// [`Evidence`], as a finding lends it.
#[derive(Clone, Copy)]
pub struct Cited<'a> {
    pub mark: Mark,
    pub note: &'a str,
}

impl From<Finding> for FindingDraft {
    fn from(finding: Finding) -> FindingDraft {
        let Finding { id, rule, verdict, mark, is_open, .. } = finding;
        FindingDraft {
            subject: finding.subject.as_deref().map(str::to_owned),
            data_type: finding.data_type().map(str::to_owned),
            deadline: finding.deadline(),
            clause: finding.clause().cloned(),
            evidence: finding
                .evidence()
                .map(|it| Evidence { mark: it.mark, note: it.note.to_owned().into() })
                .collect(),
            missing: finding.missing(),
            reason: finding.reason().map(str::to_owned),
            doc: finding.doc().map(str::to_owned),
            obligations: finding.obligations().to_vec(),
            key: finding.details.key.clone(),
            is_open,
            decided: finding.details.decided.clone(),
            ..FindingDraft::new(id, rule, verdict, mark, finding.message().into_owned(), finding.advice())
        }
    }
}

impl PartialEq for Finding {
    fn eq(&self, other: &Finding) -> bool {
        FindingDraft::from(self.clone()) == FindingDraft::from(other.clone())
    }
}

impl Eq for Finding {}

impl fmt::Debug for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        FindingDraft::from(self.clone()).fmt(f)
    }
}

impl Finding {
    pub fn data_type(&self) -> Option<&str> {
        self.details.cause.data_type.as_deref()
    }

    pub fn deadline(&self) -> Option<Time> {
        self.details.deadline
    }

    pub fn message(&self) -> Cow<'_, str> {
        self.details.message.text()
    }

    pub fn advice(&self) -> Phrase {
        self.details.cause.advice
    }

    pub fn clause(&self) -> Option<&Clause> {
        self.details.cause.clause.as_ref()
    }

    pub fn evidence(&self) -> impl ExactSizeIterator<Item = Cited<'_>> {
        let Details { notes, marks, .. } = &*self.details;
        notes.iter().enumerate().map(move |(index, note)| {
            let mark = match index.checked_sub(notes.len() - marks.len()) {
                Some(index) => marks[index],
                None => self.first_evidence.get(self.mark.time),
            };
            Cited { mark, note }
        })
    }

    pub fn missing(&self) -> Option<Phrase> {
        self.details.cause.missing
    }

    pub fn reason(&self) -> Option<&str> {
        self.details.reason.as_deref()
    }

    pub fn doc(&self) -> Option<&str> {
        self.details.cause.doc.as_deref()
    }

    pub fn obligations(&self) -> &[String] {
        &self.details.cause.obligations
    }

    pub fn key(&self) -> Option<&[(CustomName, String)]> {
        self.details.key.as_deref()
    }

    pub fn decided(&self) -> Option<&Decided> {
        self.details.decided.as_deref()
    }

    pub(crate) fn set_decided(&mut self, decided: Option<Decided>) {
        Arc::make_mut(&mut self.details).decided = decided.map(Box::new);
    }

    /// Whether its verdict is a person's to give, though they may have given it.
    pub fn is_for_a_person(&self) -> bool {
        match self.decided() {
            Some(decided) => decided.force != Force::Overruled,
            None => self.verdict.awaits_decision(),
        }
    }

    /// Whether it comes from a decision that upheld it, and no longer from the log.
    pub fn is_restored(&self) -> bool {
        self.decided().is_some_and(|decided| decided.force == Force::Restores)
    }

    /// The name of its log, among `sources`. One that only a decision remembers may be in a log that was not read.
    pub fn file<'a>(&'a self, sources: &'a [String]) -> &'a str {
        match self.decided().and_then(|decided| decided.decision.upheld()) {
            Some(upheld) if self.is_restored() => &upheld.file,
            _ => log_of(self.mark, sources),
        }
    }

    pub(crate) fn evidence_times(&self) -> Vec<Time> {
        let mut times: Vec<_> = self.evidence().map(|evidence| evidence.mark.time).collect();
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
    let source_ranks = ranks(sources);
    // A rule is named only when two findings share a line.
    let place = |f: &Finding| (source_ranks.get(f.mark.source as usize), f.mark.line);
    let order = |a: &Finding, b: &Finding| place(a).cmp(&place(b)).then_with(|| a.rule.name().cmp(b.rule.name()));
    // They come as a few runs that are nearly in order, which a stable sort merges.
    findings.sort_by(order);
    for tied in findings.chunk_by_mut(|a, b| order(a, b).is_eq()).filter(|tied| tied.len() > 1) {
        // Restored findings come in no order of their own, and may be alike in all but their ids.
        let restored_id = |f: &Finding| f.is_restored().then_some(f.id);
        tied.sort_by(|a, b| {
            let by_words =
                || (a.message(), a.mark, a.key(), restored_id(a)).cmp(&(b.message(), b.mark, b.key(), restored_id(b)));
            (a.data_type(), &a.subject).cmp(&(b.data_type(), &b.subject)).then_with(by_words)
        });
    }
}

/// For each name, how many of them sort before it.
fn ranks(names: &[impl Ord]) -> Vec<usize> {
    let mut sorted = Vec::from_iter(names);
    sorted.sort_unstable();
    names.iter().map(|name| sorted.partition_point(|other| *other < name)).collect()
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
