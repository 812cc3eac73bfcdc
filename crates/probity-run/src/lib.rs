//! The one way from a [`Plan`] to a [`Conclusion`].
//!
//! ```text
//! sources ─► read and order ─► route ─► Pipeline ─► Part ─┬─► merge ─► whole-log findings ─► Conclusion
//!                                   └─► Pipeline ─► Part ─┘
//! ```
//!
//! A [`Pipeline`] judges one [`Group`] of subjects. [`run`] has one for each core, and a cluster one for each shard.
//! Both move the events where the [`Router`] says, and merge each group's [`Summary`].
//! Either way the findings come from the same code.
//!
//! This crate is internal. Depend on `probity`, whose items are stable.

mod conclusion;
mod counting;
mod drift;
mod error;
mod examples;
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
mod threads;
pub mod watch;

pub use conclusion::Conclusion;
pub use error::Error;
pub use examples::judge_example;
pub use local::{Listener, run, run_observed};
pub use part::{Part, Summary};
pub use pipeline::Pipeline;
pub use plan::{LoadedDesign, LoadedPolicy, Plan};
pub use project::Project;
pub use route::{Group, Router, is_for_every_group};
pub use sources::{OpenSources, Source, Sources};
