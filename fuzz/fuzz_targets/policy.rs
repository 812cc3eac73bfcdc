//! No policy panics its parser, or the printing of its error.

#![no_main]

use probity_model::PolicyFile;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Err(error) = PolicyFile::parse("policy", text) {
        assert!(!error.to_string().is_empty());
    }
});
