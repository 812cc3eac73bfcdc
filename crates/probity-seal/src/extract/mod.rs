//! One person's share of a log.
//!
//! A [`Selection`] picks the events, a [`Redaction`] takes other people out of them, and [`format`]
//! writes each with its proof and checks the result.

pub mod format;
mod redact;
mod select;
mod ties;

pub use redact::{Entry, Redaction};
pub use select::{Reach, Selection};
