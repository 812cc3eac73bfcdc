//! A log that is cut into chunks, and mapped by recipes, gives just what it does a record at a time.
//!
//! The input is a mapping, or nothing for probity's own names; a line `====`; and then a log.

#![no_main]

use std::sync::Arc;

use probity_fuzz::{allow_guarded_panics, read, settings};
use probity_input::{Mapping, Settings};

const SEPARATOR: &[u8] = b"\n====\n";

libfuzzer_sys::fuzz_target!(init: allow_guarded_panics(), |bytes: &[u8]| {
    let Some(at) = bytes.windows(SEPARATOR.len()).position(|window| window == SEPARATOR) else { return };
    let mapping = match str::from_utf8(&bytes[..at]) {
        Ok("") => Some(Mapping::native()),
        text => text.ok().and_then(|text| Mapping::parse("map", text).ok()).map(Arc::new),
    };
    let (Some(mapping), log) = (mapping, &bytes[at + SEPARATOR.len()..]) else { return };
    // A recipe is learnt from one record and used on later ones, and a table's first 50 rows are never cut.
    let copies = if log.starts_with(b"PAR1") { 1 } else { 3 + 50 / log.split(|&byte| byte == b'\n').count() };
    let (log, whole) = (log.repeat(copies), Settings { names_ignored_fields: true, ..settings() });
    assert_eq!(read(&log, &mapping, &settings()), read(&log, &mapping, &whole));
});
