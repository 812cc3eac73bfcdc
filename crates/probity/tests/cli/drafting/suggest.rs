//! `probity map suggest`.

use std::sync::Arc;

use parquet::data_type::{ByteArray, ByteArrayType};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;

use crate::mappings::{events, workbook};
use crate::sandbox::{ANY_TYPE, Sandbox};

const COLUMNS: [&str; 4] = ["at", "customer", "note", "action"];
const ROWS: [[&str; 4]; 3] = [
    ["2026-01-01", "ann", "asthma", "Réad"],
    ["2026-01-02", "bob", "asthma", "Réad"],
    ["2026-01-03", "ann", "asthma", "Ping"],
];

fn parquet() -> Vec<u8> {
    let columns = COLUMNS.map(|name| format!("required binary {name} (UTF8);")).concat();
    let schema = Arc::new(parse_message_type(&format!("message log {{ {columns} }}")).unwrap());
    let mut file = SerializedFileWriter::new(Vec::new(), schema, Arc::default()).unwrap();
    let mut group = file.next_row_group().unwrap();
    for index in 0..COLUMNS.len() {
        let mut column = group.next_column().unwrap().unwrap();
        column.typed::<ByteArrayType>().write_batch(&ROWS.map(|row| ByteArray::from(row[index])), None, None).unwrap();
        column.close().unwrap();
    }
    group.close().unwrap();
    file.into_inner().unwrap()
}

/// Drafts a mapping for `log`, as map.toml.
fn draft(log: impl AsRef<[u8]>, flags: &str) -> (Sandbox, String) {
    let sandbox = Sandbox::with(ANY_TYPE, log);
    let run = sandbox.run(&format!("map suggest log.jsonl {flags}"));
    assert_eq!(run.status, 0, "{run:?}");
    sandbox.write("map.toml", &run.out);
    (sandbox, run.out)
}

/// Puts `emit` in place of the draft's first `refuse`.
fn name_next(sandbox: &Sandbox, emit: &str) {
    sandbox.write("map.toml", sandbox.read("map.toml").replacen("\nrefuse =", &format!("\nemit = {emit} #"), 1));
}

#[test]
fn a_draft_of_any_container_passes_only_once_every_action_is_named() {
    let table = format!(
        "Activity report\nExported,2026-02-01\n\n{}\n{}\n",
        COLUMNS.join(","),
        ROWS.map(|row| row.join(",")).join("\n")
    );
    let objects = ROWS.map(|[at, customer, note, action]| {
        serde_json::json!({"at": at, "customer": {"id": customer}, "note": note, "action": action}).to_string()
    });
    let array = format!("[{}]", objects.join(","));
    for log in [
        table.clone().into_bytes(),
        encoding_rs::WINDOWS_1252.encode(&table.replace(',', ";")).0.into_owned(),
        workbook(&[("log", &table)]),
        objects.join("\n").into_bytes(),
        format!(r#"{{"made": "2026-02-01", "pages": [{{"rows": {array}}}]}}"#).into_bytes(),
        array.into_bytes(),
        parquet(),
    ] {
        let (sandbox, text) = draft(log, "");
        assert!(text.contains("# 2 records\nwhen = { \"action\" = \"Réad\" }"), "{text}");
        assert!(["ann", "bob", "asthma"].iter().all(|value| !text.contains(value)), "{text}");
        let status = || sandbox.run("check --map map.toml log.jsonl").status;
        assert_eq!(status(), 3, "{text}");
        name_next(&sandbox, "[{ event = 'collect' }]");
        assert_eq!(status(), 3, "{text}");
        name_next(&sandbox, "[]");
        assert_eq!(status(), 0, "{text}");
        let run = sandbox.run("convert --map map.toml log.jsonl");
        assert_eq!(events(&run, &["time", "subject"]), ["2026-01-01T00:00:00Z ann", "2026-01-02T00:00:00Z bob"]);
    }
}

#[test]
fn a_monpoly_draft_gives_the_clock_and_each_predicates_likely_subject() {
    let (sandbox, text) = draft("@20454 take(mail, ann)(mail, bob) tick();\n", "");
    assert!(text.contains("Likely subject = \"{1}\"") && !text.contains("ann"), "{text}");
    name_next(&sandbox, "[{ event = 'collect', subject = '{1}' }]");
    assert_eq!(events(&sandbox.run("convert --map map.toml log.jsonl"), &["time"]), ["2026-01-01T00:00:00Z"; 2]);
    let (sandbox, _) = draft("@1 tick();\n", "");
    assert_eq!(sandbox.run("check --map map.toml log.jsonl").status, 3);
    name_next(&sandbox, "[{ event = 'collect', subject = 'ann' }]");
    sandbox.run("convert --map map.toml log.jsonl").assert_refused(&["not finished", "time_unit"]);
}

#[test]
fn text_from_the_log_stays_text() {
    for action in ["a\" }\nemit = []\n#", "{customer} \\ '''", "\u{1b}[2J\u{202e}x", "EDIT_ME"] {
        let record =
            serde_json::json!({"at": "2026-01-01", "customer\n[[match]]": "ann", "customer": "ann", "action": action});
        let (sandbox, text) = draft(record.to_string(), "");
        assert!(!text.contains(['\u{1b}', '\u{202e}']));
        let mapping: toml::Table = text.parse().unwrap();
        assert_eq!(mapping["match"].as_array().unwrap().len(), 1, "{text}");
        assert_eq!(mapping["match"][0]["when"]["action"].as_str(), Some(action));
        assert!(sandbox.run("convert --map map.toml log.jsonl").err.contains("does not yet name"));
    }
}

#[test]
fn personal_values_are_not_copied() {
    for log in [
        "at,customer,name,action\n2026-01-01,c1,Ann Lee,Saw Ann Lee\n2026-01-01,c1,,Mailed lee@x.org\n2026-01-01,c1,,Rang 555-0199\n",
        "at,customer,surname,job_title\n2026-01-01,c1,Lee,Mayor of Leeds\n",
        "2026-01-01,Ann Lee,action\n2026-01-02,Bo Lee,action\n",
        ",at,customer\n0,2026-01-01,Ann Lee\n",
        r#"{"at": "2026-01-01", "user": {"lee@x.org": {"action": "x"}}}"#,
    ] {
        let text = draft(log, "").1.to_lowercase();
        assert!(!text.contains("lee") && !text.contains("555") && text.contains("\nrefuse ="), "{text}");
    }
}

#[test]
fn what_cannot_be_guessed_is_left_to_the_user() {
    let (sandbox, text) = draft("dato,borger,hvad\n2026-01-01,ann,oprettet\n", "--action HVAD");
    assert!(text.contains("time = \"{dato}\"") && text.contains("\"hvad\" = \"oprettet\""), "{text}");
    assert_eq!(sandbox.run("check --map map.toml log.jsonl").status, 3);
    name_next(&sandbox, "[{ event = 'collect' }]");
    sandbox.run("check --map map.toml log.jsonl").assert_refused(&["not finished", "subject"]);
    sandbox.run("map suggest log.jsonl --action hvd").assert_refused(&["did you mean `hvad`"]);
    sandbox.pipe("map suggest -", "").assert_refused(&["no records"]);
    sandbox.pipe("map suggest -", "{\"a\": ]\n").assert_refused(&[":1:", "not valid JSON"]);
    sandbox.run("map suggest examples/shop").assert_refused(&["is a folder"]);
}

#[test]
fn a_proposal_with_a_blank_in_it_cannot_be_confirmed_unread() {
    let (sandbox, text) = draft("at,customer,action\n2026-01-01,c1,export\n", "");
    sandbox.write("map.toml", super::confirmed(&text));
    sandbox.run("check --map map.toml log.jsonl").assert_refused(&["not finished", "to = \"EDIT_ME\""]);
}

#[test]
fn plain_text_is_drafted_from_a_pipe_and_in_any_encoding() {
    let log = encoding_rs::WINDOWS_1252.encode("2026-01-01 10:00:00 INFO Deleted user 7, café\n").0;
    let run = Sandbox::new().pipe("map suggest -", log);
    assert!(run.out.contains("# emit = [{ event = \"delete\" }]") && run.out.contains("from 1 record."), "{run:?}");
}
