//! Events to findings, for one group of subjects.
//!
//! An [`Audit`] has three doors: it takes events in order, is told that time has passed, and is saved.
//! It owns no thread and no file.
//!
//! The modules in `apply` give each event its effect on the `state`, and ask the [`rules`] for their verdicts.
//! A rule only reads the state. A judge with state of its own is a [`Monitor`].
//!
//! What an event decides for good is *settled*, and kept. What is still held or *open* is judged afresh each
//! time that findings are asked for, so a later hold or extension needs to undo nothing. [`Audit::results`]
//! gives all the findings, and [`Audit::advance`] tells a [`Sink`] of those that have changed.
//!
//! This crate is internal. Depend on `probity`, whose items are stable.

mod abstraction;
mod apply;
mod audit;
mod census;
mod changes;
mod coverage;
mod effect;
mod facts;
mod findings;
mod monitor;
mod obligations;
mod observer;
mod open_matters;
mod promises;
mod refusal;
mod results;
pub mod rules;
mod state;

pub use abstraction::{Abstraction, Losses};
pub use audit::Audit;
pub use census::Censuses;
pub use changes::{Change, Sink};
pub use coverage::requirements;
pub use effect::{Effect, EffectKind};
pub use facts::{BondFacts, CopyFacts, DatumFacts, DeletionLimit, Facts};
pub use findings::{Anchor, Findings, Flag, Outlook};
pub use monitor::{Monitor, Subjects};
pub use obligations::{DutyFacts, Fate};
pub use observer::Observer;
pub use promises::{PROMISE_DOC, PromiseRouter, PromiseShare};
pub use refusal::Refusal;
pub use results::{Options, Results, Totals};
pub use rules::left_out::LeftOut;
pub use rules::spot_check::Sampling;
pub use rules::unreadable_record::{empty_sources, unreadable_so_far};
pub use state::prefetch;
pub use state::{Adoption, Deletion, Location};
