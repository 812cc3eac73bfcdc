use std::fmt;
use std::path::Path;

use probity_model::TextFile;
use probity_run::LoadedDesign;

use super::error::Error;

/// A system's design, which its logs can be [held to](crate::Options::design). Cloning one is cheap.
#[derive(Clone)]
pub struct Design(pub(crate) LoadedDesign);

impl Design {
    /// Reads the files of one design.
    pub fn load(paths: &[impl AsRef<Path>]) -> Result<Design, Error> {
        LoadedDesign::read(paths).map(Design).map_err(Error)
    }

    /// Reads a design from text. Errors call it `design`.
    pub fn parse(text: &str) -> Result<Design, Error> {
        let source = TextFile { file: "design".to_owned(), text: text.to_owned() };
        vec![source].try_into().map(Design).map_err(Error::invalid)
    }
}

impl fmt::Debug for Design {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let files = Vec::from_iter(self.0.sources.iter().map(|source| &source.file));
        f.debug_struct("Design").field("files", &files).finish_non_exhaustive()
    }
}
