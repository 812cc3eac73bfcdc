//! Bytes to events.
//!
//! [`Logs::replay`] feeds the events of files or standard input to a consumer, in order of time:
//!
//! ```text
//! bytes ──► containers ──► records ──► mapping ──┐
//!               └──► native JSON Lines ──────────┴──► order ──► consumer
//! ```
//!
//! [`parse_line`] reads one line of native JSON, and a [`Mapping`] turns other records into events.
//! A [`Finder`] says which files a path stands for. [`FetchedLog`] reads one log, or a part of one, for a cluster.
//!
//! This crate is internal. Depend on `probity`, whose items are stable.

pub mod baseline;
mod fetched_log;
mod bytes {
    pub mod decode;
    pub mod source;
    pub mod transcode;
}
mod containers;
mod dates;
pub mod decisions;
mod document;
mod error;
mod folders;
mod logs;
mod mapping;
mod native;
mod order;
mod reader;
mod reading;
mod record;
mod rfc3339;
mod survey;

pub use bytes::source::{Witness, open_content};
pub use containers::chunks::MAX_LINE_BYTES;
pub use containers::guard::is_guarded;
pub use dates::DateOrder;
pub use document::{read_document, read_text_file};
pub use encoding_rs::Encoding;
pub use error::InputError;
pub use fetched_log::FetchedLog;
pub use folders::{Entry, Finder, Storage};
pub use logs::{Logs, Progress, Settings};
pub use mapping::{Mapping, PRESETS, suggest_mapping};
pub use native::{MAX_DEPTH, parse_line};
pub use order::{MAX_UNREADABLE, Repeats, Reuses, TOO_MANY_UNREADABLE};
pub use reading::{Readers, Reading};
