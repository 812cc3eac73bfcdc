//! The quick reader of native JSON gives just what the strict one does.

#![no_main]

use probity_fuzz::{read, settings};
use probity_input::{Mapping, Settings};

/// Makes the log JSON Lines, whatever follows.
const START: &str = "{\"time\":\"2026-01-01T00:00:00Z\",\"event\":\"use\",\"ref\":\"r\"}\n";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let log = [START.as_bytes(), START.as_bytes(), bytes].concat();
    let strict = Settings { names_ignored_fields: true, ..settings() };
    assert_eq!(read(&log, &Mapping::native(), &settings()), read(&log, &Mapping::native(), &strict));
});
