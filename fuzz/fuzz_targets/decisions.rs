//! No file of decisions panics its reader.

#![no_main]

use probity_fuzz::file_of;
use probity_input::decisions;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = decisions::read(file_of(bytes).path());
});
