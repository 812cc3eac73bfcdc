use std::fmt;

use probity_input::InputError;
use probity_model::Diagnostic;

/// Why an audit could not run. It displays with the file, the line and the cause.
#[derive(Debug)]
pub struct Error(Cause);

#[derive(Debug)]
enum Cause {
    Policy(Diagnostic),
    Input(InputError),
}

impl Error {
    pub(crate) fn policy(diagnostic: Diagnostic) -> Error {
        Error(Cause::Policy(diagnostic))
    }

    pub(crate) fn input(error: InputError) -> Error {
        Error(Cause::Input(error))
    }

    /// The name of the policy or log at fault.
    pub fn file(&self) -> &str {
        match &self.0 {
            Cause::Policy(diagnostic) => diagnostic.file(),
            Cause::Input(error) => &error.file,
        }
    }

    /// The line at fault, counted from 1, if one is.
    pub fn line(&self) -> Option<u64> {
        match &self.0 {
            Cause::Policy(diagnostic) => Some(diagnostic.line() as u64),
            Cause::Input(error) => error.line,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Cause::Policy(diagnostic) => diagnostic.fmt(f),
            Cause::Input(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for Error {}
