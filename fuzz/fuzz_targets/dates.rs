//! No time panics the reader, and one that is read prints as text that reads the same.

#![no_main]

use std::sync::LazyLock;

use probity_input::parse_line;
use probity_model::{Batch, PolicyFile, Time};

static POLICY: LazyLock<PolicyFile> = LazyLock::new(|| PolicyFile::parse("policy", "version = 1\n[policy.p]").unwrap());

fn read(time: &str) -> Option<Time> {
    let (line, mut batch) = (format!(r#"{{"time":"{time}","event":"use","ref":"r"}}"#), Batch::default());
    parse_line(line.as_bytes(), 0, 1, &POLICY, &mut batch).ok()?;
    batch.get(0).map(|event| event.mark.time)
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Some(time) = read(text) {
        assert_eq!(read(&time.to_string()), Some(time));
    }
});
