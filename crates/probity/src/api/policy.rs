use std::path::Path;
use std::sync::Arc;

use probity_model::PolicyFile;

use crate::Error;

/// A privacy policy file. Cloning one is cheap.
#[derive(Clone, Debug)]
pub struct Policy(pub(crate) Arc<PolicyFile>);

impl Policy {
    /// Reads a policy from a TOML file.
    pub fn load(path: impl AsRef<Path>) -> Result<Policy, Error> {
        let path = path.as_ref();
        Policy::named(&path.to_string_lossy(), &probity_input::read_document(path).map_err(Error::input)?)
    }

    /// Reads a policy from TOML text. Errors and findings call it `policy`.
    pub fn parse(toml: &str) -> Result<Policy, Error> {
        Policy::named("policy", toml)
    }

    /// What its author may not have meant, such as `6m` for six months. Each starts with the file and line.
    pub fn warnings(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.warnings.iter().map(String::as_str)
    }

    fn named(name: &str, toml: &str) -> Result<Policy, Error> {
        Ok(Policy(Arc::new(PolicyFile::parse(name, toml).map_err(Error::policy)?)))
    }
}
