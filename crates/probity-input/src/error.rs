//! Why a log could not be read.

use std::{fmt, io};

use probity_model::text::printable;

/// A log, perhaps a line of it, and what is wrong there.
#[derive(Debug)]
pub struct InputError {
    pub file: String,
    pub line: Option<u64>,
    pub cause: String,
}

impl InputError {
    pub fn at(file: &str, line: u64, cause: impl Into<String>) -> InputError {
        InputError { file: file.to_owned(), line: Some(line), cause: cause.into() }
    }

    pub fn whole(file: &str, cause: impl Into<String>) -> InputError {
        InputError { file: file.to_owned(), line: None, cause: cause.into() }
    }

    pub fn io(file: &str, error: &io::Error) -> InputError {
        InputError::whole(file, format!("cannot be read: {error}"))
    }
}

impl From<(String, Option<u64>, String)> for InputError {
    fn from((file, line, cause): (String, Option<u64>, String)) -> InputError {
        InputError { file, line, cause }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        write!(f, "{}{line}: {}", printable(&self.file), printable(&self.cause))
    }
}

impl std::error::Error for InputError {}

/// Why a pass over the logs ended early.
#[derive(Debug)]
pub(crate) enum Stop {
    Failed(InputError),
    /// This log's encoding or order of day and month must be found from the whole of it.
    NeedsSurvey(u32),
    /// This log must be read a record at a time.
    CannotSplit(u32),
    Unsorted,
    /// Whoever took the events wants no more.
    GivenUp,
}

impl From<InputError> for Stop {
    fn from(error: InputError) -> Stop {
        Stop::Failed(error)
    }
}
