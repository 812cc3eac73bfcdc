//! A mapping as it was read, in a form that can be sent to another machine.

use std::path::Path;

use probity_model::text::listed;
use probity_model::{Diagnostic, TextFile};
use serde::{Deserialize, Serialize};

use crate::{InputError, Mapping, PRESETS, preset, read_document};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MappingFile {
    pub source: TextFile,
    /// What `{taken}` stands for: when an inventory was taken, as its project writes that.
    pub taken: Option<String>,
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
        Ok(Some(MappingFile::from(TextFile { file: name.into_owned(), text })))
    }

    pub fn parse(&self) -> Result<Mapping, Diagnostic> {
        Mapping::parse_with(&self.source.file, &self.source.text, self.taken.as_deref())
    }
}

impl From<TextFile> for MappingFile {
    fn from(source: TextFile) -> MappingFile {
        MappingFile { source, taken: None }
    }
}
