//! How long a decision lasts.

use serde_json::{Value, json};

use crate::sandbox::{ANY_TYPE, Run, Sandbox, copy_folder, event, repository};

const SUBJECT: &str = r#""subject":"ann""#;

/// A bill whose retention only a person can judge.
pub fn unpaid_bill() -> Sandbox {
    let policy = format!("{ANY_TYPE}delete.retention = {{ manual = 'until it is settled' }}");
    Sandbox::with(&policy, event(2, "collect", r#""subject":"ann","type":"bill","ref":"db/1""#))
}

/// An erasure that a legal hold has kept open past its deadline of 4 January.
fn held_erasure() -> Sandbox {
    let log = [
        event(1, "collect", r#""subject":"ann","type":"email""#),
        event(2, "delete_request", SUBJECT),
        event(3, "hold", SUBJECT),
        event(6, "own", SUBJECT),
    ];
    Sandbox::with(&format!("{ANY_TYPE}requests.within = '2d'\ndelete.after_hold = '5d'"), log.concat())
}

fn decide(sandbox: &Sandbox, answer: &str, flags: &str) {
    let run = sandbox.pipe(&format!("review --by dpo log.jsonl {flags}"), format!("{answer}\nseen\n"));
    assert!(run.out.contains("Recorded 1 decision"), "{run:?}");
}

fn check(sandbox: &Sandbox, arguments: &str) -> Run {
    sandbox.run(&format!("check --decisions decisions.jsonl --format json {arguments}"))
}

fn status_and_lapse(sandbox: &Sandbox, arguments: &str) -> (i32, Value) {
    let run = check(sandbox, arguments);
    (run.status, run.json()["findings"][0]["decision"]["lapsed"].clone())
}

#[test]
fn a_decision_lapses_when_the_deadline_changes_and_is_asked_for_again() {
    let sandbox = held_erasure();
    decide(&sandbox, "c", "");
    sandbox.write("more.jsonl", event(7, "release", SUBJECT) + &event(8, "hold", SUBJECT) + &event(20, "own", SUBJECT));
    let cause = json!("the deadline is no longer 2026-01-04T00:00:00Z");
    assert_eq!(status_and_lapse(&sandbox, "log.jsonl more.jsonl"), (3, cause));
    for format in ["text", "html", "sarif", "csv"] {
        let report =
            sandbox.run(&format!("check --decisions decisions.jsonl --format {format} log.jsonl more.jsonl")).out;
        let report = report.split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(report.contains("has lapsed because the deadline is no longer 2026-01-04"), "{report}");
    }
    decide(&sandbox, "c", "more.jsonl");
    assert_eq!(status_and_lapse(&sandbox, "log.jsonl more.jsonl"), (0, Value::Null));
}

#[test]
fn either_ruling_lapses_when_the_evidence_changes_but_not_when_its_lines_move() {
    for (answer, status) in [("c", 0), ("u", 1)] {
        let sandbox = unpaid_bill();
        let copy = |day| event(day, "copy", r#""ref":"db/1","to_ref":"backup/1""#);
        let collected = sandbox.read("log.jsonl");
        sandbox.write("log.jsonl", collected.clone() + &copy(3));
        decide(&sandbox, answer, "");
        sandbox
            .write("a.jsonl", event(1, "own", SUBJECT) + &collected)
            .write("b.jsonl", copy(3))
            .write("c.jsonl", copy(4));
        assert_eq!(status_and_lapse(&sandbox, "b.jsonl a.jsonl"), (status, Value::Null));
        let cause = json!("there is new evidence, from 2026-01-04T00:00:00Z");
        assert_eq!(status_and_lapse(&sandbox, "a.jsonl c.jsonl"), (3, cause));
        let cause = json!("the evidence from 2026-01-03T00:00:00Z no longer bears on the finding");
        assert_eq!(status_and_lapse(&sandbox, "a.jsonl"), (3, cause));
    }
}

#[test]
fn a_clearance_of_what_is_still_held_lasts_a_year_or_until_the_time_given() {
    for (flags, last_day, end) in [("", "2027-01-01", "2027-01-02"), ("--until 2026-03-01", "2026-02-28", "2026-03-01")]
    {
        let sandbox = unpaid_bill();
        decide(&sandbox, "c", flags);
        assert!(!sandbox.read("decisions.jsonl").contains("ann"));
        assert_eq!(status_and_lapse(&sandbox, &format!("log.jsonl --as-of {last_day}")), (0, Value::Null));
        let cause = json!(format!("it ran only until {end}T00:00:00Z, and the matter is still open"));
        assert_eq!(status_and_lapse(&sandbox, &format!("log.jsonl --as-of {end}")), (3, cause));
    }
    let sandbox = unpaid_bill();
    sandbox
        .run("review --by dpo log.jsonl --until 2026-01-02")
        .assert_refused(&["--until", "not after the instant judged"]);
    sandbox.run("review --by dpo log.jsonl --until soon").assert_refused(&["--until"]);
}

#[test]
fn a_clearance_of_a_past_act_and_an_upholding_do_not_expire() {
    let emergency = Sandbox::with(ANY_TYPE, event(1, "break_glass", r#""subject":"ann","kind":"fraud""#));
    for (sandbox, answer, status) in [(emergency, "c", 0), (unpaid_bill(), "u", 1)] {
        decide(&sandbox, answer, "--until 2026-02-01");
        assert_eq!(status_and_lapse(&sandbox, "log.jsonl --as-of 2040-01-01"), (status, Value::Null));
    }
}

#[test]
fn an_upheld_finding_outlasts_its_log_until_it_is_cleared() {
    let sandbox = unpaid_bill();
    let id = sandbox.run("check --format json log.jsonl").findings(&["id"]).remove(0);
    decide(&sandbox, "u", "");
    sandbox.write("late.jsonl", event(20, "delete", SUBJECT));
    for logs in ["log.jsonl late.jsonl", "late.jsonl"] {
        let run = check(&sandbox, logs);
        let fields = ["id", "verdict", "rule", "file", "line", "subject", "type"];
        assert_eq!(
            (run.status, run.findings(&fields)),
            (1, vec![format!("{id} violation retention log.jsonl 1 ann bill")])
        );
        for format in ["text", "html", "sarif", "csv"] {
            let run = sandbox.run(&format!("check --decisions decisions.jsonl --format {format} {logs}"));
            assert!(
                run.status == 1 && run.out.contains("log.jsonl") && !run.out.contains("names no finding"),
                "{run:?}"
            );
        }
    }
    let before = check(&sandbox, "late.jsonl").findings(&["message"]);
    assert_eq!(sandbox.run(&format!("review --by dpo late.jsonl --uphold {id}")).status, 0);
    assert_eq!(check(&sandbox, "late.jsonl").findings(&["message"]), before);
    assert_eq!(sandbox.run(&format!("review --by dpo late.jsonl --clear {id}")).status, 0);
    assert_eq!(check(&sandbox, "late.jsonl").status, 0);
    // Should the log give it again as still held, that clearance has the usual end.
    assert_eq!(
        ["2027-01-19", "2027-01-20"].map(|day| check(&sandbox, &format!("log.jsonl --as-of {day}")).status),
        [0, 3]
    );
}

#[test]
fn an_upheld_finding_is_no_violation_before_it_arose_and_stays_one_when_its_deadline_moves() {
    let sandbox = held_erasure();
    decide(&sandbox, "u", "");
    sandbox.write("more.jsonl", event(7, "release", SUBJECT) + &event(9, "delete", SUBJECT));
    for (day, verdicts) in [(1, ""), (3, "pending"), (6, "violation"), (8, "violation"), (9, "violation")] {
        let run = check(&sandbox, &format!("log.jsonl more.jsonl --as-of 2026-01-0{day}"));
        assert_eq!(run.findings(&["verdict"]).concat(), verdicts, "day {day}");
    }
    sandbox.write("policy.toml", sandbox.read("policy.toml") + "\n[rules]\nerasure-deadline = 'off'");
    assert_eq!(check(&sandbox, "log.jsonl more.jsonl").status, 0);
}

#[test]
fn an_upheld_record_that_could_not_be_read_outlasts_its_mending() {
    let sandbox = Sandbox::with(ANY_TYPE, event(1, "own", SUBJECT) + "{\n");
    decide(&sandbox, "u", "--skip-invalid");
    let run = check(sandbox.write("log.jsonl", event(1, "own", SUBJECT)), "log.jsonl");
    assert_eq!(run.findings(&["verdict", "rule", "time"]), ["violation unreadable-record null"]);
    sandbox
        .write("decisions.jsonl", sandbox.read("decisions.jsonl").replace("unreadable-record", "of-a-later-release"));
    check(&sandbox, "log.jsonl").assert_refused(&["decisions.jsonl:1", "names no rule"]);
}

#[test]
fn a_decision_that_records_no_basis_never_lapses() {
    let sandbox = unpaid_bill();
    let id = sandbox.run("check --format json log.jsonl").findings(&["id"]).remove(0);
    let old = json!({"version": 1, "finding": id, "decision": "cleared", "by": "dpo", "time": "2026-01-05T09:00:00Z"});
    sandbox
        .write("decisions.jsonl", old.to_string())
        .write("more.jsonl", event(3, "copy", r#""ref":"db/1","to_ref":"b""#));
    assert_eq!(status_and_lapse(&sandbox, "log.jsonl more.jsonl --as-of 2040-01-01"), (0, Value::Null));
}

#[test]
fn frozen_decisions_with_a_basis_still_apply_lapse_and_outlast() {
    let sandbox = Sandbox::new();
    copy_folder(&repository().join("crates/probity/tests/fixtures/v1"), &sandbox.path(""));
    let verdicts = |flags: &str| {
        let files = "--policy bills.toml --decisions bills-decisions.jsonl bills.jsonl";
        sandbox.run(&format!("check --format json {files} {flags}")).findings(&["subject", "verdict"])
    };
    assert_eq!(verdicts(""), ["kept cleared", "copied review", "deleted violation"]);
    assert_eq!(verdicts("--as-of 2027-01-01"), ["kept review", "copied review", "deleted violation"]);
}
