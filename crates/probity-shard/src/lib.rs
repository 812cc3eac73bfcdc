//! One audit, spread over a cluster by subject.
//!
//! Each step reads frames from one stream and writes frames to another. The cluster fetches files,
//! moves and sorts rows, and retries. It never looks inside an event or a finding.
//!
//! ```text
//! driver     plan ──────────────► schedule ─────────────────────────────────────────► conclude
//!              │                    ▲   │                                                ▲
//! executors    └─► read ─► summaries┘   └─► deal ─► (shuffle, sort) ─► judge ─► gather ──┘
//!                    └───► blocks ───────────┘
//! ```
//!
//! A shard is the subjects that one judge has. No rule relates two subjects except through a `context`,
//! a break-glass or a ref. The first two are copied to each shard that needs them. A shared ref is refused.
//!
//! This crate is internal. Depend on `probity`, whose items are stable.

mod deal;
mod gather;
mod job;
mod judge;
mod listing;
mod read;
mod refs;
mod rows;
mod schedule;
mod share;
mod transfer;
pub mod wire;

pub use deal::deal;
pub use gather::{Conclusion, conclude, gather};
pub use job::{Job, Log, Wanted};
pub use judge::judge;
pub use listing::{ClusterStorage, Listing};
pub use read::read;
pub use schedule::schedule;

/// Why a step stopped.
#[derive(Debug)]
pub enum Error {
    /// A log gets no verdict.
    Refused(probity_input::InputError),
    /// A policy, mapping or design is wrong.
    Invalid(probity_model::Diagnostic),
    /// The cluster or the machine failed.
    Broken(String),
}

type Result<T> = std::result::Result<T, Error>;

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

fn ensure(holds: bool, otherwise: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::Broken(otherwise.to_owned())) }
}
