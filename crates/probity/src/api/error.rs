use std::fmt;

use probity_input::InputError;
use probity_model::Diagnostic;
use probity_run::Error as Cause;

/// Why an audit could not run. It displays with the file, the line and the cause.
#[derive(Debug)]
pub struct Error(pub(crate) Cause);

impl Error {
    pub(crate) fn invalid(diagnostic: Diagnostic) -> Error {
        Error(Cause::Invalid(diagnostic))
    }

    pub(crate) fn input(error: InputError) -> Error {
        Error(Cause::Input(error))
    }

    /// The name of the policy, log or other file at fault.
    pub fn file(&self) -> &str {
        match &self.0 {
            Cause::Invalid(diagnostic) => diagnostic.file(),
            Cause::Input(error) => &error.file,
        }
    }

    /// The line at fault, counted from 1, if one is.
    pub fn line(&self) -> Option<u64> {
        match &self.0 {
            Cause::Invalid(diagnostic) => Some(diagnostic.line() as u64),
            Cause::Input(error) => error.line,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Error {}
