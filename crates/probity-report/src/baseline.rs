//! Which findings an earlier report already had. A baseline changes the exit status, never the verdict.

use std::collections::{HashMap, HashSet};
use std::io::{self, Read, Write};

use probity_design::Assessment;
use probity_model::text::{grouped, shortened};
use probity_model::{Counts, Finding, FindingId, Verdict};
use serde::de::{Error, IgnoredAny};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::json;

use crate::Entry;
use crate::json::{counts_json, write_value};
use crate::page::{BOLD, PLAIN, Page, style_of};
use crate::text::summary::tally;

/// The part of a JSON report that a baseline needs.
#[derive(Deserialize)]
#[serde(expecting = "a report")]
struct Report {
    version: u32,
    as_of: Option<IgnoredAny>,
    findings: Vec<Earlier>,
}

#[derive(Deserialize)]
#[serde(expecting = "a finding")]
struct Earlier {
    #[serde(deserialize_with = "id")]
    id: FindingId,
    #[serde(deserialize_with = "verdict")]
    verdict: Verdict,
    #[serde(default)]
    message: String,
}

fn id<'de, D: Deserializer<'de>>(json: D) -> Result<FindingId, D::Error> {
    String::deserialize(json)?.parse().map_err(D::Error::custom)
}

fn verdict<'de, D: Deserializer<'de>>(json: D) -> Result<Verdict, D::Error> {
    let name = String::deserialize(json)?;
    let verdict = Verdict::ALL.into_iter().find(|verdict| verdict.name() == name);
    verdict.ok_or_else(|| D::Error::custom(format!("\"{}\" is not a verdict", shortened(&name, 40))))
}

#[derive(Serialize, Deserialize)]
pub struct Baseline {
    file: String,
    /// Each verdict, with the message if the baseline is of a design.
    findings: HashMap<FindingId, (Verdict, Option<String>)>,
}

impl Baseline {
    /// Reads the JSON report of `command`, which is `check` or `conform`. An error names the file and line.
    pub fn read(file: &str, json: impl Read, command: &str) -> Result<Baseline, String> {
        let refuse = |line: String, cause: &str| {
            format!(
                "{file}{line}: {}; a baseline is what `probity {command} --format json` writes",
                shortened(cause, 200)
            )
        };
        let report: Report = serde_json::from_reader(json).map_err(|error| {
            let text = error.to_string();
            let cause = text.rsplit_once(" at line ").map_or(text.as_str(), |(cause, _)| cause);
            refuse(format!(":{}", error.line().max(1)), cause)
        })?;
        if report.version != 1 {
            return Err(refuse(String::new(), &format!("it is version {}, not 1", report.version)));
        }
        if report.as_of.is_some() != (command == "check") {
            return Err(refuse(String::new(), "it is the report of another command"));
        }
        let is_design = report.as_of.is_none();
        let findings = report.findings.into_iter().map(|it| (it.id, (it.verdict, is_design.then_some(it.message))));
        Ok(Baseline { file: file.to_owned(), findings: findings.collect() })
    }

    pub fn compare_audit(&self, findings: &[Finding]) -> Comparison {
        self.compare(findings.iter().map(|finding| (finding.id, finding.verdict, None)))
    }

    /// A statement keeps its finding's id when it gains a purpose or a longer delay, so the words count too.
    pub fn compare_design(&self, assessment: &Assessment) -> Comparison {
        self.compare(assessment.flaws.iter().map(|flaw| (flaw.id, flaw.verdict, Some(&flaw.message))))
    }

    /// A finding is known only if the baseline has it with a verdict that is at least as grave.
    fn compare<'a>(&self, findings: impl Iterator<Item = (FindingId, Verdict, Option<&'a String>)>) -> Comparison {
        let (mut known, mut new, mut found_again) = (HashSet::new(), Counts::default(), 0);
        for (id, verdict, message) in findings {
            let earlier = self.findings.get(&id);
            found_again += usize::from(earlier.is_some());
            if !(earlier.is_some_and(|(was, words)| *was <= verdict && message == words.as_ref()) && known.insert(id)) {
                new.add(verdict, 1);
            }
        }
        Comparison { file: self.file.clone(), known, new, earlier: self.findings.len(), found_again }
    }
}

#[derive(Serialize, Deserialize)]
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

    /// Adds the comparison of other findings with the same baseline.
    pub fn absorb(&mut self, other: Comparison) {
        self.known.extend(other.known);
        self.new += other.new;
        self.found_again += other.found_again;
    }

    fn gone(&self) -> usize {
        self.earlier.saturating_sub(self.found_again)
    }

    pub(crate) fn summary(&self) -> String {
        let new = if self.new.total() == 0 { "nothing new".to_owned() } else { format!("new: {}", tally(self.new)) };
        format!("{new}; {} known, {} gone", grouped(self.known.len() as u64), grouped(self.gone() as u64))
    }

    /// Closes a text report, and names those of `entries` that are new.
    pub fn write_text<'a>(&self, page: &mut Page<'_>, entries: impl Iterator<Item = Entry<'a>>) -> io::Result<()> {
        page.blank()?;
        page.field("Baseline", BOLD, &format!("{}: {}", self.file, self.summary()))?;
        for entry in entries.filter(|entry| !self.known.contains(&entry.id)) {
            let at = entry.at.map(|at| format!("{at}  ")).unwrap_or_default();
            let lead = [(PLAIN, "  new "), (style_of(entry.verdict), entry.verdict.name()), (PLAIN, "  ")];
            page.hanging(&lead, PLAIN, &format!("{at}{}: {}", entry.rule, entry.message))?;
        }
        page.field("", PLAIN, "The exit status counts only new findings. The verdict counts them all.")
    }

    /// Writes the JSON report that `write` makes, with one more field at its end. `ids` include all that are new.
    pub fn write_json(
        &self,
        out: &mut dyn Write,
        ids: impl Iterator<Item = FindingId>,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut report = Vec::new();
        write(&mut report)?;
        let open = report.trim_ascii_end().strip_suffix(b"}").ok_or_else(|| io::Error::other("not an object"))?;
        out.write_all(open.trim_ascii_end())?;
        write!(out, ",\n  \"baseline\": ")?;
        let new: Vec<_> = ids.filter(|id| !self.known.contains(id)).map(|id| id.to_string()).collect();
        let counts = counts_json(self.counts(), self.counts().get(Verdict::Cleared) > 0);
        let (file, known, gone) = (&self.file, self.known.len(), self.gone());
        write_value(out, &json!({"file": file, "known": known, "gone": gone, "counts": counts, "new": new}))?;
        writeln!(out, "\n}}")
    }
}
