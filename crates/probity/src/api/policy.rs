use std::path::Path;

use probity_model::TextFile;
use probity_run::LoadedPolicy;

use super::error::Error;

/// A privacy policy file. Cloning one is cheap.
#[derive(Clone, Debug)]
pub struct Policy(pub(crate) LoadedPolicy);

impl Policy {
    /// Reads a policy from a TOML file.
    pub fn load(path: impl AsRef<Path>) -> Result<Policy, Error> {
        LoadedPolicy::read(path.as_ref()).map(Policy).map_err(Error)
    }

    /// Reads a policy from TOML text. Errors and findings call it `policy`.
    pub fn parse(toml: &str) -> Result<Policy, Error> {
        let source = TextFile { file: "policy".to_owned(), text: toml.to_owned() };
        source.try_into().map(Policy).map_err(Error::invalid)
    }

    /// What its author may not have meant, such as `6m` for six months. Each starts with the file and line.
    pub fn warnings(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.parsed.warnings.iter().map(String::as_str)
    }
}
