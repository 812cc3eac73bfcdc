//! Work on policies that needs no log.
//!
//! [`compare`] sets a controller's policy against a subject's preferences, and gives a [`Sticky`]
//! policy or the mismatches. [`ppl::import`] reads the PrimeLife Policy Language, and
//! [`vocabulary::import`] a published hierarchy. All print their
//! result through `write`, which turns a policy back into TOML.
//!
//! This crate is internal. Depend on `probity`, whose items are stable.

mod matching;
pub mod mismatch;
pub mod ppl;
pub mod vocabulary;
mod write;

pub use matching::{Comparison, Sticky, compare};
