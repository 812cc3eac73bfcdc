//! Why a step stopped.

#[derive(Debug)]
pub enum Error {
    /// A log gets no verdict.
    Refused(probity_input::InputError),
    /// A policy, mapping or design is wrong.
    Invalid(probity_model::Diagnostic),
    /// The cluster or the machine failed.
    Broken(String),
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl From<probity_input::InputError> for Error {
    fn from(error: probity_input::InputError) -> Error {
        Error::Refused(error)
    }
}

impl From<probity_model::Diagnostic> for Error {
    fn from(diagnostic: probity_model::Diagnostic) -> Error {
        Error::Invalid(diagnostic)
    }
}

impl From<probity_run::Error> for Error {
    fn from(error: probity_run::Error) -> Error {
        match error {
            probity_run::Error::Input(error) => Error::Refused(error),
            probity_run::Error::Invalid(diagnostic) => Error::Invalid(diagnostic),
        }
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Error {
        Error::Broken(format!("a pipe or a temporary file failed: {error}"))
    }
}

impl From<postcard::Error> for Error {
    fn from(error: postcard::Error) -> Error {
        Error::Broken(format!("a message between the steps is damaged: {error}"))
    }
}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Error {
        Error::Broken(format!("a message from the driver is damaged: {error}"))
    }
}

pub(crate) fn ensure(holds: bool, otherwise: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::Broken(otherwise.to_owned())) }
}
