//! Carries a pipeline's events and parts over a cluster. It judges nothing: `probity-run` does.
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
//! A shard is the group of subjects that one judge has. A log that cannot be split so is refused.
//!
//! This crate is internal. Depend on `probity`, whose items are stable.

mod deal;
mod error;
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
pub use error::Error;
pub use gather::{Gathered, conclude, gather};
pub use job::{Job, Log, Wanted};
pub use judge::judge;
pub use listing::{ClusterStorage, Listing};
pub use read::read;
pub use schedule::schedule;
