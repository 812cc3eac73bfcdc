//! A path that meets text holding JSON goes on into it, in every format.

use serde_json::json;

use super::{CONVERT, SKIPPING, each, mapped};
use crate::mappings::events;
use crate::writers::{parquet, sqlite};

fn csv(header: &str, cell: &str) -> String {
    format!("at,{header}\n2026-01-01,\"{}\"\n", cell.replace('"', "\"\""))
}

/// The mapping's keys and the log, in each format, for one record whose `data` is this text.
fn in_each_format(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let schema = "required binary at (UTF8); required binary data (UTF8);";
    vec![
        ("", csv("Data", text).into()),
        ("", json!({"at": "2026-01-01", "data": format!("{text}\n")}).to_string().into()),
        ("", parquet(schema, &[vec!["2026-01-01"], vec![text]])),
        ("", sqlite(&format!("CREATE TABLE t AS SELECT '2026-01-01' AS at, '{text}' AS data"))),
        (r"line = '(?<at>\S+) (?<data>.*)'", format!("2026-01-01 {text}\n").into()),
        ("line = 'logfmt'", format!("at=2026-01-01 data={}\n", json!(text)).into()),
    ]
}

#[test]
fn a_path_goes_through_two_layers_of_text() {
    let text =
        json!({"Inner": json!({"users": [{"role": "admin", "id": 1}, {"role": "client", "id": 42}]}).to_string()});
    for (keys, log) in in_each_format(&text.to_string()) {
        let run = mapped(keys, "{data.inner.users[role=client].id}", log).run(CONVERT);
        assert_eq!(run.err, "");
        assert_eq!(each("subject", run), ["42"]);
    }
}

#[test]
fn damaged_json_never_reads_as_absent() {
    for (keys, log) in in_each_format(r#"{"id": "ann", "note": "cut sh"#) {
        mapped(keys, "{data.id|at}", log).run(CONVERT).assert_refused(&[
            "log:",
            "{data.id|at} leads into",
            "cut short",
        ]);
    }
    mapped("", "{data.id}", csv("data", r#"{"id": 1, "id": 2}"#)).run(CONVERT).assert_refused(&["log:2:", "twice"]);
    let rounded = mapped("", "{data.id}", csv("data", r#"{"id": 123456789012345678901}"#)).run(SKIPPING);
    assert_eq!(rounded.findings(&["rule"]), ["doubtful-event"]);
}

#[test]
fn a_column_of_the_whole_name_wins() {
    let log = "at,object,object.email\n2026-01-01,\"{\"\"email\"\":\"\"inner\"\"}\",outer\n";
    assert_eq!(each("subject", mapped("", "{object.email}", log).run(CONVERT)), ["outer"]);
}

#[test]
fn a_column_with_no_json_is_named_in_a_warning() {
    let run = mapped("", "{object.email}", csv("object", "---\nemail: ann")).run(SKIPPING);
    assert!(
        run.err.contains("no column \"object.email\", which the mapping uses, and the first rows hold no JSON"),
        "{run:?}"
    );
}

#[test]
fn the_time_and_the_items_of_an_each_may_be_in_text() {
    let sandbox = mapped("", "", csv("list", r#"[{"id": "ann", "at": "2026-02-01"}, {"id": "bob"}]"#));
    sandbox.write(
        "map.toml",
        "version = 1\n[fields]\neach = 'list'\ntime = '{list.0.at}'\nevent = 'own'\nsubject = '{item.id}'",
    );
    assert_eq!(
        events(&sandbox.run(CONVERT), &["subject", "time"]),
        ["ann 2026-02-01T00:00:00Z", "bob 2026-02-01T00:00:00Z"]
    );
}
