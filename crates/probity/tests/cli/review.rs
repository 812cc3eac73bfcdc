//! An auditor's decisions.

use std::io::{BufRead, BufReader, Write};

use crate::sandbox::{ANY_TYPE, SHOP, Sandbox, event};

fn verdicts(sandbox: &Sandbox) -> Vec<String> {
    sandbox.run(&format!("check --format json --decisions decisions.jsonl {SHOP}")).findings(&["verdict"])
}

#[test]
fn answers_are_recorded_and_a_later_run_asks_only_about_the_rest() {
    let sandbox = Sandbox::new();
    let first = sandbox.pipe(&format!("review --by dpo {SHOP}"), "u\nno purpose found\ns\nc\ncase file seen\n");
    insta::assert_snapshot!("interview", first.out);
    assert_eq!(verdicts(&sandbox), ["violation", "violation", "violation", "review", "cleared", "pending"]);
    let second = sandbox.pipe(&format!("review --by dpo {SHOP}"), "c\n\n");
    assert!(second.out.starts_with("Finding 1 of 1: break-glass"), "{second:?}");
    assert_eq!(sandbox.run(&format!("review --by dpo {SHOP}")).out, "No finding awaits a decision.\n");
    let report = sandbox.run(&format!("check --decisions decisions.jsonl {SHOP}")).out;
    assert!(
        report.contains("3 violations, 1 pending, 2 cleared")
            && report.contains("upheld by dpo")
            && report.contains("case file seen")
    );
}

#[test]
fn a_killed_review_keeps_what_was_decided() {
    let sandbox = Sandbox::new();
    let mut child = sandbox.command(&format!("review --by dpo {SHOP}")).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(b"c\nfine\n").unwrap();
    let mut lines = BufReader::new(child.stdout.as_mut().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().starts_with("Finding 2 of 3")));
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!(verdicts(&sandbox)[2..5], ["cleared", "review", "review"]);
}

#[test]
fn no_decision_clears_a_violation() {
    let sandbox = Sandbox::new();
    let ids = sandbox.run(&format!("check --format json {SHOP}")).findings(&["id"]);
    sandbox
        .run(&format!("review --by dpo --clear {} --clear {} {SHOP}", ids[2], ids[0]))
        .assert_refused(&["no decision can change it"]);
    assert!(!sandbox.path("decisions.jsonl").exists());

    let forged =
        |id| format!(r#"{{"version":1,"finding":"{id}","decision":"cleared","by":"x","time":"2026-01-01T00:00:00Z"}}"#);
    sandbox.write("decisions.jsonl", forged(ids[0].as_str()) + "\n" + &forged("0123456789abcdef"));
    let run = sandbox.run(&format!("check --decisions decisions.jsonl {SHOP}"));
    assert!(run.status == 1 && run.out.contains("has no effect") && run.out.contains("1 names no finding"), "{run:?}");

    for ruling in ["--uphold", "--clear"] {
        assert_eq!(sandbox.run(&format!("review --by dpo {ruling} {} {SHOP}", ids[2])).status, 0);
    }
    assert_eq!(verdicts(&sandbox)[..3], ["violation", "violation", "cleared"]);
}

#[test]
fn a_bad_decisions_file_or_answer_is_refused() {
    let sandbox = Sandbox::new();
    let check = format!("check --decisions decisions.jsonl {SHOP}");
    sandbox.run(&check).assert_refused(&["decisions.jsonl", "cannot be read"]);
    assert_eq!(sandbox.pipe(&format!("review --by dpo {SHOP}"), "yes\nc\nnote\n").status, 2);
    assert!(!sandbox.path("decisions.jsonl").exists());
    sandbox
        .write("decisions.jsonl", "\n{\"version\":1,\"finding\":\"0123")
        .run(&check)
        .assert_refused(&["decisions.jsonl:2"]);
}

#[test]
fn a_sample_depends_on_its_seed_alone_and_its_decisions_outlast_it() {
    let uses = (0..200).map(|n| event(2, "use", &format!(r#""ref":"r","reason":"ticket {n}""#)));
    let mut lines: Vec<_> =
        [event(1, "collect", r#""subject":"s","type":"t","ref":"r""#)].into_iter().chain(uses).collect();
    let sandbox = Sandbox::with(ANY_TYPE, lines.concat());
    lines.reverse();
    sandbox.write("reversed.jsonl", lines.concat());
    let draw = |arguments: &str| {
        let mut reasons = sandbox.run(&format!("check --format json {arguments}")).findings(&["reason"]);
        reasons.sort();
        reasons
    };
    let sample = draw("--sample 5 --seed 7 log.jsonl");
    assert_eq!(sample.len(), 5);
    assert_eq!(draw("--sample 5 --seed 7 reversed.jsonl"), sample);
    assert_ne!(draw("--sample 5 --seed 8 log.jsonl"), sample);
    assert_eq!(draw("--sample 500 log.jsonl").len(), 200);

    sandbox.pipe("review --by dpo --sample 5 --seed 7 log.jsonl", "u\nunrelated\nq\n");
    let run = sandbox.run("check --format json --decisions decisions.jsonl log.jsonl");
    assert_eq!((run.status, run.findings(&["rule", "verdict"])), (1, vec!["spot-check violation".to_owned()]));
}
