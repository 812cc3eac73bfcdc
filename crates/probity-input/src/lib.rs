//! Bytes to events.
//!
//! [`Logs`] opens files or standard input, and [`Logs::replay`] feeds their events to a consumer
//! in order of time. [`parse_line`] reads one line of JSON.
//!
//! This crate is internal. Depend on `probity`, whose items are stable.

mod chunks;
pub mod decisions;
mod document;
mod error;
mod json;
mod reader;
mod replay;
mod source;

pub use chunks::MAX_LINE_BYTES;
pub use document::read_document;
pub use error::InputError;
pub use json::{MAX_DEPTH, parse_line};
pub use replay::{Logs, Progress};
