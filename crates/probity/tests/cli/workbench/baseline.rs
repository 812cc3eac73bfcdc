//! `--baseline`.

use serde_json::json;

use super::{METER, assert_has, words};
use crate::sandbox::{SHOP, Sandbox, event};

#[test]
fn known_findings_pass_but_no_report_calls_that_compliant() {
    let sandbox = Sandbox::new();
    for command in [format!("check {SHOP}"), format!("conform {METER}")] {
        assert_eq!(sandbox.run(&format!("{command} --output old.json")).status, 1);
        let run = |format: &str| {
            let run = sandbox.run(&format!("{command} --baseline old.json --format {format}"));
            assert!(run.status == 0 && !run.out.to_lowercase().contains("compliant"), "{run:?}");
            run
        };
        assert_has(&run("text").out, &["VIOLATION", "old.json: nothing new"]);
        assert_has(&words(&run("html").out), &["Violation : the", "nothing new"]);
        assert!(run("csv").out.lines().skip(1).all(|row| row.trim_end_matches(",\"\"").ends_with("\"known\"")));
        assert_eq!(run("sarif").json()["runs"][0]["results"][0]["baselineState"], "unchanged");
        let mut report = run("json").json();
        assert_eq!(report.as_object_mut().unwrap().remove("baseline").unwrap()["new"], json!([]));
        assert_eq!(report, sandbox.run(&format!("{command} --format json")).json());
    }
}

#[test]
fn only_a_new_finding_fails_and_moved_lines_are_not_new() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("check {SHOP} --output old.json"));
    let check = |fields: &str, format: &str| {
        let added = format!("{{\"time\":\"2025-04-09T00:00:00Z\",\"event\":\"use\",\"ref\":\"cards/103\"{fields}}}\n");
        sandbox.write("log.jsonl", added + &sandbox.read("examples/shop/log.jsonl"));
        sandbox.run(&format!("check -p examples/shop/policy.toml log.jsonl --baseline old.json --format {format}"))
    };
    assert_eq!(
        [r#","purpose":"tax""#, "", r#","purpose":"ads""#].map(|fields| check(fields, "text").status),
        [0, 3, 1]
    );
    let text = check(r#","purpose":"ads""#, "text").out;
    assert!(
        text.contains("\"ads\"") && text.contains("new: 1 violation; 6 known, 0 gone") && !text.contains("nightly"),
        "{text}"
    );
    let sarif = check(r#","purpose":"ads""#, "sarif").json();
    assert_eq!(sarif["runs"][0]["results"][0]["baselineState"], "new");
}

#[test]
fn a_finding_that_got_worse_is_new_and_one_that_got_better_is_not() {
    let log = event(1, "collect", r#""subject":"s","type":"t""#) + &event(2, "delete_request", r#""subject":"s""#);
    let sandbox = Sandbox::with("version = 1\n[policy.p]\ntypes = ['t']\nrequests = { within = '5d' }", log);
    sandbox.run("check log.jsonl --output pending.json");
    sandbox.run("check log.jsonl --as-of 2026-02-01 --output overdue.json");
    let worse = sandbox.run("check log.jsonl --as-of 2026-02-01 --baseline pending.json --format json");
    assert!(sandbox.read("pending.json").contains(&worse.findings(&["id"])[0]));
    assert_eq!((worse.status, &worse.json()["baseline"]["new"]), (1, &json!(worse.findings(&["id"]))));
    assert_eq!(sandbox.run("check log.jsonl --as-of 2026-03-01 --baseline overdue.json").status, 0);
    assert_has(&sandbox.run("check log.jsonl --baseline overdue.json").out, &["nothing new; 1 known"]);
}

#[test]
fn an_upheld_finding_is_new_and_so_is_one_that_is_no_longer_cleared() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("check {SHOP} --output open.json"));
    sandbox.pipe(&format!("review --by dpo {SHOP}"), "u\n\nc\n\nq\n");
    let decided =
        sandbox.run(&format!("check {SHOP} --decisions decisions.jsonl --baseline open.json --output decided.json"));
    assert_eq!(decided.status, 1);
    assert_eq!(sandbox.run(&format!("check {SHOP} --baseline decided.json")).status, 3);
}

#[test]
fn a_statement_that_gains_a_forbidden_purpose_is_new() {
    let design = |purposes: &str| {
        let start = "controller shop\nsubject user\nuser owns email\nshop collects email from user for orders";
        format!("{start}\nshop uses email for {purposes}\n")
    };
    let sandbox = Sandbox::with("version = 1\n[policy.p]\ntypes = ['email']\nuse = { purposes = ['orders'] }", "");
    assert_eq!(sandbox.write("d.arch", design("ads")).run("conform d.arch --output old.json").status, 1);
    assert_eq!(
        sandbox.write("d.arch", format!("\n\n{}", design("ads"))).run("conform d.arch --baseline old.json").status,
        0
    );
    let run = sandbox.write("d.arch", design("ads, resale")).run("conform d.arch --baseline old.json");
    assert!(run.status == 1 && run.out.contains("new violation  d.arch:5  use-purpose"), "{run:?}");
}

#[test]
fn what_is_not_a_report_of_this_command_is_refused() {
    let sandbox = Sandbox::new();
    let check = format!("check {SHOP} --baseline old.json");
    sandbox.run(&check).assert_refused(&["old.json", "cannot be read"]);
    for (text, cause) in [
        ("", "old.json:1"),
        ("{\"version\":1,\n\"as_of\":0}", "old.json:2: missing field `findings`"),
        ("{\"version\":2,\"as_of\":0,\"findings\":[]}", "version 2"),
        (
            "{\"version\":1,\"findings\":[\n\n{\"id\":\"0123456789abcdef\",\"verdict\":\"fine\"}]}",
            "old.json:3: \"fine\" is not a verdict",
        ),
        (&sandbox.run(&format!("conform --format json {METER}")).out, "another command"),
    ] {
        sandbox.write("old.json", text).run(&check).assert_refused(&[cause]);
    }
    let with_mark = format!("\u{feff}{}", sandbox.run(&format!("check {SHOP} --format json")).out);
    assert_eq!(sandbox.write("old.json", with_mark).run(&check).status, 0);
}
