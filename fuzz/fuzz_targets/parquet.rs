//! No Parquet file gets past the checks of its footer and pages to exhaust the stack or memory.

#![no_main]

use probity_fuzz::{allow_guarded_panics, read, settings};
use probity_input::Mapping;

libfuzzer_sys::fuzz_target!(init: allow_guarded_panics(), |bytes: &[u8]| {
    if bytes.starts_with(b"PAR1") {
        let _ = read(bytes, &Mapping::native(), &settings());
    }
});
