//! `extract`, and `verify` on its output.

use super::{append, assert_says, sealed};
use crate::sandbox::{ANY_TYPE, Run, Sandbox, event};

const EXTRACT: &str = "extract --subject ann log.jsonl";

fn log() -> String {
    let lines = [
        event(1, "collect", r#""subject":"ann","type":"t","ref":"db/1","trace":{"span":7}"#),
        event(1, "collect", r#""subject":"bob","type":"t","ref":"db/2""#),
        event(2, "use", r#""ref":"db/1","purpose":"billing""#),
        event(2, "delete", r#""ref":"db/1""#),
        event(20, "use", r#""ref":"db/2""#),
    ];
    lines.concat()
}

fn verify(sandbox: &Sandbox, extract: &str) -> Run {
    sandbox.write("ann.jsonl", extract).run("verify --key acme.pub ann.jsonl")
}

#[test]
fn an_extract_verifies_by_itself_whatever_ends_its_lines() {
    for log in [log(), format!("\u{feff}{}", log().replace('\n', " \r\n"))] {
        let sandbox = sealed(ANY_TYPE, log);
        let extract = sandbox.run(EXTRACT).out;
        let auditor = Sandbox::new();
        auditor.write("acme.pub", sandbox.read("acme.pub"));
        assert_says(&verify(&auditor, &extract), 0, "proves 3 of its 3 events");
        assert_says(&verify(&auditor, &format!("\u{feff}{}", extract.replace('\n', "\r\n"))), 0, "VERIFIED");
    }
}

#[test]
fn a_changed_extract_fails() {
    let sandbox = sealed(ANY_TYPE, log());
    let extract = sandbox.run(EXTRACT).out;
    let lines: Vec<_> = extract.split_inclusive('\n').collect();
    let forgeries = [
        (extract.replace("billing", "support"), 2),
        (extract.replace(r#""line":3"#, r#""line":2"#), 2),
        (extract.replacen("]}}", r#"]},"place":"x"}"#, 1), 1),
        (extract.replacen("]}}", r#"]},"place":{"a":1}}"#, 1), 1),
        // The sealed bytes, with a part moved out of the audit's sight.
        (extract.replace(r#"7},"extract":{"log":0,"#, r#"7,"extract":{"log":0,"end":"}","#), 1),
        ([lines[0], lines[2], lines[1], lines[3]].concat(), 3),
        ([lines[0], lines[1], lines[1], lines[3]].concat(), 3),
        ([lines[0], &event(1, "consent", r#""subject":"ann""#), lines[3]].concat(), 2),
        (extract.replace(r"\n5\n", r"\n6\n"), 4),
    ];
    for (forgery, line) in forgeries {
        assert_says(&verify(&sandbox, &forgery), 1, &format!("FAILED: ann.jsonl:{line}: "));
    }
    verify(&sandbox, &lines[..3].concat()).assert_refused(&["ann.jsonl:3: ", "cut short"]);
    verify(&sandbox, &extract.replace(r#""event":"context""#, r#""event":"consent""#))
        .assert_refused(&["ann.jsonl:4: "]);
    verify(&sandbox, &extract.replace(r#""version":1"#, r#""version":2"#)).assert_refused(&["version 2"]);
    sandbox.write("examples/log.jsonl", &extract).run("keygen other");
    assert_says(&sandbox.run("verify --key acme.pub examples/log.jsonl"), 1, "only an extract");
    assert_says(
        &sandbox.write("ann.jsonl", &extract).run("verify --key other.pub ann.jsonl"),
        1,
        "signed by the key acme",
    );
}

#[test]
fn whatever_would_reveal_another_is_rewritten_and_unproved() {
    let revealing = [
        ("break_glass", r#""subject":["bob","ann"],"kind":"fire","reason":"her husband""#),
        ("forward", r#""subject":"ann","type":"t","to":"bob""#),
        ("use", r#""subject":"ann","type":"t","reason":"asked by Bob.""#),
        ("use", r#""subject":"ann","type":"t","reason":"cc husband@example.org""#),
        ("use", r#""subject":"ann","type":"t","seen":{"with":["\u0062ob"]}"#),
        ("use", r#""subject":"ann","type":"t","ref":"db/2""#),
        ("collect", r#""subject":"ann","type":"t","ref":"db/3","origin":"bob""#),
        ("collect", r#""subject":"bob","type":"husband","ref":"db/3""#),
    ];
    let sandbox = sealed(ANY_TYPE, log() + &revealing.map(|(kind, fields)| event(21, kind, fields)).concat());
    append(&sandbox, &event(22, "own", r#""subject":"ann""#));
    let extract = sandbox.run(EXTRACT).out;
    let events =
        extract.lines().map(|line| line.split(r#""extract":"#).next().unwrap()).collect::<String>().to_lowercase();
    assert!(["bob", "0062", "husband", "db/2"].iter().all(|word| !events.contains(word)), "{events}");
    let run = verify(&sandbox, &extract);
    assert_says(&run, 3, "lines 4, 5, 6, 7, 8, 9, 10 and 11: said to be rewritten");
    assert_says(&run, 3, "line 12: said to be not sealed");
}

#[test]
fn a_table_or_a_control_character_is_converted() {
    let with_control = event(1, "own", "\"subject\":\"ann\",\"reason\":\"\u{9b}2J\"");
    for log in ["time,event,subject\n2026-01-01,own,ann\n", &with_control] {
        let sandbox = sealed(ANY_TYPE, log);
        let extract = sandbox.run(EXTRACT).out;
        assert!(!extract.contains('\u{9b}'));
        assert_says(&verify(&sandbox, &extract), 3, "line 1: said to be converted");
    }
}

#[test]
fn several_logs_make_one_extract() {
    let sandbox = sealed(ANY_TYPE, log());
    sandbox.write("next", event(21, "use", r#""ref":"db/1""#)).run("seal --key acme.key next");
    sandbox.write("bob", event(21, "use", r#""ref":"db/2""#)).run("seal --key acme.key bob");
    let extract = sandbox.run(&format!("{EXTRACT} bob next")).out;
    assert!(!extract.contains("acme/bob"));
    assert_says(&verify(&sandbox, &extract), 0, "proves 4 of its 4 events");
    assert_eq!(sandbox.run("check --format json ann.jsonl").findings(&["rule", "line"]), ["untracked-data 4"]);
}

#[test]
fn no_extract_comes_from_a_changed_log_or_for_a_stranger() {
    let sandbox = sealed(ANY_TYPE, log());
    sandbox.run("extract --subject Ann log.jsonl").assert_refused(&["no event is about"]);
    sandbox.write("log.jsonl", log().replace("bob", "cy")).run(EXTRACT).assert_refused(&["does not match its seal"]);
}
