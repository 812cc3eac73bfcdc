//! Why a command could not run.

use std::fmt;

use probity_input::InputError;
use probity_model::Diagnostic;
use probity_model::text::printable;

/// The exit status of a command that could not run. clap uses the same for bad arguments.
pub const STATUS: u8 = 2;

pub type Result<T> = std::result::Result<T, Failure>;

/// A message that is safe to print on a terminal.
#[derive(Debug)]
pub struct Failure(String);

impl Failure {
    pub fn new(message: impl AsRef<str>) -> Failure {
        Failure(printable(message.as_ref()).into_owned())
    }
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Failure {
        Failure(diagnostic.to_string())
    }
}

impl From<InputError> for Failure {
    fn from(error: InputError) -> Failure {
        Failure(error.to_string())
    }
}

impl From<probity_run::Error> for Failure {
    fn from(error: probity_run::Error) -> Failure {
        Failure(error.to_string())
    }
}

impl From<probity_shard::Error> for Failure {
    fn from(error: probity_shard::Error) -> Failure {
        match error {
            probity_shard::Error::Refused(error) => error.into(),
            probity_shard::Error::Invalid(diagnostic) => diagnostic.into(),
            probity_shard::Error::Broken(cause) => Failure::new(cause),
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
