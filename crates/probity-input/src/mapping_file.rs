//! A mapping as it was read, in a form that can be sent to another machine.

use std::path::Path;
use std::sync::Arc;

use probity_model::text::listed;
use probity_model::{CustomEvents, Diagnostic, TextFile};
use serde::{Deserialize, Serialize};

use crate::mapping::{Given, lookup};
use crate::{InputError, LookupFile, Mapping, PRESETS, preset, read_document};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MappingFile {
    pub source: TextFile,
    /// What `{taken}` stands for: when an inventory was taken, as its project writes that.
    pub taken: Option<String>,
    /// The tables of its lookups, so that a cluster needs none of their files.
    pub lookups: Vec<LookupFile>,
}

impl MappingFile {
    /// The preset of this name, or else the file. None for `native`.
    pub fn read(path: &Path) -> Result<Option<MappingFile>, InputError> {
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
        let source = TextFile { file: name.into_owned(), text };
        MappingFile::with_lookups(source, path.parent().unwrap_or(Path::new(""))).map(Some)
    }

    /// Reads the files that the mapping's lookups name. Their paths start from `folder`.
    pub fn with_lookups(source: TextFile, folder: &Path) -> Result<MappingFile, InputError> {
        Ok(MappingFile { lookups: lookup::read_files(&source.text, folder)?, source, taken: None })
    }

    /// The files and folders that its lookups were read from.
    pub fn files_read(&self) -> impl Iterator<Item = &Path> {
        self.lookups.iter().map(|lookup| lookup.path.as_path())
    }

    /// What those files held.
    pub fn lookup_entries(&self) -> impl Serialize {
        Vec::from_iter(self.lookups.iter().map(|lookup| &lookup.entries))
    }

    /// What there was to say of those files.
    pub fn warnings(&self) -> impl Iterator<Item = &String> {
        self.lookups.iter().flat_map(|lookup| &lookup.warnings)
    }

    /// `events` are those of the policy.
    pub fn parse(&self, events: &Arc<CustomEvents>) -> Result<Mapping, Diagnostic> {
        let given = Given { taken: self.taken.as_deref(), lookups: &self.lookups, events: events.clone() };
        Mapping::parse_with(&self.source.file, &self.source.text, given)
    }
}

impl From<TextFile> for MappingFile {
    fn from(source: TextFile) -> MappingFile {
        MappingFile { source, taken: None, lookups: Vec::new() }
    }
}
