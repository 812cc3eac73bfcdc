//! How logs are read.

use std::sync::Arc;

use encoding_rs::Encoding;
use probity_model::{Calendar, Identities};

use crate::DateOrder;

/// How to read. None of `threads` and `memory` changes what is read.
#[derive(Clone, Debug)]
pub struct Settings {
    /// For times with no offset, unless a mapping has its own zone.
    pub calendar: Calendar,
    pub date_order: Option<DateOrder>,
    pub encoding: Option<&'static Encoding>,
    /// Whether a record that cannot be read is noted rather than fatal.
    pub skips_invalid: bool,
    /// Which names are one person, if a project has tables of that.
    pub identities: Option<Arc<Identities>>,
    /// Whether events keep the names of their ignored fields.
    pub names_ignored_fields: bool,
    /// Whether an event that was delivered twice is passed on twice, to a consumer that drops repeats itself.
    pub keeps_repeats: bool,
    pub threads: usize,
    /// The bytes of events that a sort may hold before it uses the disk.
    pub memory: usize,
}

impl Settings {
    /// One for each core.
    pub fn default_threads() -> usize {
        std::thread::available_parallelism().map_or(1, usize::from)
    }

    pub fn new(calendar: Calendar) -> Settings {
        Settings {
            calendar,
            date_order: None,
            encoding: None,
            skips_invalid: false,
            identities: None,
            names_ignored_fields: false,
            keeps_repeats: false,
            threads: Settings::default_threads(),
            memory: 1 << 30,
        }
    }
}
