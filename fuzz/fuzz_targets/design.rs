//! No design panics its parser, or the check against a policy.

#![no_main]

use std::sync::LazyLock;

use probity_design::{Design, conform};
use probity_fuzz::text_files;
use probity_model::PolicyFile;

const POLICY_TEXT: &str = r#"
version = 1

[policy.health]
types = ["pulse", "name"]
declare = true
collect = { purposes = ["care"], consent = true, minimal = true }
use = { purposes = ["care"], consent = true }
store = { places = ["vault"], hidden = true, review = { every = "1y" } }
forward = { to = ["lab"], consent = true }
delete = { retention = "2y" }

[[unlinkable]]
entity = "clinic"
types = ["pulse", "name"]
"#;

static POLICY: LazyLock<PolicyFile> = LazyLock::new(|| PolicyFile::parse("policy", POLICY_TEXT).unwrap());

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Err(error) = Design::parse(text_files(text)).and_then(|design| conform(&design, &POLICY)) {
        assert!(!error.to_string().is_empty());
    }
});
