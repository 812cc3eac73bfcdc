//! The decisions file, which `probity review` may be writing to at the same time.

use std::io::ErrorKind;
use std::path::PathBuf;
use std::time::SystemTime;

use probity_input::decisions;
use probity_model::decision::Decision;
use probity_model::{Finding, Outcome, RuleSet};

pub struct DecisionsFile {
    pub(crate) path: PathBuf,
    /// Who decided last, to offer next time.
    pub(crate) by: String,
    /// The length and time of the file as last applied, or none inside if there was no file.
    applied: Option<Option<(u64, SystemTime)>>,
}

impl DecisionsFile {
    pub fn new(path: PathBuf, by: String) -> DecisionsFile {
        DecisionsFile { path, by, applied: None }
    }

    /// Brings `outcome` up to date with the file, and says whether findings may have come or gone.
    pub(crate) fn refresh(&mut self, outcome: &mut Outcome, rules_off: RuleSet) -> Result<bool, String> {
        let stamp = match self.path.metadata().and_then(|file| Ok((file.len(), file.modified()?))) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            stamp => Some(stamp.map_err(|error| format!("cannot read {}: {error}", self.path.display()))?),
        };
        if self.applied == Some(stamp) {
            return Ok(false);
        }
        let all = stamp.map(|_| decisions::read(&self.path)).transpose().map_err(|error| error.to_string())?;
        let had_restored = outcome.findings.iter().any(Finding::is_restored);
        outcome.undecide();
        outcome.decide(&all.unwrap_or_default(), rules_off);
        self.applied = Some(stamp);
        Ok(had_restored || outcome.findings.iter().any(Finding::is_restored))
    }

    pub(crate) fn record(&mut self, decision: &Decision) -> Result<(), String> {
        self.by.clone_from(&decision.by);
        decisions::append(&self.path, decision)
            .map_err(|error| format!("cannot write {}: {error}", self.path.display()))
    }
}
