//! One `--once` after another.

use super::{ONCE, POLICY, Reader, append, collect, gists, misuse, notices};
use crate::sandbox::{Sandbox, event};

fn request(day: u8) -> String {
    event(day, "delete_request", r#""subject":"ann@example.org""#)
}

#[test]
fn a_duty_opens_falls_due_once_and_is_missed() {
    let sandbox = Sandbox::with(POLICY, collect(1, "ann@example.org") + &request(2));
    let at = |day: u8| sandbox.run(&format!("{ONCE} --as-of 2026-01-{day:02}T12:00:00Z log.jsonl"));
    assert_eq!(gists(&at(2)), ["opened erasure-deadline pending"]);
    assert_eq!(gists(&at(6)), ["due erasure-deadline pending"]);
    assert_eq!((gists(&at(7)).len(), at(7).status), (0, 0));
    assert_eq!(gists(&at(13)), ["changed erasure-deadline violation"]);
    let (warned, missed) = (notices(&at(14).out), at(22));
    assert_eq!(warned[0]["finding"]["deadline"], "2026-01-21T00:00:00Z");
    assert_eq!((missed.status, gists(&missed)), (1, vec!["opened retention violation".to_owned()]));
    assert_eq!(warned[0]["finding"]["id"], notices(&missed.out)[0]["finding"]["id"]);
    at(3).assert_refused(&["--as-of cannot go back", "--rebuild"]);
}

#[test]
fn a_duty_that_is_met_closes_and_leaves_no_name_behind() {
    let sandbox = Sandbox::with(POLICY, collect(1, "ann@example.org") + &request(2));
    sandbox.run(&format!("{ONCE} log.jsonl"));
    append(&sandbox, "log.jsonl", event(3, "delete", r#""subject":"ann@example.org""#));
    assert_eq!(gists(&sandbox.run(&format!("{ONCE} log.jsonl"))), ["closed erasure-deadline pending"]);
    for file in std::fs::read_dir(sandbox.path("state")).unwrap().map(|entry| entry.unwrap().path()) {
        assert!(!String::from_utf8_lossy(&std::fs::read(&file).unwrap()).contains("ann@"), "{file:?}");
    }
    // The request still counts, when data that was never logged turns up.
    append(&sandbox, "log.jsonl", event(20, "present", r#""subject":"ann@example.org","type":"phone""#));
    sandbox.run(&format!("{ONCE} log.jsonl"));
    let [saved, whole] = ["--state state", "log.jsonl"].map(|it| sandbox.run(&format!("check --format json {it}")));
    assert_eq!(saved.json()["findings"], whole.json()["findings"]);
}

#[test]
fn a_late_event_is_undecidable_until_a_rebuild() {
    let (sandbox, mut reader) = (Sandbox::with(POLICY, collect(1, "a") + &collect(5, "b")), Reader::default());
    sandbox.run(&format!("{ONCE} log.jsonl"));
    append(&sandbox, "log.jsonl", misuse(4, "a") + &collect(5, "c"));
    let late = sandbox.run(&format!("{ONCE} log.jsonl"));
    assert_eq!((late.status, gists(&late)), (3, vec!["opened late-event undecidable".to_owned()]));
    assert!(late.out.contains("--rebuild") && late.out.contains(r#""line":3"#));
    reader.read(&late.out);
    reader.read(&sandbox.run(&format!("{ONCE} --rebuild log.jsonl")).out);
    assert_eq!(reader.standing, Reader::of_report(&sandbox.run("check --format json log.jsonl")));

    sandbox.write("log.jsonl", collect(5, "c"));
    assert!(sandbox.run(&format!("{ONCE} --rebuild log.jsonl")).err.contains("fewer events"));
}

#[test]
fn an_event_from_the_future_waits_and_hurries_no_deadline() {
    let sandbox = Sandbox::with(POLICY, collect(1, "a") + &misuse(1, "a").replace("2026", "2999"));
    let run = sandbox.run(&format!("{ONCE} log.jsonl"));
    assert!(
        run.status == 0 && run.out.is_empty() && run.err.contains("log.jsonl:2: is dated in the future"),
        "{run:?}"
    );
    std::fs::remove_file(sandbox.path("log.jsonl")).unwrap();
    let then = sandbox.run("check --format json --state state --as-of 2999-02-01");
    assert_eq!(then.findings(&["rule"]), ["retention", "use-purpose"]);
}

#[test]
fn the_state_is_reported_on_in_every_format_and_with_decisions() {
    let sandbox = Sandbox::new();
    let (policy, log) = ("--policy examples/shop/policy.toml", "examples/shop/log.jsonl");
    let text = sandbox.run(&format!("watch --once --state state {policy} {log}"));
    insta::assert_snapshot!("shop", text.out);
    for format in ["text", "json", "csv", "sarif", "html"] {
        let [saved, whole] = ["--state state", &format!("{policy} {log}")]
            .map(|it| sandbox.run(&format!("check --format {format} {it}")));
        assert_eq!((saved.status, saved.out), (whole.status, whole.out));
    }
    let id = &sandbox.run("check --format json --state state").findings(&["id"])[2];
    sandbox.run(&format!("review --by dpo --clear {id} {policy} {log}"));
    let decided = sandbox.run(&format!("{ONCE} --decisions decisions.jsonl {policy} {log}"));
    assert!(matches!(&gists(&decided)[..], [only] if only.starts_with("changed") && only.ends_with("cleared")));
}

#[test]
fn a_project_is_watched_as_it_is_checked() {
    let (sandbox, project) = (Sandbox::new(), "--project examples/company/probity.toml --as-of 2026-12-01");
    let (mut reader, whole) = (Reader::default(), sandbox.run(&format!("check --format json {project}")));
    let first = sandbox.run(&format!("{ONCE} {project}"));
    reader.read(&first.out);
    assert_eq!((first.status, reader.standing), (whole.status, Reader::of_report(&whole)), "{}", first.err);
    assert_eq!(sandbox.run(&format!("{ONCE} {project}")).out, "");
    assert_eq!(sandbox.run("check --format json --state state").json()["sources"], whole.json()["sources"]);
}

#[test]
fn standard_input_is_a_new_log_at_each_run() {
    let sandbox = Sandbox::with(POLICY, "");
    assert_eq!(sandbox.pipe(&format!("{ONCE} -"), collect(1, "a").trim_end()).status, 0);
    // With no other log, it ends with its input.
    let run = sandbox.pipe("watch --format json --state state -", misuse(2, "a"));
    assert_eq!((run.status, gists(&run)), (1, vec!["opened use-purpose violation".to_owned()]));
}
