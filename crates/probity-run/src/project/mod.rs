//! `probity.toml`: an organisation's sources, its tables of identities, and how it is audited.

mod parse;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use probity_input::{InputError, LogPath, MappingFile, Projection, Reading, Settings, read_text_file};
use probity_model::event::MAX_NAME_BYTES;
use probity_model::identities::IdentitiesBuilder;
use probity_model::name::EVERYTHING;
use probity_model::{Assumption, Calendar, Identities};

use crate::error::Result;
use crate::sources::{Source, Sources};

/// Its paths are relative to the current folder, and no longer to its file.
pub struct Project {
    pub path: PathBuf,
    pub policy: PathBuf,
    pub preexisting: bool,
    pub partial: bool,
    pub skip_invalid: bool,
    pub design: Vec<PathBuf>,
    pub decisions: Option<PathBuf>,
    pub baseline: Option<PathBuf>,
    pub key: Option<PathBuf>,
    pub assume: Vec<Assumption>,
    sources: Vec<Source>,
    /// By source.
    mappings: Vec<Option<MappingFile>>,
    tables: Vec<IdentityTable>,
}

struct IdentityTable {
    logs: Vec<LogPath>,
    names: Projection,
    /// Its first name, as the project writes it.
    first_name: String,
}

impl Project {
    /// The file that is used if no log and no project is named.
    pub const FILE: &str = "probity.toml";

    /// Reads the file and its mappings, and no log.
    pub fn read(path: &Path) -> Result<Project> {
        Ok(parse::project(path, &read_text_file(path)?)?)
    }

    /// Reads the tables of identities. `reading` has what the command line says, and `calendar` is the policy's.
    pub fn sources(&self, reading: Reading, calendar: &Calendar, warn: &mut dyn FnMut(String)) -> Result<Sources> {
        let identities = match self.tables[..] {
            [] => None,
            _ => Some(Arc::new(self.identities(&reading.settings(calendar), warn)?)),
        };
        let skips_invalid = reading.skips_invalid || self.skip_invalid;
        Ok(Sources {
            list: self.sources.clone(),
            project: Some(self.path.display().to_string()),
            reading: Reading { mappings: self.mappings.clone(), skips_invalid, identities, ..reading },
            ..Sources::default()
        })
    }

    /// The paths of its sources and of its tables of identities.
    pub fn logs(&self) -> impl Iterator<Item = &LogPath> {
        self.sources.iter().flat_map(|source| &source.paths).chain(self.tables.iter().flat_map(|table| &table.logs))
    }

    pub fn mappings(&self) -> impl Iterator<Item = &MappingFile> {
        self.mappings.iter().flatten()
    }

    fn identities(&self, settings: &Settings, warn: &mut dyn FnMut(String)) -> Result<Identities> {
        let mut builder = IdentitiesBuilder::default();
        for table in &self.tables {
            table.add_to(&mut builder, settings, warn)?;
        }
        Ok(builder.finish())
    }
}

impl IdentityTable {
    fn add_to(&self, builder: &mut IdentitiesBuilder, settings: &Settings, warn: &mut dyn FnMut(String)) -> Result<()> {
        let mut has_links = false;
        let mut add = |_: &str, _, names: &[Vec<String>]| {
            if names.iter().flatten().any(|name| name.len() > MAX_NAME_BYTES) {
                return Err(format!("a name is over the limit of {MAX_NAME_BYTES} bytes"));
            }
            // This one stands for everyone at a place.
            let others = names[1..].iter().flatten().map(String::as_str).filter(|&name| name != EVERYTHING);
            match &names[0][..] {
                [first] if first != EVERYTHING => {
                    has_links |= others.clone().next().is_some();
                    Ok(builder.add(first, others)?)
                }
                [] | [_] => Ok(()),
                _ => Err(format!("{} has several values, and the first of `names` must have one", self.first_name)),
            }
        };
        for logs in &self.logs {
            for path in logs.on_disk()? {
                for warning in self.names.read(&path, settings, &mut add)? {
                    warn(warning);
                }
            }
        }
        if !has_links {
            let cause = format!(
                "no record has both {} and another of the `names` of its [[identities]] table, so that table joins no one",
                self.first_name
            );
            warn(InputError::whole(&self.logs[0].to_string(), cause).to_string());
        }
        Ok(())
    }
}
