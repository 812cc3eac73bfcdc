//! Why an audit could not run.

use std::fmt;

use probity_audit::Refusal;
use probity_input::InputError;
use probity_model::Diagnostic;
use probity_model::intake::Intake;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug)]
pub enum Error {
    /// A policy, mapping or design is wrong.
    Invalid(Diagnostic),
    /// Some other file cannot be read, or a log gets no verdict.
    Input(InputError),
}

impl Error {
    /// `intake` is that of the logs.
    pub fn refused(refusal: Refusal, intake: &Intake) -> Error {
        Error::Input(refusal.explain(intake).into())
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Error {
        Error::Invalid(diagnostic)
    }
}

impl From<InputError> for Error {
    fn from(error: InputError) -> Error {
        Error::Input(error)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Invalid(diagnostic) => diagnostic.fmt(f),
            Error::Input(error) => error.fmt(f),
        }
    }
}
