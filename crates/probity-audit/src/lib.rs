//! Events to findings.
//!
//! An [`Audit`] takes events in order of time. The modules in `apply` give each event its effect
//! on the `state`, and ask the [`rules`] for their verdicts. A rule only reads the state.
//!
//! There are no timers. A deadline is judged when its duty is met or when the log ends, which is
//! late enough to know of every hold and extension, and costs nothing in between.
//!
//! [`Abstraction`], [`Narrator`] and [`Survey`] each wrap an audit and watch what it does.
//!
//! This crate is internal. Depend on `probity`, whose items are stable.

mod abstraction;
mod apply;
mod audit;
mod checklist;
mod findings;
mod narrator;
mod obligations;
mod outside;
pub mod rules;
mod state;

pub use abstraction::{Abstraction, Losses};
pub use audit::{Audit, Options, Refusal};
pub use checklist::{Survey, checklist};
pub use narrator::{Archive, Narrator};
pub use rules::spot_check::Sampling;
