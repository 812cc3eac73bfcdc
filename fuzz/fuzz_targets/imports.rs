//! No file panics an importer, and a policy that was imported from PPL can be read.

#![no_main]

use probity_design::import::{dataprove, fides};
use probity_fuzz::text_files;
use probity_model::PolicyFile;
use probity_terms::{ppl, vocabulary};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let outcomes =
        [dataprove(text_files(text)).err(), fides(text_files(text)).err(), vocabulary::import("terms", text).err()];
    for error in outcomes.into_iter().flatten() {
        assert!(!error.to_string().is_empty());
    }
    match ppl::import("ppl", text) {
        Ok(import) => assert!(PolicyFile::parse("policy", &import.toml).is_ok(), "{}", import.toml),
        Err(error) => assert!(!error.to_string().is_empty()),
    }
});
