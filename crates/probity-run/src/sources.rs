//! Which logs to read, and how.

use std::path::{Path, PathBuf};

use probity_input::{InputError, Logs, PRESETS, Reading, Settings, read_document};
use probity_model::text::listed;
use probity_model::{Calendar, TextFile};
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

/// The text of a preset.
pub fn preset(name: &str) -> Option<&'static str> {
    PRESETS.iter().find(|(preset, _)| *preset == name).map(|(_, text)| *text)
}

/// The preset of this name, or else the file. None for `native`.
pub fn read_mapping(path: &Path) -> std::result::Result<Option<TextFile>, InputError> {
    let name = path.to_string_lossy();
    let text = match preset(&name) {
        Some(text) => text.to_owned(),
        None if name == "native" => return Ok(None),
        None if !path.exists() => {
            let presets = listed(PRESETS.iter().map(|(name, _)| name), "and");
            return Err(InputError::whole(&name, format!("no such file, and the presets are {presets}")));
        }
        None => read_document(path)?,
    };
    Ok(Some(TextFile { file: name.into_owned(), text }))
}
