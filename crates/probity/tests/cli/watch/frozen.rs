//! Version 1 of the state still opens. Never edit its fixture: a change to what is saved needs a migration.

use super::{ONCE, Reader};
use crate::sandbox::{Sandbox, copy_folder, repository};

fn fixture() -> Sandbox {
    let sandbox = Sandbox::new();
    copy_folder(&repository().join("crates/probity/tests/fixtures/watch-v1"), &sandbox.path(""));
    sandbox
}

#[test]
fn a_watch_goes_on_from_a_state_of_version_1() {
    let (sandbox, mut reader) = (fixture(), Reader::default());
    reader.read(&sandbox.read("told.jsonl"));
    assert_eq!(reader.standing, Reader::of_report(&sandbox.run("check --format json --state state")));
    let told_before = reader.told.len();
    reader.read(&sandbox.run(&format!("{ONCE} --sample 1 log.jsonl")).out);
    assert_eq!(reader.standing, Reader::of_report(&sandbox.run("check --format json --sample 1 log.jsonl")));
    assert!(told_before > 3 && reader.told.len() > told_before);
}

#[test]
fn a_journal_of_version_1_is_replayed() {
    let (sandbox, mut reader) = (fixture(), Reader::default());
    reader.read(&sandbox.read("told-live.jsonl"));
    assert_eq!(reader.standing, Reader::of_report(&sandbox.run("check --format json --state killed")));
    assert!(reader.told.last().unwrap()["finding"]["rule"] == "use-purpose");
}
