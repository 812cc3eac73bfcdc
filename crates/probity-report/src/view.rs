//! An outcome, and the part of it that the reader asked to see.

use std::collections::HashSet;
use std::path::Path;

use probity_model::{Finding, FindingId, Mark, Outcome, PolicyFile, Rule, Time, Verdict};
use serde::{Deserialize, Serialize};

use crate::Citation;

/// Narrows the findings shown. An empty list narrows nothing.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Filter {
    pub subjects: Vec<String>,
    pub types: Vec<String>,
    pub rules: Vec<Rule>,
    pub verdicts: Vec<Verdict>,
    /// Findings to leave out, because a baseline has them.
    pub known: HashSet<FindingId>,
}

impl Filter {
    pub fn is_empty(&self) -> bool {
        self.subjects.is_empty()
            && self.types.is_empty()
            && self.rules.is_empty()
            && self.verdicts.is_empty()
            && self.known.is_empty()
    }

    pub fn admits(&self, finding: &Finding, policy: &PolicyFile) -> bool {
        let has_type = |name: &str| self.types.iter().any(|wanted| policy.covers(wanted, name));
        !self.known.contains(&finding.id)
            && (self.rules.is_empty() || self.rules.contains(&finding.rule))
            && (self.verdicts.is_empty() || self.verdicts.contains(&finding.verdict))
            && (self.subjects.is_empty() || self.subjects.iter().any(|name| finding.subject.as_deref() == Some(name)))
            && (self.types.is_empty() || finding.data_type().is_some_and(has_type))
    }
}

pub struct View<'a> {
    pub outcome: &'a Outcome,
    pub policy: &'a PolicyFile,
    pub filter: &'a Filter,
    /// How many threads may word a long report.
    pub(crate) threads: usize,
    /// Each log's file name alone, or its whole path if two would then be alike.
    short_names: Vec<&'a str>,
}

impl<'a> View<'a> {
    pub fn new(outcome: &'a Outcome, policy: &'a PolicyFile, filter: &'a Filter) -> View<'a> {
        let mut short_names: Vec<_> = outcome.sources.iter().map(|path| file_name(path)).collect();
        if short_names.iter().collect::<HashSet<_>>().len() < short_names.len() {
            short_names = outcome.sources.iter().map(String::as_str).collect();
        }
        View { outcome, policy, filter, threads: 1, short_names }
    }

    pub fn on_threads(self, threads: usize) -> View<'a> {
        View { threads, ..self }
    }

    pub fn shown(&self) -> impl Iterator<Item = &'a Finding> + use<'a> {
        let (filter, policy) = (self.filter, self.policy);
        self.outcome.findings.iter().filter(move |finding| filter.admits(finding, policy))
    }

    pub fn citation(&self, mark: Mark) -> Citation<'a> {
        self.citation_in(self.outcome.file(mark), mark)
    }

    /// The line that `finding` is reported at.
    pub fn place_of(&self, finding: &'a Finding) -> Citation<'a> {
        self.citation_in(self.outcome.file_of(finding), finding.mark)
    }

    fn citation_in(&self, file: &'a str, mark: Mark) -> Citation<'a> {
        let name = self.short_names.get(mark.source as usize).copied().unwrap_or(file);
        Citation { file, name, line: mark.line, time: (mark.time > Time::MIN).then_some(mark.time) }
    }

    /// `log.jsonl:17`.
    pub fn cite(&self, mark: Mark) -> String {
        self.citation(mark).to_string()
    }

    pub fn time(&self, time: Time) -> String {
        local_time(self.policy, time)
    }

    pub fn date(&self, time: Time) -> String {
        self.time(time).chars().take(10).collect()
    }
}

/// A time on the policy's clocks, with its seconds only if it has some. An unreadable record has none.
pub fn local_time(policy: &PolicyFile, time: Time) -> String {
    if time == Time::MIN {
        return String::new();
    }
    let text = policy.calendar.show(time);
    text.strip_suffix(":00").unwrap_or(&text).to_owned()
}

pub(crate) fn file_name(path: &str) -> &str {
    Path::new(path).file_name().and_then(|name| name.to_str()).unwrap_or(path)
}
