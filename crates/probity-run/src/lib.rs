//! The one way from a [`Plan`] to a [`Conclusion`].
//!
//! ```text
//! sources ─► read and order ─► route ─► Pipeline ─► Part ─┬─► merge ─► whole-log findings ─► Conclusion
//!                                   └─► Pipeline ─► Part ─┘
//! ```
//!
//! A [`Pipeline`] judges one [`Group`] of subjects. [`run`] reads the plan's logs into one that has them all.
//! A cluster moves the events where the [`Router`] says, runs a pipeline for each group, and merges their
//! [`Summary`]. Either way the findings come from the same code.
//!
//! This crate is internal. Depend on `probity`, whose items are stable.

mod conclusion;
mod counting;
mod drift;
mod error;
mod journal;
mod local;
mod part;
mod pipeline;
mod plan;
mod project;
pub mod provenance;
mod route;
mod saved;
pub mod seals;
mod sources;

pub use conclusion::Conclusion;
pub use error::Error;
pub use local::{Listener, run, run_observed};
pub use part::{Part, Summary};
pub use pipeline::Pipeline;
pub use plan::{LoadedDesign, LoadedPolicy, Plan};
pub use project::Project;
pub use route::{Group, Router, is_for_every_group};
pub use sources::{OpenSources, Source, Sources};
