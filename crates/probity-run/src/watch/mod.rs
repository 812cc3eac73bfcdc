//! Follows logs as they grow, and tells how the findings change.
//!
//! ```text
//! listing ─► matching ─┬─► feeding ─► Pipeline ─► ledger ─► store ─► Audience
//!                pipe ─┘
//! ```
//!
//! Each round, `listing` finds the files, and `matching` says which log each is and what is new in it. `feeding` reads
//! that, and sorts out the events that are late or must wait. The `ledger` compares the findings with what has been
//! told. Nothing is told until the `store` has it, so a notice may be repeated, and is never lost.

mod feeding;
mod kept_event;
mod ledger;
mod listing;
mod logs;
mod matching;
mod pipe;
mod progress;
mod rounds;
mod store;
mod teller;
mod watched;

use std::io;
use std::path::PathBuf;

use probity_model::decision::Decision;
use probity_model::{Notice, Period, Time};
pub use rounds::Watch;
pub use watched::{StateVersion, Watched};

pub struct WatchOptions {
    /// Where the state is kept.
    pub folder: PathBuf,
    /// How long an event waits for earlier ones.
    pub lateness: Period,
    /// How long before a deadline it is told of.
    pub warning: Period,
    /// Whether to read what is there, and stop.
    pub is_once: bool,
    /// The instant to judge then.
    pub as_of: Option<Time>,
    /// Whether to forget what has been read.
    pub rebuilds: bool,
}

/// Whoever a watch reports to.
pub trait Audience {
    /// They are delivered once this has returned. `names` are those of the logs.
    fn tell(&mut self, notices: &[Notice], names: &[String]) -> io::Result<()>;

    fn warn(&mut self, warning: &str);

    /// All the decisions, if they have changed since the last call.
    fn new_decisions(&mut self) -> Option<Vec<Decision>>;
}
