use std::sync::OnceLock;
use std::time::SystemTime;
use std::{fmt, io};

use probity_model::text::printable;
use probity_model::{Counts, Overall};
use probity_report::assumptions::Assumed;
use probity_report::{Filter, View};
use probity_run::Conclusion;

/// How a whole log is judged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Compliance {
    /// There are no findings, or only pending ones.
    Compliant,
    /// There is a violation.
    Violation,
    /// There is no violation, but something is undecidable or awaits review.
    Inconclusive,
}

/// How one finding is judged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// The log shows that the policy was broken.
    Violation,
    /// The log lacks what would decide it. The message says what to log.
    Undecidable,
    /// Only a person can decide it.
    Review,
    /// A duty is open, and its deadline is still ahead.
    Pending,
    /// It was for a person to decide, and they found no violation.
    Cleared,
}

/// The result of an audit.
#[derive(Clone, Debug)]
pub struct Report {
    /// By finding. Each is spelt out when it is first asked for.
    messages: Vec<OnceLock<String>>,
    conclusion: Conclusion,
    warnings: Vec<String>,
}

fn compliance(counts: Counts) -> Compliance {
    match counts.overall() {
        Overall::Compliant => Compliance::Compliant,
        Overall::Violation => Compliance::Violation,
        Overall::Inconclusive => Compliance::Inconclusive,
    }
}

impl Report {
    pub(crate) fn new(conclusion: Conclusion, warnings: &[String]) -> Report {
        let messages = vec![OnceLock::new(); conclusion.outcome.findings.len()];
        Report {
            messages,
            conclusion,
            warnings: warnings.iter().map(|warning| printable(warning).into_owned()).collect(),
        }
    }

    /// The verdict on the whole log.
    pub fn verdict(&self) -> Compliance {
        compliance(self.conclusion.outcome.counts())
    }

    /// The verdict on the [new](Finding::is_new) findings alone, which the exit status of `probity check` follows.
    /// With a baseline, [`Compliance::Compliant`] here does not mean that the log is.
    pub fn verdict_on_new(&self) -> Compliance {
        compliance(self.conclusion.decisive_counts())
    }

    /// The instant judged.
    pub fn as_of(&self) -> SystemTime {
        self.conclusion.outcome.as_of.into()
    }

    /// The number of events judged.
    pub fn events(&self) -> u64 {
        self.conclusion.outcome.events
    }

    /// The findings, by file, line, rule and type.
    pub fn findings(&self) -> impl ExactSizeIterator<Item = Finding<'_>> {
        let all = self.conclusion.outcome.findings.iter().zip(&self.messages);
        all.map(|(finding, message)| Finding { conclusion: &self.conclusion, finding, message })
    }

    /// The assumptions that the verdict rests on, whether or not they were accepted.
    pub fn assumptions(&self) -> impl ExactSizeIterator<Item = Assumption<'_>> {
        let all = Assumed::of_reading(&self.conclusion.outcome.assumptions, &self.conclusion.outcome.sources);
        all.into_iter().map(|assumed| Assumption {
            name: assumed.assumption.name(),
            count: assumed.count,
            file: assumed.first.map_or("", |first| first.file),
            line: assumed.first.map_or(0, |first| first.line),
            message: assumed.message(),
        })
    }

    /// What `probity check` prints as warnings: about the policy and design, about how the logs were read, and about values
    /// that look personal. They do not change the verdict. The wording may change between releases.
    pub fn warnings(&self) -> impl ExactSizeIterator<Item = &str> {
        self.warnings.iter().map(String::as_str)
    }

    /// Writes what `probity check --format json` prints.
    pub fn write_json(&self, mut out: impl io::Write) -> io::Result<()> {
        let (Conclusion { policy, outcome, comparison, .. }, everything) = (&self.conclusion, Filter::default());
        probity_report::baseline::write_audit_json(
            &mut out,
            &View::new(outcome, policy, &everything),
            comparison.as_ref(),
        )
    }
}

/// One thing that a rule found. Its text comes from the log as written, so escape it before display.
#[derive(Clone, Copy)]
pub struct Finding<'a> {
    conclusion: &'a Conclusion,
    finding: &'a probity_model::Finding,
    message: &'a OnceLock<String>,
}

impl<'a> Finding<'a> {
    /// Sixteen hex digits that depend on what happened, not on line numbers.
    pub fn id(&self) -> String {
        self.finding.id.to_string()
    }

    /// The rule's name, such as `erasure-deadline` or `promise.four-eyes`.
    pub fn rule(&self) -> &'a str {
        self.finding.rule.name()
    }

    /// How it is judged.
    pub fn verdict(&self) -> Verdict {
        match self.finding.verdict {
            probity_model::Verdict::Violation => Verdict::Violation,
            probity_model::Verdict::Undecidable => Verdict::Undecidable,
            probity_model::Verdict::Review => Verdict::Review,
            probity_model::Verdict::Pending => Verdict::Pending,
            probity_model::Verdict::Cleared => Verdict::Cleared,
        }
    }

    /// False if the [baseline](crate::Options::baseline) has it, with a verdict that is at least as grave.
    pub fn is_new(&self) -> bool {
        self.conclusion.comparison.as_ref().is_none_or(|comparison| !comparison.known.contains(&self.finding.id))
    }

    /// The log that it is reported in.
    pub fn file(&self) -> &'a str {
        self.conclusion.outcome.file_of(self.finding)
    }

    /// The line that it is reported at, counted from 1.
    pub fn line(&self) -> u64 {
        self.finding.mark.line
    }

    /// The person concerned, if the log shows who that is.
    pub fn subject(&self) -> Option<&'a str> {
        self.finding.subject.as_deref()
    }

    /// The type of data concerned, if there is just one.
    pub fn data_type(&self) -> Option<&'a str> {
        self.finding.data_type()
    }

    /// For a promise, each of its `per` fields with its value. None if the event lacks one, and for any other rule.
    pub fn key(&self) -> Option<impl ExactSizeIterator<Item = (&'a str, &'a str)> + use<'a>> {
        Some(self.finding.key()?.iter().map(|(field, value)| (field.as_str(), value.as_str())))
    }

    /// The deadline, if the rule has one.
    pub fn deadline(&self) -> Option<SystemTime> {
        self.finding.deadline().map(Into::into)
    }

    /// What happened. The wording may change between releases.
    pub fn message(&self) -> &'a str {
        self.message.get_or_init(|| self.finding.message().into_owned())
    }

    /// The other lines that bear on it, in order of time.
    pub fn evidence(&self) -> impl ExactSizeIterator<Item = Evidence<'a>> + use<'a> {
        let outcome = &self.conclusion.outcome;
        self.finding.evidence().map(|e| Evidence { file: outcome.file(e.mark), line: e.mark.line, note: e.note })
    }
}

impl fmt::Debug for Finding<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.finding.fmt(f)
    }
}

/// A line of a log that bears on a [`Finding`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Evidence<'a> {
    /// The log.
    pub file: &'a str,
    /// The line, counted from 1.
    pub line: u64,
    /// What the line shows.
    pub note: &'a str,
}

/// A reading of the log that is usually right, and that the log cannot show to be.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Assumption<'a> {
    /// Its name, such as `utc`, for [`Options::assume`](crate::Options::assume).
    pub name: &'a str,
    /// How many events relied on it.
    pub count: u64,
    /// The log that has the first of them.
    pub file: &'a str,
    /// The line of the first, counted from 1.
    pub line: u64,
    /// What was assumed, and what to change. The wording may change between releases.
    pub message: String,
}
