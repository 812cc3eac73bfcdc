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
mod bytes {
    pub mod decode;
    pub mod marks;
    pub mod source;
    pub mod transcode;
}
mod containers;
mod context;
mod csv_row;
mod dates;
pub mod decisions;
mod document;
mod error;
mod fetched_log;
mod folders;
pub mod following;
mod limits;
mod log;
mod mapping;
mod mapping_file;
mod names;
mod native;
mod order;
mod partition;
mod presets;
mod progress;
mod reader;
mod reading;
mod recipes;
mod record;
mod replay;
mod rfc3339;
mod settings;
mod suggest;
mod survey;

pub use bytes::source::{Witness, open_content};
pub use containers::guard::is_guarded;
pub use containers::parquet::ParquetPart;
pub use dates::DateOrder;
pub use document::{read_document, read_text_file};
pub use encoding_rs::Encoding;
pub use error::InputError;
pub use fetched_log::FetchedLog;
pub use folders::{Entry, Finder, LogPath, Storage};
pub use limits::{MAX_DEPTH, MAX_LINE_BYTES, MAX_THREADS};
pub use mapping::lookup::LookupFile;
pub use mapping::{Mapping, Projection};
pub use mapping_file::MappingFile;
pub use native::parse_line;
pub use order::{Consumer, MAX_UNREADABLE, Merged, Position, Repeats, Reuses, TOO_MANY_UNREADABLE, Task, Threads};
pub use presets::{PRESETS, preset};
pub use progress::Progress;
pub use reading::{Readers, Reading};
pub use replay::Logs;
pub use settings::Settings;
pub use suggest::{DraftedProject, draft_project, suggest_mapping};
