//! `check --key`, and the warning about personal values.

use std::fs;
use std::sync::mpsc::{Sender, channel};

use probity_input::{InputError, Logs, Mapping, Settings, Witness};
use probity_model::Calendar;
use serde_json::json;

use super::{append, assert_says, collections, sealed};
use crate::sandbox::{ANY_TYPE, Sandbox, event};

const CHECK: &str = "check --key acme.pub --format json";

/// Too far out of order to be streamed.
fn unsorted() -> String {
    event(9, "collect", r#""subject":"first","type":"t""#).repeat(15_000) + &collections(1)
}

#[test]
fn the_report_records_what_the_verdict_rests_on() {
    let sandbox = sealed(ANY_TYPE, collections(3));
    let seal = sandbox.read("log.jsonl.seal");
    let (root, hash) = (seal.lines().nth(2).unwrap(), probity_seal::sha256_hex(ANY_TYPE.as_bytes()));
    let expected = json!({"probity": env!("CARGO_PKG_VERSION"), "policy_sha256": hash, "key": sandbox.read("acme.pub").trim(),
        "seals": [{"file": "log.jsonl", "origin": "acme/log.jsonl", "lines": 3, "root": root}]});
    assert_eq!(sandbox.run(&format!("{CHECK} log.jsonl")).json()["provenance"], expected);
    let text = sandbox.run("check --key acme.pub log.jsonl");
    for words in [root, &hash, env!("CARGO_PKG_VERSION")] {
        assert_says(&text, 0, words);
    }
    let page = sandbox.run("check --key acme.pub --format html log.jsonl").out;
    assert!(page.contains(root) && page.contains(&hash));
    let sarif = sandbox.run("check --key acme.pub --format sarif log.jsonl").json();
    assert_eq!(sarif["runs"][0]["properties"]["provenance"], expected);
    assert!(sandbox.run("check --format json log.jsonl").json().get("provenance").is_none());
}

#[test]
fn nothing_unsealed_gets_a_verdict() {
    let sandbox = sealed(ANY_TYPE, collections(3));
    let check = |logs: &str| sandbox.pipe(&format!("{CHECK} {logs}"), collections(3));
    sandbox
        .write("extra", collections(1))
        .write("copy", collections(3))
        .write("copy.seal", sandbox.read("log.jsonl.seal"));
    check("log.jsonl extra").assert_refused(&["extra: has no seal"]);
    check("log.jsonl copy").assert_refused(&["second copy"]);
    check("-").assert_refused(&["not a file"]);
    sandbox.run("keygen other");
    sandbox.run("check --key other.pub log.jsonl").assert_refused(&["signed by the key acme"]);
    append(&sandbox, event(1, "consent", r#""subject":"u1""#).trim_end());
    check("log.jsonl").assert_refused(&["log.jsonl:4: 1 line from here on is not sealed"]);
    sandbox.write("log.jsonl", collections(3).replacen("u2\"", "u2", 1));
    check("--skip-invalid log.jsonl").assert_refused(&["log.jsonl:2: a line was edited"]);
    check("log.jsonl").assert_refused(&["log.jsonl:2: a line was edited"]);
}

#[test]
fn a_folder_of_sealed_logs_is_read_without_its_seals_and_must_be_whole() {
    let sandbox = sealed(ANY_TYPE, "");
    fs::create_dir(sandbox.path("logs")).unwrap();
    sandbox.write("logs/a.jsonl", collections(2)).run("seal --key acme.key logs/a.jsonl");
    // The first date leaves its order open, so this log is read several times.
    let table = "time,event,subject,type\n03/04/2026,collect,u3,t\n23/04/2026,use,u3,t\n";
    sandbox.write("logs/b.csv", table).run("seal --key acme.key logs/b.csv");
    assert_eq!(sandbox.run(&format!("{CHECK} logs")).json()["provenance"]["seals"][1]["lines"], 3);
    assert_eq!(sandbox.run("check --format json logs").json()["events"], 4);
    sandbox.write("logs/b.csv", table.replace("use", "own"));
    sandbox.run(&format!("{CHECK} logs")).assert_refused(&["b.csv:3: "]);
    fs::remove_file(sandbox.path("logs/b.csv")).unwrap();
    sandbox.run(&format!("{CHECK} logs")).assert_refused(&["b.csv.seal", "missing"]);
}

#[test]
fn a_log_that_must_be_sorted_is_verified_too() {
    let sandbox = sealed(ANY_TYPE, unsorted());
    assert_eq!(sandbox.run(&format!("{CHECK} log.jsonl")).json()["events"], 15_001);
    sandbox.write("log.jsonl", unsorted().replace("u1", "u2"));
    sandbox.run(&format!("{CHECK} log.jsonl")).assert_refused(&["lines 14993 to 15001"]);
}

struct Recorder(Vec<u8>, Sender<Vec<u8>>);

impl Witness for Recorder {
    fn see(&mut self, bytes: &[u8]) {
        self.0.extend(bytes);
    }

    fn end_pass(&mut self) -> Result<(), InputError> {
        self.1.send(std::mem::take(&mut self.0)).unwrap();
        Ok(())
    }
}

#[test]
fn the_witness_sees_a_log_that_is_changed_between_passes() {
    let (sandbox, (sender, passes), mut logs) = (Sandbox::with("", unsorted()), channel(), Logs::default());
    logs.add(&sandbox.path("log.jsonl"), &Mapping::native()).unwrap();
    let mut logs = logs.witnessed_by(vec![Box::new(Recorder(Vec::new(), sender))]).unwrap();
    let (mut starts, changed) = (0, unsorted().replace("first", "other"));
    let start = || {
        starts += 1;
        sandbox.write("log.jsonl", if starts == 1 { unsorted() } else { changed.clone() });
    };
    logs.replay(&Settings::new(Calendar::default()), &(), start, |(), _| ()).unwrap();
    assert!(passes.try_iter().eq([unsorted().into_bytes(), changed.into_bytes()]));
}

#[test]
fn a_personal_value_is_pointed_at_once_and_not_repeated() {
    let late = [
        event(2, "collect", r#""subject":"ann@example.org","type":"t","ref":"db/1""#).repeat(2),
        event(2, "copy", r#""ref":"db/1","to_ref":"calls/+4915112345678""#),
    ];
    let log = event(1, "delete", r#""ref":"DE89370400440532013000""#) + &collections(11_000) + &late.concat();
    let run = Sandbox::with(ANY_TYPE, log).run("check log.jsonl");
    let warnings: Vec<_> = run.err.lines().map(|line| line.split(';').next().unwrap()).collect();
    let expected = [
        "warning: log.jsonl:1: this `ref` looks like an IBAN",
        "warning: log.jsonl:11002: this `subject` looks like an email address",
        "warning: log.jsonl:11004: this `to_ref` looks like a phone number",
    ];
    assert_eq!((run.status, warnings), (0, expected.to_vec()));
    assert!(["ann@", "4915", "DE89"].iter().all(|value| !run.err.contains(value)));
}
