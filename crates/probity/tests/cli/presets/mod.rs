//! The presets, on small records in each format.

mod debezium;
mod fhir;
mod otlp;
mod paper_trail;
mod pgaudit;
mod sendgrid;

use serde_json::Value;

use crate::mappings::events;
use crate::sandbox::{ANY_TYPE, Run, Sandbox};

/// With `log`, and a preset as `map show` prints it, with its blank filled in.
fn sandbox(preset: &str, log: &str) -> Sandbox {
    let sandbox = Sandbox::with(ANY_TYPE, log);
    let text = sandbox.run(&format!("map show {preset}")).out;
    sandbox.write("map.toml", text.replace("\"EDIT_ME\"", "0").replace("EDIT_ME", "owner"));
    sandbox
}

fn convert(preset: &str, log: &str) -> Run {
    sandbox(preset, log).run("convert --map map.toml log.jsonl")
}

/// `expected` is the events joined by `; `, then perhaps `?` and part of a doubt, or `!` and part of a refusal.
#[track_caller]
fn assert_gives(preset: &str, log: impl ToString, expected: &str) {
    let (log, fields) = (log.to_string(), ["event", "subject", "type", "ref", "purpose", "by", "to", "kind", "status"]);
    let run = convert(preset, &log);
    let (expected, reason) = expected.split_once('!').map_or((expected, None), |(rest, reason)| (rest, Some(reason)));
    let (listed, doubt) = expected.split_once('?').map_or((expected, None), |(rest, doubt)| (rest, Some(doubt.trim())));
    assert_eq!(events(&run, &fields).join("; "), listed.trim(), "{log}\n{}", run.err);
    let doubts = events(&run, &["doubt"]).concat();
    assert!(doubt.map_or(doubts.is_empty(), |doubt| doubts.contains(doubt)), "{log}\n{doubts}");
    assert!(reason.map_or(!run.err.contains("warning"), |reason| run.err.contains(reason)), "{log}\n{}", run.err);
}

fn merged(mut base: Value, more: Value) -> Value {
    base.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    base
}

#[test]
fn an_unedited_preset_says_which_line_to_edit() {
    let sandbox = Sandbox::with(ANY_TYPE, "{}");
    for name in ["debezium", "pgaudit"] {
        sandbox
            .run(&format!("check --map {name} log.jsonl"))
            .assert_refused(&["subject = ", &format!("map show {name}")]);
    }
    sandbox.run("map show hl7").assert_refused(&["fhir", "otlp"]);
}
