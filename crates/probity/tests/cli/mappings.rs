//! Every key of the mapping language, and every complaint about one.

use serde_json::Value;

use crate::sandbox::{ANY_TYPE, Run, Sandbox};

const FIELDS: &str = "[fields]\ntime = '2026-01-01'\nsubject = '{who}'\ntype = 't'\n";

fn convert(mapping: &str, log: impl AsRef<[u8]>) -> Run {
    let sandbox = Sandbox::with(ANY_TYPE, log);
    sandbox.write("map.toml", format!("version = 1\n{mapping}")).run("convert --map map.toml log.jsonl")
}

/// The given fields of each event that `convert` printed, joined by spaces.
#[track_caller]
pub fn events(run: &Run, fields: &[&str]) -> Vec<String> {
    assert_eq!(run.status, 0, "{run:?}");
    let word = |value: &Value| value.as_str().map_or(value.to_string().replace('"', ""), str::to_owned);
    let line = |event: Value| fields.iter().filter_map(|&name| event.get(name)).map(word).collect::<Vec<_>>().join(" ");
    run.out.lines().map(|text| line(serde_json::from_str(text).unwrap())).collect()
}

/// A workbook with these sheets, each given as CSV.
pub fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let mut book = rust_xlsxwriter::Workbook::new();
    for (name, text) in sheets {
        let sheet = book.add_worksheet().set_name(*name).unwrap();
        for (line, row) in text.lines().zip(0..) {
            for (cell, column) in line.split(',').zip(0..) {
                sheet.write(row, column, cell).unwrap();
            }
        }
    }
    book.save_to_buffer().unwrap()
}

#[test]
fn top_level_keys_say_how_to_read_the_source() {
    let read = |keys: &str, log: &[u8]| {
        let mapping = format!("{keys}\n[fields]\ntime = '{{at}}'\nevent = 'own'\nsubject = '{{who}}'");
        events(&convert(&mapping, log), &["time", "subject"])
    };
    for (keys, log) in [
        ("timezone = 'Asia/Tokyo'", &b"at,who\n2026-04-03 09:00,\xc3\xa9\n"[..]),
        ("time_unit = 'd'", b"at,who\n20546,\xc3\xa9\n"),
        ("date_order = 'dmy'", b"at,who\n03/04/2026,\xc3\xa9\n"),
        ("date_order = 'mdy'", b"at,who\n04/03/2026,\xc3\xa9\n"),
        ("encoding = 'macintosh'", b"at,who\n2026-04-03,\x8e\n"),
        ("columns = ['Who', 'At']", b"\xc3\xa9,2026-04-03,more\n"),
        ("records = ['gone', 'a.b']", r#"{"a": [{"b": [{"at": "2026-04-03", "who": "é"}]}]}"#.as_bytes()),
        ("records = ['gone', '.']", r#"{"at": "2026-04-03", "who": "é"}"#.as_bytes()),
        ("sheet = 'new'", &workbook(&[("old", "at,who\n2020-01-01,x"), ("new", "at,who\n2026-04-03,é")])),
    ] {
        assert_eq!(read(keys, log), ["2026-04-03T00:00:00Z é"], "{keys}");
    }
}

#[test]
fn placeholders_and_values_give_text() {
    let record = r#"{"who": 7, "a": {"b": ["x", "y"]}, "none": "", "row": "p,\"q,r\"", "deep": {"c": [{"d": "z"}]},
        "list": [{"k": 1, "v": "one"}, {"k": 2, "v": "two"}, {"v": "bare"}]}"#;
    for (value, purpose) in [
        ("'{a.b.1}'", "y"),
        ("'m.{a.b}'", "[m.x,m.y]"),
        ("['{a.b.0}', 'fixed', '{gone}']", "[x,fixed]"),
        ("'{gone|none|a.b.0}'", "x"),
        ("'m.{none}'", ""),
        ("'{{{who}}}'", "{7}"),
        ("'{list[k=2,3].v}'", "two"),
        ("'{list[k=].v}'", "bare"),
        ("'{deep.*}'", "z"),
        ("{ from = '{list.v}', pattern = '^t(.*)' }", "wo"),
        ("{ from = '{row}', pattern = '[pr]' }", "[p,r]"),
        ("{ from = '{row}', cell = 1 }", "q,r"),
        ("{ from = '{row}', cell = 5, default = 'd{who}' }", "d7"),
        ("{ from = '{a.b}', lookup = { x = ['m', 'n'] }, default = 'o' }", "[m,n,o]"),
        ("{ from = '{a.b}', lookup = { x = 'm' }, default = [] }", "m"),
        ("'{list[k!=2].v}'", "[one,bare]"),
        ("'{list[v^=t,b].v}'", "[two,bare]"),
        ("{ count = 'list[k!=]' }", "2"),
        ("{ from = 'a,b,c', cell = '{list.k}' }", "[b,c]"),
        ("{ when.who = 7, from = 'yes', default = 'no' }", "yes"),
        ("{ when.who = 8, from = 'yes', default = 'no' }", "no"),
    ] {
        let run = convert(&format!("[values]\nv = {value}\n{FIELDS}event = 'use'\npurpose = '{{v}}'"), record);
        assert_eq!(events(&run, &["purpose"]), [purpose], "{value}");
    }
}

#[test]
fn when_tests_values_presence_and_patterns() {
    let log = "who,op,n\na,Read,1\nb,write,\nc,NULL,2\n";
    for (when, subjects) in [
        ("op = 'read'", "a"),
        ("op = ['read', 'write'], n = 1", "a"),
        ("op = ''", "c"),
        ("op.not = 'READ'", "bc"),
        ("n.present = true", "ac"),
        ("op.present = false", "c"),
        ("op.pattern = '^[a-z]+$'", "b"),
        ("op = { present = true, not = 'write' }", "a"),
        ("n.not_in = '{one}'", "c"),
        ("n.above = '{one}'", "c"),
    ] {
        let mapping = format!(
            "unmatched = 'skip'\nvalues.one = 1\n{FIELDS}[[match]]\nwhen = {{ {when} }}\nemit = {{ event = 'own' }}"
        );
        assert_eq!(events(&convert(&mapping, log), &["subject"]).concat(), subjects, "{when}");
    }
}

#[test]
fn the_first_match_wins_unless_two_differ_only_by_case() {
    let rule = |when, event| format!("[[match]]\nwhen = {{ {when} }}\nemit = [{{ event = '{event}' }}]\n");
    let rules =
        [rule("op = 'r'", "use"), rule("ok = 'yes'", "own"), rule("op = 'd'", "delete"), rule("op = 'D'", "lost")];
    let run = convert(&format!("{FIELDS}{}", rules.concat()), "who,op,ok\na,R,yes\na,D,no\na,d,no\n");
    assert_eq!(events(&run, &["event"]), ["use", "lost", "delete"]);
}

#[test]
fn each_gives_an_event_for_every_item() {
    let mapping = format!("{FIELDS}[[match]]\nemit = [{{ event = 'own', each = 'rows', subject = '{{item.id}}' }}]");
    let run = convert(&mapping, "{\"rows\": [{\"id\": 1}, {\"id\": 2}]}\n{\"rows\": [{\"id\": 3}, {}]}\n{}\n");
    assert_eq!(events(&run, &["subject"]), ["1", "2"]);
    assert!(run.err.contains(":2: the record is a `own`, but gives no subject"), "{}", run.err);
    assert!(run.err.contains(":3: the record has nothing at `rows`"), "{}", run.err);
}

#[test]
fn what_cannot_be_mapped_is_undecidable_and_what_is_skipped_is_counted() {
    let log = r#"{"op": "add", "who": "a", "secret": "Ann Lee"}
        {"op": "add"}
        {"op": "add", "who": ["a", "b"]}
        {"op": "purge"}
        {"op": "found", "who": "c"}
        {"op": "ping"}"#;
    let rules = "[[match]]\nwhen.op = 'add'\nemit.event = 'collect'\n[[match]]\nwhen.op = 'purge'\nrefuse = 'no'\n\
        [[match]]\nwhen.op = 'found'\nemit.event = 'derive'\nrefuse = 'since when?'\n[[match]]\nemit = []";
    let sandbox = Sandbox::with(ANY_TYPE, log);
    sandbox.write("map.toml", format!("version = 1\n{FIELDS}{rules}"));
    let run = sandbox.run("check --format json --map map.toml log.jsonl");
    assert_eq!(run.findings(&["line", "rule"]), [2, 3, 4, 5].map(|line| format!("{line} unreadable-record")));
    assert_eq!((run.status, &run.json()["events"]), (3, &2.into()));
    let run = sandbox.run("convert --map map.toml log.jsonl");
    assert!(run.err.contains("several subjects") && run.err.contains("skipped 1 record"), "{}", run.err);
    assert!(!run.out.contains("Ann"));
}

#[test]
fn a_value_may_come_from_the_nearest_record_with_the_same_key() {
    let log = "who,tag\na,x\nb,y\na,\n,w\na,z\na,\n";
    for (side, purposes) in [("earlier", ["", "", "x", "x", "z"]), ("later", ["z", "", "z", "", ""])] {
        let values = format!("[values]\nv = {{ from = '{{tag}}', {side} = '{{who}}' }}");
        let run = convert(&format!("{values}\n{FIELDS}event = 'use'\npurpose = '{{v}}'"), log);
        assert_eq!(events(&run, &["purpose"]), purposes, "{side}");
    }
}

#[test]
fn looking_ahead_reports_the_first_fault_first() {
    let mapping = format!("[values]\nv = {{ from = 'x', later = 'k' }}\n{FIELDS}event = '{{op}}'");
    let log = format!("who,op\na,odd\n{}a,\"open\nb\n", "a,own\n".repeat(100));
    convert(&mapping, log).assert_refused(&["log.jsonl:2:", "unknown event"]);
}

#[test]
fn a_refused_document_keeps_its_records_and_their_lines() {
    let rules = "[[document]]\nwhen.more = true\nrefuse = 'a page'\n[[document]]\nwhen.ping = 1\nemit = []";
    let log = "{\n\"more\": true, \"rows\": [\n{\"who\": \"a\"},\n{}]}\n{\"ping\": 1}\n{\"rows\": [{\"who\": \"b\"}]}";
    let run = convert(&format!("records = 'rows'\n{FIELDS}event = 'own'\n{rules}"), log);
    assert_eq!(events(&run, &["subject"]), ["a", "b"]);
    assert!(run.err.contains(":1: a page") && run.err.contains(":4: the record is a `own`"), "{}", run.err);
}

#[test]
fn records_under_another_key_are_not_lost_in_silence() {
    let mapping = format!("records = 'page.rows'\n{FIELDS}event = 'own'");
    let first = r#"{"page": {"rows": [{"who": "a"}]}}"#;
    for (page, is_refused) in
        [(r#""{}""#, true), (r#"{"items": [{}]}"#, true), (r#"{"Rows": {}}"#, true), (r#"{"count": 0}"#, false)]
    {
        let run = convert(&mapping, format!("{first}\n{{\"page\": {page}}}\n"));
        assert_eq!((run.status, run.err.contains("under another key")), (0, is_refused), "{run:?}");
    }
    let either = format!("records = ['payload', '.']\n{FIELDS}event = 'own'");
    let run = convert(&either, "{\"who\": \"a\"}\n[{\"who\": \"b\"}, {\"payload\": {\"who\": \"c\"}}]\n");
    assert_eq!(events(&run, &["subject"]), ["a", "b", "c"]);
}

#[test]
fn a_value_that_comes_to_an_empty_list_covers_nothing() {
    for value in ["lookup = { none = [] }", "lookup = { all = 'x' }, default = []", "pattern = 'x', default = []"] {
        let values = format!("[values]\nv = {{ from = '{{boxes}}', {value} }}\nw = '{{v}}'");
        let run = convert(&format!("{values}\n{FIELDS}event = 'consent'\npurpose = '{{w}}'"), "who,boxes\na,none\n");
        assert_eq!(events(&run, &["purpose"]), ["[]"], "{value}");
    }
}

#[test]
fn an_odd_record_is_doubted_and_an_ordinary_one_is_not() {
    let rules =
        "[[match]]\nwhen = { op = 'agree', result.not = 'denied' }\nemit.event = 'consent'\n[[match]]\nemit = []";
    let mapping = format!("{FIELDS}purpose = '{{purpose}}'\n{rules}");
    let json = |more: &str| format!(r#"{{"op": "agree", {more}}}"#);
    for (log, doubt) in [
        (json(r#""who": "a", "note": 1, "note": 2, "purpose": "x", "purpose": "x""#), ""),
        (json(r#""who": "a", "result": "denied", "result": "ok""#), "\"result\" twice"),
        (json(r#""who": "a", "result": {"code": "denied"}"#), "`result` is an object"),
        (json(r#""who": "a", "purposes": ["x"]"#), "rename that key"),
        (json(r#""who": "a", "purposes": ["x"], "purpose": "x""#), ""),
        (json(r#""who": 18446744073709551615"#), ""),
        (json(r#""who": "1.10""#), ""),
        (json(r#""who": 42.0"#), ""),
        (json(r#""who": 18446744073709551617"#), "lost digits"),
        (json(r#""who": 1.10"#), "lost digits"),
        ("who,purpose,op,result\na,x,agree,\n".to_owned(), ""),
        ("who,purpose,op,result,note\na,x,agree,ok\n".to_owned(), ""),
        ("who,purpose,op,result\na,x,agree\n".to_owned(), "before the cell for `result`"),
    ] {
        let [found] = &events(&convert(&mapping, &log), &["doubt"])[..] else { panic!("{log}") };
        assert!(found.contains(doubt) && found.is_empty() == doubt.is_empty(), "{log}: {found}");
    }
    for (log, is_refused) in [
        ("who,purpose,op,result\na,x\n", true),
        ("who,purpose,op,result\na,x,ping\n", false),
        (r#"{"who": "a", "op": "agree", "op": "ping"}"#, true),
    ] {
        let run = convert(&mapping, log);
        assert_eq!((run.out.as_str(), run.err.contains("would skip this record")), ("", is_refused), "{run:?}");
    }
}

#[test]
fn a_record_that_does_not_fit_stops_the_run_at_its_line() {
    let record = r#"{"who": "a", "op": "odd", "two": ["use", "own"], "tree": {"a": 1}, "row": "\"open"}"#;
    let with_value = |value| format!("[values]\nv = {value}\n{FIELDS}event = 'use'\npurpose = '{{v}}'");
    for (mapping, cause) in [
        (format!("{FIELDS}[[match]]\nwhen.op = 'x'\nemit = []"), "no [[match]] takes this record, with op \"odd\""),
        (format!("{FIELDS}event = '{{op}}'"), "unknown event \"odd\""),
        (format!("{FIELDS}event = '{{gone}}'"), "\"event\" is missing"),
        (format!("{FIELDS}event = '{{two}}'"), "\"event\" has several values"),
        (format!("{FIELDS}[[match]]\nemit = {{ event = 'use', time = '{{op}}' }}"), "is not a time"),
        (format!("records = 'gone'\n{FIELDS}event = 'use'"), "nothing at the path"),
        (with_value("'{tree}'"), "{tree} is an object"),
        (with_value(&format!("'{}'", "{two}".repeat(17))), "100,000 values"),
        (with_value("{ from = '{row}', cell = 0 }"), "not CSV"),
        (with_value("{ from = '{op}', lookup = { x = 'y' } }"), "`lookup` of `v` lacks"),
    ] {
        convert(&mapping, record).assert_refused(&["log.jsonl:1:", cause]);
    }
    let unused = format!("[values]\nv = '{{tree}}'\n{FIELDS}event = 'use'");
    assert_eq!(events(&convert(&unused, record), &["event"]), ["use"]);
}

#[test]
fn a_bad_mapping_is_refused_at_its_line() {
    let emit = |event: &str| format!("match = [{{ emit = [{{ time = '{{at}}', {event} }}] }}]");
    let chain = Vec::from_iter((1..200).map(|level| format!("v{level} = '{{v{}}}'", level - 1)));
    for (line, cause) in [
        ("unmached = 'skip'", "did you mean `unmatched`"),
        ("match = [", "not valid TOML"),
        ("unmatched = 'drop'\nmatch = []", "not a value of `unmatched`"),
        ("timezone = 'Mars/Base'\nmatch = []", "Mars/Base"),
        ("time_unit = 'weeks'\nmatch = []", "not a value of `time_unit`"),
        ("date_order = 'ydm'\nmatch = []", "not a value of `date_order`"),
        ("encoding = 'morse'\nmatch = []", "unknown encoding"),
        ("sheet = 1\nmatch = []", "takes text"),
        ("columns = [[]]\nmatch = []", "takes text"),
        ("records = {}\nmatch = []", "takes text"),
        ("values.v = { cell = 1 }\nmatch = []", "`from` is missing"),
        ("values.v = { from = 'a', cell = -1 }\nmatch = []", "counted from 0"),
        ("values.v = { from = 'a', pattern = '(' }\nmatch = []", "not a regular expression"),
        ("values.v = { from = 'a', lookup = 'b' }\nmatch = []", "takes a table"),
        ("values.v = '{open'\nmatch = []", "a brace must enclose a name"),
        ("values.v = { from = 'a', count = 'b' }\nmatch = []", "`from` or `count`"),
        ("values.v = { from = 'a', earlier = 'k', later = 'k' }\nmatch = []", "`earlier` or `later`, not both"),
        (
            "values = { v = { from = 'a', later = 'k' }, w = '{v}', x = { from = '{w}', later = 'k' } }",
            "another such value",
        ),
        (&format!("values = {{ {} }}", chain.join(", ")), "limit of 100 levels"),
        ("document = [{ refuse = 'no' }]\nmatch = []", "needs `records`"),
        ("document = [{ when.a = 1 }]\nrecords = 'r'\nmatch = []", "either `refuse` or `emit = []`"),
        ("fields.subject = '{EDIT_ME}'", "not finished"),
        ("fields.event = 'use'", "has no `time`"),
        ("match = [{ when.a = 1 }]", "needs `emit` or `refuse`"),
        ("match = [{ when.a = {}, emit = [] }]", "tests nothing"),
        ("match = [{ when.a.present = 'yes', emit = [] }]", "`true` or `false`"),
        (&emit("subject = 's'"), "has no `event`"),
        (&emit("event = 'colect'"), "did you mean `collect`"),
        (&emit("event = 'collect', subject = 's'"), "has no `type`"),
        (&emit("event = 'use', porpose = 'p'"), "did you mean `purpose`"),
        (&emit("event = 'consent', subject = 's', context = 'eu'"), "a `consent` has no field `context`"),
    ] {
        convert(line, "{}").assert_refused(&["map.toml:2:", cause]);
    }
    convert("", "{}").assert_refused(&["`fields` is missing"]);
    let sandbox = Sandbox::with(ANY_TYPE, "{}");
    sandbox.write("map.toml", "version = 2").run("convert --map map.toml log.jsonl").assert_refused(&["version 1"]);
    sandbox.run("convert --map fire log.jsonl").assert_refused(&["no such file", "fhir"]);
}
