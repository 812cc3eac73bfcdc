//! No key, seal or extract panics its reader, and a seal that is read prints as text that reads the same.

#![no_main]

use std::sync::LazyLock;

use probity_seal::{Note, PrivateKey, PublicKey, Scan, Seal, extract};

const KEY_TEXT: &str = include_str!("../../crates/probity/tests/fixtures/v1/test-only.pub");

static KEY: LazyLock<PublicKey> = LazyLock::new(|| PublicKey::parse(KEY_TEXT).unwrap());

libfuzzer_sys::fuzz_target!(|text: &str| {
    let _ = PublicKey::parse(text);
    let _ = PrivateKey::parse(text);
    let _ = extract::format::verify(text, &KEY);
    let (seal, parts) = text.split_once("\n====\n").unwrap_or((text, ""));
    if let Ok(note) = Note::parse(seal) {
        let _ = note.open(&KEY);
        assert_eq!(Note::parse(&note.to_string()).unwrap().unverified(), note.unverified());
        let mut scan = Scan::new(Some(Seal::new(note.unverified().clone(), parts)));
        scan.update(b"one\ntwo\nthree");
        let _ = scan.compare();
    }
});
