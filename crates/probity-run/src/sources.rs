//! Which logs to read, and how.

use std::path::PathBuf;
use std::sync::Arc;

use probity_input::{LogPath, Logs, Readers, Reading, Settings};
use probity_model::intake::SourceLogs;
use probity_model::{Calendar, CustomEvents, Kind};
use serde::{Deserialize, Serialize};

use crate::error::Result;

/// Paths mean nothing on another machine, so they do not travel.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Sources {
    #[serde(skip)]
    pub list: Vec<Source>,
    /// The project file that names them, if one does.
    pub project: Option<String>,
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

/// Logs that are read alike, and reported on together.
#[derive(Clone, Debug)]
pub struct Source {
    pub name: String,
    pub paths: Vec<LogPath>,
    /// The place of its mapping in [`Reading::mappings`], unless it is native.
    pub mapping: Option<usize>,
}

/// The sources' files, open.
pub struct OpenSources {
    pub logs: Logs,
    pub sources: Vec<SourceLogs>,
    pub settings: Settings,
    /// Whether some mapping is written to give `present` events.
    pub expects_inventory: bool,
}

impl Sources {
    /// Adds a log of a command line. It joins the source before it if that has the same mapping.
    pub fn add(&mut self, path: PathBuf, mapping: Option<usize>) {
        match self.list.last_mut().filter(|last| last.mapping == mapping) {
            Some(last) => last.paths.push(path.into()),
            None => self.list.push(Source { name: path.display().to_string(), paths: vec![path.into()], mapping }),
        }
    }

    pub(crate) fn threads(&self) -> usize {
        self.threads.unwrap_or_else(Settings::default_threads)
    }

    /// `calendar` is for times with no offset, and `events` are the policy's.
    pub(crate) fn readers(&self, calendar: &Calendar, events: &Arc<CustomEvents>) -> Result<Readers> {
        let mut readers = self.reading.readers(calendar, events)?;
        readers.settings = Settings {
            names_ignored_fields: self.names_ignored_fields,
            threads: self.threads(),
            memory: self.memory.unwrap_or(readers.settings.memory),
            ..readers.settings
        };
        Ok(readers)
    }

    /// `calendar` and `events` are the policy's.
    pub fn open(&self, calendar: &Calendar, events: &Arc<CustomEvents>) -> Result<OpenSources> {
        let (readers, mut logs, mut sources) = (self.readers(calendar, events)?, Logs::default(), Vec::new());
        for source in &self.list {
            let first = logs.paths().len() as u32;
            for path in &source.paths {
                logs.add_all(path, readers.mapping(source.mapping), self.reading_of(source))?;
            }
            sources.push(SourceLogs { name: source.name.clone(), logs: (first..logs.paths().len() as u32).collect() });
        }
        let expects_inventory = self.list.iter().any(|source| readers.mapping(source.mapping).may_emit(Kind::Present));
        Ok(OpenSources { logs, sources, settings: readers.settings, expects_inventory })
    }

    /// A project may read one file through several mappings, as for the tables of a database. These differ then.
    fn reading_of(&self, source: &Source) -> usize {
        let text = |source: &Source| Some(&self.reading.mappings[source.mapping?].as_ref()?.source.text);
        let first_alike = self.list.iter().position(|other| text(other) == text(source));
        first_alike.filter(|_| self.project.is_some()).unwrap_or(0)
    }
}
