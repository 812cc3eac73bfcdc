//! The life cycle, in small stories. The naive model tries the same rules on random logs.

mod adoption;
mod consent;
mod lineage;
mod obligations;
mod other_commands;
mod places;
mod reading;
mod requests;

use serde_json::{Value, json};

use crate::sandbox::{ANY_TYPE, Run, Sandbox};

/// A log from lines like `3 use type=t purpose=a,b`: the day of 2026, the event, and its fields.
/// An event with no `subject` is about `s`.
fn log(story: &str) -> String {
    let mut lines = String::new();
    for line in story.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let mut words = line.split_whitespace();
        let day: i64 = words.next().unwrap().parse().unwrap();
        let time = probity_model::Time::from_unix(1_767_225_600 + (day - 1) * 86_400, 0).to_string();
        let mut event = json!({"time": time, "event": words.next().unwrap(), "subject": "s"});
        for (key, text) in words.map(|word| word.split_once('=').unwrap()) {
            event[key] = if text.contains(',') { Value::from_iter(text.split(',')) } else { json!(text) };
        }
        lines += &format!("{event}\n");
    }
    lines
}

/// `terms` are those of a policy for every type, and then any other tables.
fn sandbox(terms: &str, story: &str) -> Sandbox {
    Sandbox::with(&format!("{ANY_TYPE}{terms}\n"), log(story))
}

fn check(terms: &str, flags: &str, story: &str) -> Run {
    sandbox(terms, story).run(&format!("check --format json {flags} log.jsonl"))
}

/// Each as `verdict rule line`.
fn findings(terms: &str, flags: &str, story: &str) -> Vec<String> {
    check(terms, flags, story).findings(&["verdict", "rule", "line"])
}

/// Each as `name count line`.
fn assumptions(run: &Run) -> Vec<String> {
    let all = run.json()["assumptions"].as_array().unwrap().clone();
    all.iter().map(|it| format!("{} {} {}", it["name"].as_str().unwrap(), it["count"], it["line"])).collect()
}

/// The lines that a finding cites.
fn evidence(run: &Run, position: usize) -> Vec<u64> {
    let report = run.json();
    report["findings"][position]["evidence"].as_array().unwrap().iter().map(|it| it["line"].as_u64().unwrap()).collect()
}

const NONE: [&str; 0] = [];
