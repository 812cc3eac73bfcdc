//! A promise is a rule like any other.

use probity::{Options, Policy};

use super::CLINIC;
use crate::sandbox::Sandbox;
use crate::workbench::client::Served;

#[test]
fn the_clinic() {
    let sandbox = Sandbox::new();
    let printed = ["check", "explain --subject p1", "checklist"].map(|it| sandbox.run(&format!("{it} {CLINIC}")).out);
    let described = sandbox.run("describe --format text --policy examples/clinic/policy.toml").out;
    insta::assert_snapshot!("clinic", printed.join("\n") + "\n" + &described);
}

#[test]
fn one_can_be_picked_or_switched_off() {
    let sandbox = Sandbox::new();
    let rules = |flags: &str| sandbox.run(&format!("check --format json {flags} {CLINIC}")).findings(&["rule"]);
    assert_eq!(rules("--rule promise.no-browsing"), ["promise.no-browsing"]);
    sandbox.run(&format!("check --rule promise.in-car {CLINIC}")).assert_refused(&["promise.in-care"]);
    let policy = sandbox.read("examples/clinic/policy.toml");
    sandbox.write("examples/clinic/policy.toml", format!("{policy}[rules]\n'promise.in-care' = 'off'"));
    assert_eq!(rules(""), ["promise.no-browsing", "promise.report-breach"]);
    sandbox.write("examples/clinic/policy.toml", format!("{policy}[rules]\n'promise.in-car' = 'off'"));
    sandbox.run(&format!("check {CLINIC}")).assert_refused(&["policy.toml:", "promise.in-care"]);
}

#[test]
fn its_findings_can_be_decided_and_put_in_a_baseline() {
    let sandbox = Sandbox::new();
    let report = sandbox.run(&format!("check --format json {CLINIC}"));
    sandbox.write("old.json", &report.out);
    assert_eq!((report.status, sandbox.run(&format!("check --baseline old.json {CLINIC}")).status), (1, 0));
    let ids = report.findings(&["id"]);
    assert_eq!(sandbox.run(&format!("review --by dpo --clear {} {CLINIC}", ids[1])).status, 0);
    let decided = sandbox.run(&format!("check --format json --decisions decisions.jsonl {CLINIC}"));
    assert_eq!(decided.findings(&["verdict"]), ["violation", "cleared", "pending"]);
}

#[test]
fn every_format_has_its_words_and_its_key() {
    let sandbox = Sandbox::new();
    for format in ["text", "json", "csv", "sarif", "html"] {
        let run = sandbox.run(&format!("check --format {format} {CLINIC}"));
        let has = |words| run.out.contains(words);
        assert!(run.status == 1 && has("promise.report-breach") && has("2026-004") && has("72 hours"), "{run:?}");
    }
    let report = sandbox.run(&format!("check --format json {CLINIC}"));
    assert_eq!(report.json()["findings"][0]["key"], serde_json::json!({"subject": "p1", "by": "ann"}));
    let page = Served::start(&sandbox, CLINIC).words(&format!("finding?id={}", report.findings(&["id"])[2]));
    assert!(page.contains("2026-004") && page.contains("within 72 hours"), "{page}");
}

#[test]
fn the_library_gives_the_key() {
    let sandbox = Sandbox::new();
    let policy = Policy::load(sandbox.path("examples/clinic/policy.toml")).unwrap();
    let report = probity::check(&policy, &[sandbox.path("examples/clinic/log.jsonl")], &Options::new()).unwrap();
    let finding = report.findings().next().unwrap();
    assert_eq!(finding.rule(), "promise.in-care");
    assert_eq!(Vec::from_iter(finding.key().unwrap()), [("subject", "p1"), ("by", "ann")]);
}

#[test]
fn an_example_that_fails_is_shown_with_what_was_found() {
    let sandbox = Sandbox::new();
    let policy = sandbox.read("examples/clinic/policy.toml");
    let run = sandbox.write("policy.toml", policy.replace(r#""broken""#, r#""kept""#)).run("check --examples");
    assert!(run.status == 1 && run.out.contains("FAILED") && run.out.contains("policy.toml:31"), "{run:?}");
    sandbox.write("policy.toml", policy.replace(r#""event":"discharge""#, r#""event":"discharged""#));
    sandbox.run("check --examples").assert_refused(&["policy.toml:30", "discharge"]);
}
