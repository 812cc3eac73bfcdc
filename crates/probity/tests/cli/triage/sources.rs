//! What each source covers.

use serde_json::json;

use super::{for_each_of, log};
use crate::sandbox::{ANY_TYPE, Sandbox};

/// The mailer stops early, the desk starts late, and only `p0` is in the table of identities.
pub fn project() -> Sandbox {
    let sandbox = Sandbox::new();
    let sources =
        ["shop", "mailer", "desk"].map(|name| format!("[[source]]\nname = '{name}'\nlogs = ['{name}.jsonl']\n"));
    let identities = "[[identities]]\nlogs = ['users.csv']\nnames = ['{id}', '{email}']";
    let activity: String = (1..=30).map(|day| log(&format!("{day} active p1"))).collect();
    sandbox
        .write("probity.toml", format!("version = 1\n{}{identities}", sources.concat()))
        .write("policy.toml", format!("{ANY_TYPE}requests.within = '2d'\ndeclare = ['collect']"))
        .write("users.csv", "id,email\np0,ann@example.org\np9,zoe@example.org\n")
        .write("shop.jsonl", for_each_of(3, "1 collect @") + &activity)
        .write("mailer.jsonl", log("1 use Ann@example.org; 2 use ann@example.org; 3 use p2"))
        .write("desk.jsonl", log("25 delete_request ann@example.org"));
    sandbox
}

#[test]
fn a_project_shows_each_source_and_the_time_that_it_misses() {
    let sandbox = project();
    let text = sandbox.run("check").out;
    let expected = "\
Source    shop: 2026-01-01 to 2026-01-30, 3 people (2 in no table of identities)
          30 active, 3 collect
Source    mailer: 2026-01-01 to 2026-01-03, 2 people (1 in no table of identities)
          3 use
          It ends 27 days before the instant judged.
Source    desk: 2026-01-25 to 2026-01-25, 1 person
          1 delete_request
          It starts 24 days after the other sources.
Policy";
    assert!(text.contains(expected), "{text}");
    assert!(sandbox.run("check --format html").out.contains("It ends 27 days before the instant judged."));
    let report = sandbox.run("check --format json").json();
    assert_eq!((&report["project"], &report["naming_gaps"]), (&json!("probity.toml"), &json!([])));
    let mailer = json!({"name": "mailer", "files": ["mailer.jsonl"], "first": "2026-01-01T00:00:00Z",
        "last": "2026-01-03T00:00:00Z", "events": {"use": 3}, "skipped_records": 0, "subjects": 2, "unknown_subjects": 1});
    assert_eq!(report["sources"][1], mailer);
}

#[test]
fn a_naming_gap_stands_above_the_findings() {
    let sandbox = project();
    sandbox.write("desk.jsonl", log("25 delete_request ticket-1; 26 delete_request ticket-2; 26 access_request p1"));
    let report = sandbox.run("check --format json").json();
    assert_eq!(report["naming_gaps"][0]["source"], "desk");
    for (format, warning) in [("text", "Warning   "), ("html", "The findings may be wrong")] {
        let out = sandbox.run(&format!("check --format {format}")).out;
        assert!(out.find(warning).unwrap() < out.find("To do today").unwrap(), "{out}");
    }
}

#[test]
fn advice_in_a_project_names_a_key_and_not_a_flag() {
    let sandbox = project();
    sandbox.write("desk.jsonl", log("25 use stranger").replace("00:00:00Z", "09:00:00"));
    for format in ["text", "html", "csv"] {
        let out = sandbox.run(&format!("check --format {format}")).out;
        assert!(out.contains("preexisting = true") && out.contains("assume"), "{out}");
        assert!(!out.contains("--preexisting") && !out.contains("--assume"), "{out}");
    }
}

#[test]
fn plain_logs_are_one_source_which_the_log_line_describes() {
    let sandbox = Sandbox::with(ANY_TYPE, log("1 collect ann"));
    let text = sandbox.write("more.jsonl", log("2 use ann; 3 use ann")).run("check log.jsonl more.jsonl").out;
    assert!(text.contains("3 events, 2026-01-01 to 2026-01-03\n          2 use, 1 collect\nPolicy"), "{text}");
}
