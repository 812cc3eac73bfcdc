//! Version 1 of keys, seals, extracts and pseudonyms. The private key is for these tests alone.

use super::assert_says;
use crate::sandbox::{Sandbox, copy_folder, repository};

fn fixtures() -> Sandbox {
    let sandbox = Sandbox::new();
    copy_folder(&repository().join("crates/probity/tests/fixtures/v1"), &sandbox.path(""));
    sandbox
}

#[test]
fn frozen_seals_and_extracts_verify() {
    let sandbox = fixtures();
    assert_says(&sandbox.run("verify --key test-only.pub --since earlier.seal sealed.jsonl"), 0, "VERIFIED");
    assert_says(&sandbox.run("verify --key test-only.pub extract.jsonl"), 3, "rewritten");
    sandbox.write("sealed.jsonl", sandbox.read("sealed.jsonl").replacen('\n', "\n\n", 1));
    assert_says(&sandbox.run("verify --key test-only.pub sealed.jsonl"), 1, "sealed.jsonl:2: ");
}

#[test]
fn a_frozen_key_gives_the_same_seal_and_pseudonyms() {
    let sandbox = fixtures();
    let seal = sandbox.read("sealed.jsonl.seal");
    sandbox.write("sealed.jsonl.seal", sandbox.read("earlier.seal")).run("seal --key test-only.key sealed.jsonl");
    assert_eq!(sandbox.read("sealed.jsonl.seal"), seal);
    assert_eq!(sandbox.run("pseudonymise --key test-only.key sealed.jsonl").out, sandbox.read("pseudonymised.jsonl"));
}
