//! The length of a file's first lines changes neither its format nor the lines that are cited.

use super::{MONPOLY, each, run};
use crate::sandbox::{ANY_TYPE, Sandbox, event};

const FIELDS: &str = "[fields]\ntime = '2026-01-01'\ntype = 't'\nsubject = '{who}'
    [[match]]\nwhen = { who.present = true }\nemit = { event = 'use' }\n[[match]]\nemit = []";

fn cited(keys: &str, log: &str) -> Vec<String> {
    let sandbox = Sandbox::with(ANY_TYPE, log);
    sandbox.write("m", format!("version = 1\n{keys}\n{FIELDS}"));
    sandbox.run("check --format json --map m log.jsonl").findings(&["subject", "line"])
}

#[test]
fn a_long_first_line_changes_nothing() {
    for length in (4050..4100).step_by(3).chain([0, 100_000]) {
        let padding = "x".repeat(length);
        let log = format!(
            "{{\"pad\":\"{padding}\",\"all\":[{{\"who\":1}},{{\"who\":2}}]}}\r\n{{\"all\":[{{\"who\":3}}]}}\r\n"
        );
        assert_eq!(cited("records = 'all'", &log), ["1 1", "2 1", "3 2"], "{length}");
    }
    let padding = "x".repeat(10_000);
    let first = event(1, "own", &format!(r#""tags":[{{"a":"{padding}"}}],"subject":"u1""#));
    let run_of_lines = run("check --skip-invalid --format json", format!("{first}not JSON\n"));
    assert_eq!(run_of_lines.findings(&["rule", "line"]), ["unreadable-record 2"]);
    let own = event(1, "own", r#""subject":"u1""#);
    let document = format!("{{\"note\":\"{padding}\",\"events\":[{}]}}\n", own.trim_end());
    assert_eq!(each("subject", run("convert", &document)), ["u1"]);
    assert_eq!(each("subject", run("convert", document.repeat(2))), ["u1", "u1"]);
    assert_eq!(each("subject", run("convert", format!("{}[{own}]", "\n".repeat(10_000)))), ["u1"]);
    assert_eq!(each("subject", run(&format!("convert {MONPOLY}"), format!("# {padding}\n@20454 inform(u1)"))), ["u1"]);
}

#[test]
fn a_file_may_start_with_tombstones() {
    assert_eq!(cited("", "null\nnull\n{\"who\":1}\nnull\n"), ["1 3"]);
    assert_eq!(cited("", &format!("{}{{\"who\":1}}", "null\n".repeat(2000))), ["1 2001"]);
    assert_eq!(cited("", "null\n{\n  \"who\": 1\n}\nnull\n{\n  \"who\": 2\n}\n"), ["1 2", "2 6"]);
    assert_eq!(cited("", "[null,\n{\"who\":1},\nnull]"), ["1 2"]);
    run("check", "[null,nul]").assert_refused(&["log:1: "]);
}
