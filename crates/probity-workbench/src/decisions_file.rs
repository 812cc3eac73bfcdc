//! The decisions file, which `probity review` may be writing to at the same time.

use std::fs::Metadata;
use std::io::ErrorKind;
use std::path::PathBuf;
use std::time::SystemTime;

use probity_input::decisions;
use probity_model::decision::Decision;
use probity_model::{Finding, Outcome, PolicyFile};

pub struct DecisionsFile {
    pub(crate) path: PathBuf,
    /// Who decided last, to offer next time.
    pub(crate) by: String,
    /// How the file was when it was last applied.
    applied: Option<Version>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Version {
    Missing,
    Written { bytes: u64, modified: SystemTime },
}

impl DecisionsFile {
    pub fn new(path: PathBuf, by: String) -> DecisionsFile {
        DecisionsFile { path, by, applied: None }
    }

    /// Brings `outcome` up to date with the file, and says whether findings may have come or gone.
    pub(crate) fn refresh(&mut self, outcome: &mut Outcome, policy: &PolicyFile) -> Result<bool, String> {
        let written = |file: Metadata| Ok(Version::Written { bytes: file.len(), modified: file.modified()? });
        let version = match self.path.metadata().and_then(written) {
            Err(error) if error.kind() == ErrorKind::NotFound => Version::Missing,
            version => version.map_err(|error| format!("cannot read {}: {error}", self.path.display()))?,
        };
        if self.applied == Some(version) {
            return Ok(false);
        }
        let all = match version {
            Version::Missing => Vec::new(),
            Version::Written { .. } => decisions::read(&self.path).map_err(|error| error.to_string())?,
        };
        let had_restored = outcome.findings.iter().any(Finding::is_restored);
        outcome.undecide();
        outcome.decide(&all, policy);
        self.applied = Some(version);
        Ok(had_restored || outcome.findings.iter().any(Finding::is_restored))
    }

    pub(crate) fn record(&mut self, decision: &Decision) -> Result<(), String> {
        self.by.clone_from(&decision.by);
        decisions::append(&self.path, decision)
            .map_err(|error| format!("cannot write {}: {error}", self.path.display()))
    }
}
