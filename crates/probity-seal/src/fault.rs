//! Why a seal or an extract cannot be read.

/// What is wrong with a file, and on which line, counted from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub line: u64,
    pub cause: String,
}

impl Fault {
    pub(crate) fn at(line: usize, cause: impl Into<String>) -> Fault {
        Fault { line: line as u64, cause: cause.into() }
    }
}
