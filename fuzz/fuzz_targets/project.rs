//! A project file is read or refused.

#![no_main]

use libfuzzer_sys::fuzz_target;
use probity_fuzz::file_of;
use probity_run::Project;

fuzz_target!(|bytes: &[u8]| {
    let _ = Project::read(file_of(bytes).path());
});
