//! Tests of evidence.

mod checking;
mod extracts;
mod frozen;
mod properties;
pub mod random;
mod sealing;
#[cfg(unix)]
mod survival;

use crate::sandbox::{Run, Sandbox};

const SEAL: &str = "seal --key acme.key log.jsonl";
const VERIFY: &str = "verify --key acme.pub log.jsonl";

/// With `policy.toml`, the keys `acme`, and `log.jsonl` sealed.
fn sealed(policy: &str, log: impl AsRef<[u8]>) -> Sandbox {
    let sandbox = Sandbox::with(policy, log);
    assert_says(&sandbox.run("keygen acme"), 0, "acme.pub");
    assert_says(&sandbox.run(SEAL), 0, "its first seal");
    sandbox
}

fn append(sandbox: &Sandbox, text: &str) {
    let mut log = std::fs::File::options().append(true).open(sandbox.path("log.jsonl")).unwrap();
    std::io::Write::write_all(&mut log, text.as_bytes()).unwrap();
}

/// A log of `count` collections that any policy allows.
fn collections(count: usize) -> String {
    (1..=count).map(|n| crate::sandbox::event(1, "collect", &format!(r#""subject":"u{n}","type":"t""#))).collect()
}

#[track_caller]
fn assert_says(run: &Run, status: i32, words: &str) {
    assert!(run.status == status && (run.out.contains(words) || run.err.contains(words)), "expected {words}: {run:?}");
}
