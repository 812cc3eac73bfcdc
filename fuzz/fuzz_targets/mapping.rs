//! No mapping panics on any log, and no log panics `map suggest`.
//!
//! The input is a mapping or the name of a preset, and then a log.

#![no_main]

use std::sync::Arc;

use probity_fuzz::{allow_guarded_panics, file_of, read, settings, text_files};
use probity_input::{Mapping, PRESETS, suggest_mapping};

libfuzzer_sys::fuzz_target!(init: allow_guarded_panics(), |text: &str| {
    let [mapping, log] = &text_files(text)[..] else { return };
    let source = match PRESETS.iter().find(|(name, _)| *name == mapping.text) {
        Some((_, preset)) => preset,
        None => mapping.text.as_str(),
    };
    match Mapping::parse("map", source) {
        Ok(mapping) => {
            let _ = read(log.text.as_bytes(), &Arc::new(mapping), &settings());
        }
        Err(error) => assert!(!error.to_string().is_empty()),
    }
    let _ = suggest_mapping(file_of(log.text.as_bytes()).path(), None, None);
});
