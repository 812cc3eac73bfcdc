//! Independent oracles for the audit.
//!
//! `generate` turns a seed into a `case`: a policy, a log and options. `naive` judges a case by
//! the specification, and `fm` judges a trace by Butin and Le Métayer's "Log Analysis for Data
//! Protection Accountability" (FM). Neither shares any logic with the engine, which `engine` runs
//! whole and `cluster` runs in shards. The tests in `checks` compare them. `promises` has its
//! own cases, model and tests.
//!
//! Set `PROBITY_SEEDS` to run more cases than the default.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a helper that fails should fail its test")]

mod case;
mod checks;
mod cluster;
mod engine;
mod fm;
mod generate;
mod naive;
mod promises;
mod shrink;
