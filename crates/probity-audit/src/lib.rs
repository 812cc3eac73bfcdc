//! Events to findings.
//!
//! An [`Audit`] takes events in order of time. The modules in `apply` give each event its effect
//! on the `state`, and ask the [`rules`] for their verdicts. A rule only reads the state.
//!
//! There are no timers. A deadline is judged when its duty is met or when the log ends, which is
//! late enough to know of every hold and extension, and costs nothing in between.
//!
//! [`Abstraction`] and [`Narrator`] each wrap an audit and watch what it does.
//!
//! This crate is internal. Depend on `probity`, whose items are stable.

mod abstraction;
mod apply;
mod audit;
mod findings;
mod narrator;
pub mod rules;
mod state;

pub use abstraction::{Abstraction, Losses};
pub use audit::{Audit, NothingToJudge, Options};
pub use narrator::Narrator;
