//! No database panics its reader, or keeps it running through a view that never ends.

#![no_main]

use probity_fuzz::{allow_guarded_panics, read, settings};
use probity_input::Mapping;

libfuzzer_sys::fuzz_target!(init: allow_guarded_panics(), |bytes: &[u8]| {
    if bytes.starts_with(b"SQLite format 3\0") {
        let _ = read(bytes, &Mapping::native(), &settings());
    }
});
