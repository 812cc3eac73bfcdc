//! The engine, held to a naive model on random designs, and to the manual on small ones.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a test's helpers fail by panicking")]

mod bonds;
mod drafts;
mod erasure;
mod errors;
mod generate;
mod imports;
mod keeping;
mod naive;
mod names;
mod random;
mod replay;
mod rules;
mod uses;
mod world;
