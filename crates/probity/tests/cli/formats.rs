//! Files and reports of each released format still mean what they meant.

use serde_json::Value;

use crate::sandbox::{Sandbox, copy_folder, repository};

/// Whether `now` has all that `then` had. Fields may be added, and wording may change.
fn keeps(now: &Value, then: &Value) -> bool {
    match (now, then) {
        (Value::Object(now), Value::Object(then)) => then.iter().all(|(key, then)| {
            now.get(key).is_some_and(|now| ["message", "advice", "note"].contains(&key.as_str()) || keeps(now, then))
        }),
        (Value::Array(now), Value::Array(then)) => {
            now.len() == then.len() && now.iter().zip(then).all(|(a, b)| keeps(a, b))
        }
        _ => now == then,
    }
}

#[test]
fn version_1_gives_its_frozen_report() {
    let sandbox = Sandbox::new();
    copy_folder(&repository().join("crates/probity/tests/fixtures/v1"), &sandbox.path(""));
    let report = sandbox.run("check --format json log.jsonl").json();
    assert!(keeps(&report, &serde_json::from_str(&sandbox.read("report.json")).unwrap()), "{report:#}");
}

#[test]
fn a_version_1_mapping_gives_its_frozen_events() {
    let sandbox = Sandbox::new();
    copy_folder(&repository().join("crates/probity/tests/fixtures/v1"), &sandbox.path(""));
    let run = sandbox.run("convert --map mapping.toml mapped-source.json");
    assert_eq!(run.out, sandbox.read("mapped-events.jsonl"), "{}", run.err);
    assert!(run.err.contains("mapped-source.json:6: a purge names nobody"), "{}", run.err);
}

#[test]
fn version_1_obligations_taxonomies_and_decisions_give_their_frozen_report() {
    let sandbox = Sandbox::new();
    copy_folder(&repository().join("crates/probity/tests/fixtures/v1"), &sandbox.path(""));
    let report =
        sandbox.run("check --format json --policy duties.toml --decisions decisions.jsonl duties.jsonl").json();
    assert!(keeps(&report, &serde_json::from_str(&sandbox.read("duties.json")).unwrap()), "{report:#}");
}
