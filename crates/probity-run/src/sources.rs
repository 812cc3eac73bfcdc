//! Which logs to read, and how.

use std::path::PathBuf;
use std::sync::Arc;

use probity_input::{Logs, Reading, Settings};
use probity_model::{Calendar, Identities};
use serde::{Deserialize, Serialize};

use crate::error::Result;

/// Paths mean nothing on another machine, so they do not travel.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Sources {
    /// Each log or folder, with the place of its mapping in [`Reading::mappings`] unless it is native.
    #[serde(skip)]
    pub logs: Vec<(PathBuf, Option<usize>)>,
    /// The public key that every line must be sealed with.
    #[serde(skip)]
    pub key: Option<PathBuf>,
    pub reading: Reading,
    pub identities: Option<Arc<Identities>>,
    /// Whether events keep the names of their ignored fields.
    pub names_ignored_fields: bool,
    /// The default is one for each core.
    pub threads: Option<usize>,
    /// The bytes that a sort may hold before it uses the disk.
    pub memory: Option<usize>,
}

impl Sources {
    /// `calendar` is for times with no offset.
    pub fn open(&self, calendar: &Calendar) -> Result<(Logs, Settings)> {
        let (readers, mut logs) = (self.reading.readers(calendar)?, Logs::default());
        for (path, mapping) in &self.logs {
            logs.add(path, readers.mapping(*mapping))?;
        }
        let settings = Settings {
            names_ignored_fields: self.names_ignored_fields,
            threads: self.threads.unwrap_or(readers.settings.threads),
            memory: self.memory.unwrap_or(readers.settings.memory),
            ..readers.settings
        };
        Ok((logs, settings))
    }
}
