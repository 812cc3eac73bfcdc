//! Matching, checked against the audit itself, and the PPL importer.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a test's helpers fail by panicking")]

mod life_cycle;
mod matching;
mod ppl;
mod properties;
mod random;
mod support;
mod taxonomy;
