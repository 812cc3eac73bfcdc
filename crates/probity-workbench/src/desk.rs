//! The decisions file, which `probity review` may be writing to at the same time.

use std::io::ErrorKind;
use std::path::PathBuf;
use std::time::SystemTime;

use probity_input::decisions;
use probity_model::decision::{Decision, Ruling};
use probity_model::{Finding, FindingId, Outcome, Rule, Time};

pub struct Desk {
    pub(crate) path: PathBuf,
    /// Who decided last, to offer next time.
    pub(crate) by: String,
    /// The length and time of the file as last applied, or none inside if there was no file.
    applied: Option<Option<(u64, SystemTime)>>,
}

impl Desk {
    pub fn new(path: PathBuf, by: String) -> Desk {
        Desk { path, by, applied: None }
    }

    /// Brings `outcome` up to date with the file.
    pub(crate) fn refresh(&mut self, outcome: &mut Outcome) -> Result<(), String> {
        let stamp = match self.path.metadata().and_then(|file| Ok((file.len(), file.modified()?))) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            stamp => Some(stamp.map_err(|error| format!("cannot read {}: {error}", self.path.display()))?),
        };
        if self.applied == Some(stamp) {
            return Ok(());
        }
        let all = stamp.map(|_| decisions::read(&self.path)).transpose().map_err(|error| error.to_string())?;
        for finding in &mut outcome.findings {
            finding.verdict = finding.decided.take().map_or(finding.verdict, |decided| decided.was);
        }
        outcome.decide(&all.unwrap_or_default());
        self.applied = Some(stamp);
        Ok(())
    }

    pub(crate) fn record(
        &mut self,
        (finding, rule): (FindingId, Rule),
        ruling: Ruling,
        by: &str,
        note: &str,
    ) -> Result<(), String> {
        let (time, note) = (Time::now(), note.to_owned());
        by.clone_into(&mut self.by);
        decisions::append(&self.path, &Decision { finding, rule: Some(rule), ruling, by: by.to_owned(), time, note })
            .map_err(|error| format!("cannot write {}: {error}", self.path.display()))
    }
}

/// Whether the log left the finding to a person, who may have decided it since.
pub fn is_for_a_person(finding: &Finding) -> bool {
    finding.decided.as_ref().map_or(finding.verdict, |decided| decided.was).awaits_decision()
}
