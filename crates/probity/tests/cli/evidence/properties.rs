//! Hiding people changes no finding.

use std::collections::BTreeSet;

use serde_json::Value;

use super::random::{self, PEOPLE, POLICY};
use super::{assert_says, sealed};
use crate::sandbox::{Sandbox, event};

const COMPARED: [&str; 8] = ["subject", "rule", "verdict", "time", "type", "deadline", "policy", "obligations"];

/// Each finding, after the line that it is reported at.
fn findings(sandbox: &Sandbox, log: &str, flags: &str) -> Vec<(usize, String)> {
    let run = sandbox.run(&format!("check --format json {flags} {log}"));
    run.findings(&["line"]).iter().map(|line| line.parse().unwrap()).zip(run.findings(&COMPARED)).collect()
}

/// A policy, a log and flags. Every other seed has the whole life cycle, and half of those have older data.
fn case(seed: u64) -> (String, String, &'static str) {
    let is_lived = seed % 2 == 1;
    let policy = if is_lived { random::lived_policy() } else { POLICY.to_owned() };
    (policy, random::log(seed, is_lived), if seed % 4 == 1 { "--preexisting" } else { "" })
}

fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<_> = items.collect();
    items.sort();
    items
}

fn events(log: &str) -> Vec<Value> {
    log.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn pseudonyms_keep_every_finding_and_name_nobody() {
    let (sandbox, mut rules) = (sealed(POLICY, ""), BTreeSet::new());
    let roll = PEOPLE.map(|name| event(1, "own", &format!(r#""subject":"{name}""#))).concat();
    let pseudonyms = events(&sandbox.pipe("pseudonymise --key acme.key -", &roll).out);
    sandbox.run("keygen other");
    assert_ne!(events(&sandbox.pipe("pseudonymise --key other.key -", &roll).out)[0], pseudonyms[0]);
    for seed in 0..30 {
        let (policy, log, flags) = case(seed);
        sandbox.write("policy.toml", policy).write("log.jsonl", log);
        let hidden = sandbox.run(&format!("pseudonymise --key acme.key {flags} log.jsonl")).out;
        let secrets = ["ann_a", "bob_b", "cy_c", "db/", "id/", "routine", "via", "note"];
        assert!(secrets.iter().all(|secret| !hidden.contains(secret)), "seed {seed}: {hidden}");
        let has_foreign_origin = |event: &Value| event.get("origin").is_some_and(|origin| *origin != event["subject"]);
        assert!(!events(&hidden).iter().any(has_foreign_origin), "seed {seed}: {hidden}");
        let rename = |(_, finding): (usize, String)| {
            rules.insert(finding.split(' ').nth(1).unwrap().to_owned());
            let pairs = PEOPLE.iter().zip(&pseudonyms);
            pairs.fold(finding, |finding, (name, event)| finding.replace(name, event["subject"].as_str().unwrap()))
        };
        let expected = sorted(findings(&sandbox, "log.jsonl", flags).into_iter().map(rename));
        let found = findings(sandbox.write("hidden.jsonl", hidden), "hidden.jsonl", flags);
        assert_eq!(sorted(found.into_iter().map(|(_, finding)| finding)), expected, "seed {seed}");
    }
    assert!(rules.len() >= 26, "{rules:?}");
}

#[test]
fn an_extract_keeps_its_persons_findings_and_names_nobody_else() {
    let (mut overwritings, mut shared_alarms, mut proved) = (0, 0, 0);
    for seed in 100..125 {
        let (policy, log, flags) = case(seed);
        let (sandbox, source) = (sealed(&policy, &log), events(&log));
        let all = findings(&sandbox, "log.jsonl", flags);
        for person in PEOPLE {
            let extract = sandbox.run(&format!("extract --subject {person} {flags} log.jsonl")).out;
            let mut others = PEOPLE.iter().filter(|&&other| other != person);
            assert!(
                others.all(|other| !extract.contains(other.trim_start_matches("staff."))),
                "seed {seed}: {extract}"
            );
            let lines = events(&extract);
            let line_in_log = |event: &Value| event["extract"]["line"].as_u64().unwrap() as usize;
            let found = findings(sandbox.write("one.jsonl", &extract), "one.jsonl", flags);
            let found = sorted(found.into_iter().map(|(line, finding)| (line_in_log(&lines[line - 1]), finding)));
            // A finding on a ref or a place belongs here if its event does, and not only as an overwriting.
            let is_nobodys = |finding: &str| finding.starts_with("null") || finding.starts_with('*');
            let is_theirs = |(line, finding): &&(usize, String)| {
                let is_its_event =
                    |it: &Value| it["extract"]["line"] == *line && it["event"] == source[line - 1]["event"];
                finding.starts_with(person)
                    || is_nobodys(finding) && !finding.contains("small-group") && lines.iter().any(is_its_event)
            };
            // A group's anonymising is restated for the person, and so is a doubt about it.
            let restated = |(line, finding): &(usize, String)| {
                let is_restated = |it: &Value| it["extract"]["line"] == *line && it["subject"] == person;
                match finding.strip_prefix('*').filter(|_| lines.iter().any(is_restated)) {
                    Some(rest) => (*line, format!("{person}{rest}")),
                    None => (*line, finding.clone()),
                }
            };
            assert_eq!(found, sorted(all.iter().filter(is_theirs).map(restated)), "seed {seed}, {person}");
            for event in &lines[..lines.len() - 1] {
                let original = &source[line_in_log(event) - 1];
                overwritings += usize::from(original["event"] != event["event"]);
                shared_alarms += usize::from(original["subject"].is_array() && event["subject"].is_string());
                proved += usize::from(event["extract"]["proof"].is_array());
            }
            assert_says(&sandbox.run("verify --key acme.pub one.jsonl"), 3, "rewritten");
        }
    }
    assert!(overwritings > 50 && shared_alarms > 25 && proved > 1000, "{overwritings} {shared_alarms} {proved}");
}
