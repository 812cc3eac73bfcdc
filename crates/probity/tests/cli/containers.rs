//! Every format and encoding gives the same events, and what could be misread is refused.

mod delimited;
mod embedded;
mod lakes;
mod monpoly;
mod partitions;
mod plain;
mod sniffing;
mod sqlite;
mod unsupported;
mod workbooks;

use rust_xlsxwriter::{ExcelDateTime, Format, Formula};

use crate::sandbox::{ANY_TYPE, Run, Sandbox, event};
use crate::writers::{edited, gzip, parquet, sheet, text_parquet, utf16, xlsx, zstd};

const CSV: &str = "time,event,subject,type,purpose
2026-01-13 09:00,collect,007,email,a|b
2026-01-14 09:00,collect,Søren Müller,email,
2026-01-15 09:00,use,007,phone,a
";
const EVENTS: &str = r#"{"time":"2026-01-13T09:00:00Z","event":"collect","subject":"007","type":"email","purpose":["a","b"]}
{"time":"2026-01-14T09:00:00Z","event":"collect","subject":"Søren Müller","type":"email"}
{"time":"2026-01-15T09:00:00Z","event":"use","subject":"007","type":"phone","purpose":"a"}
"#;
const CONVERT: &str = "convert --map map.toml log";
const SKIPPING: &str = "check --format json --skip-invalid --map map.toml log";
const MONPOLY: &str = "--map examples/monpoly/gdpr.map.toml";

/// Runs `command` on a file whose name says nothing of its format.
fn run(command: &str, log: impl AsRef<[u8]>) -> Run {
    Sandbox::with(ANY_TYPE, "").write("log", log).run(&format!("{command} log"))
}

/// A sandbox with `log`, and `map.toml`, which has `keys` and makes each record an event of `subject` at `{at}`.
fn mapped(keys: &str, subject: &str, log: impl AsRef<[u8]>) -> Sandbox {
    let mapping = format!("version = 1\n{keys}\n[fields]\ntime = '{{at}}'\nevent = 'own'\nsubject = '{subject}'\n");
    with_files(&[("map.toml", mapping.as_bytes()), ("log", log.as_ref())])
}

/// A sandbox with these files, and the folders that they lie in.
fn with_files<T: AsRef<[u8]>>(files: &[(&str, T)]) -> Sandbox {
    let sandbox = Sandbox::with(ANY_TYPE, "");
    for (name, content) in files {
        std::fs::create_dir_all(sandbox.path(name).parent().unwrap()).unwrap();
        sandbox.write(name, content);
    }
    sandbox
}

/// One field of each event that `convert` printed.
#[track_caller]
fn each(field: &str, run: Run) -> Vec<String> {
    assert_eq!(run.status, 0, "{run:?}");
    let events = run.out.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    events.map(|event| event[field].as_str().unwrap_or_default().to_owned()).collect()
}

fn windows_1252(text: &str) -> Vec<u8> {
    encoding_rs::WINDOWS_1252.encode(text).0.into_owned()
}

#[test]
fn every_form_gives_the_same_events_and_cites_its_own_line() {
    let items = EVENTS.trim_end().replace('\n', ",\n");
    let (header, rows) = CSV.split_once('\n').unwrap();
    let shouted = format!("Audit log\n\n{}\n;;;;\n{}", header.to_uppercase(), rows.replace("use", "Use"));
    let forms: [(&str, Vec<u8>, u32); 20] = [
        ("JSON Lines", EVENTS.into(), 3),
        ("an array", format!("[\n{items}\n]").into(), 4),
        ("a minified array", format!("[{}]", items.replace('\n', "")).into(), 3),
        ("a document", format!("{{\n\"events\": [\n{items}\n]}}").into(), 5),
        ("a minified document", format!("{{\"n\":3,\"events\":[{}]}}", items.replace('\n', "")).into(), 3),
        ("UTF-16 JSON", utf16(&format!("\u{feff}{EVENTS}"), u16::to_le_bytes), 3),
        ("CSV", CSV.into(), 4),
        ("TSV with CR", CSV.replace(',', "\t").replace('\n', "\r").into(), 4),
        ("a report", format!("\u{feff}{}", shouted.replace(',', " ; ").replace('\n', "\r\n")).into(), 7),
        ("joined exports", CSV.replace("\n2026-01-15", &format!("\n\u{feff}{header}\n2026-01-15")).into(), 5),
        ("UTF-16LE", utf16(&format!("\u{feff}{CSV}"), u16::to_le_bytes), 4),
        ("unmarked UTF-16BE", utf16(CSV, u16::to_be_bytes), 4),
        ("Windows-1252", windows_1252(CSV), 4),
        ("gzip in two members", [gzip(&EVENTS[..50]), gzip(&EVENTS[50..])].concat(), 3),
        ("Zstandard in two frames", [zstd(&CSV[..50]), zstd(&CSV[50..])].concat(), 4),
        ("Windows-1252 in gzip", gzip(windows_1252(CSV)), 4),
        ("xlsx", xlsx([sheet(CSV)]), 4),
        ("xlsx with a cover", xlsx([sheet("Notes"), sheet(&format!("Title\n{CSV}"))]), 5),
        ("Parquet", text_parquet(CSV), 3),
        ("Parquet in gzip", gzip(text_parquet(CSV)), 3),
    ];
    let sandbox = Sandbox::with(ANY_TYPE, "");
    for (form, bytes, line) in forms {
        let piped = sandbox.pipe("convert -", &bytes);
        assert_eq!(piped.out, EVENTS, "{form}: {}", piped.err);
        let findings = sandbox.write("log", bytes).run("check --format json log").findings(&["rule", "line"]);
        assert_eq!(findings, [format!("untracked-data {line}")], "{form}");
    }
}

#[test]
fn a_code_page_is_named_when_guessed_and_can_be_given() {
    assert!(run("convert", windows_1252(CSV)).err.contains("read as windows-1252"));
    let russian = CSV.replace("Søren Müller", "Иван");
    let given = run("convert --encoding koi8-r", encoding_rs::KOI8_R.encode(&russian).0);
    assert_eq!(each("subject", given), ["007", "Иван", "007"]);
    for json in [EVENTS.to_owned(), format!("[{}]", EVENTS.trim_end().replace('\n', ",\n"))] {
        run("convert", windows_1252(&json)).assert_refused(&["log:2: ", "--encoding"]);
        assert_eq!(run("convert --encoding windows-1252", windows_1252(&json)).out, EVENTS);
    }
}

#[test]
fn damaged_or_mixed_text_is_refused() {
    let mut lone_surrogate = utf16(CSV, u16::to_le_bytes);
    lone_surrogate[2 * CSV.find('ø').unwrap() + 1] = 0xd8;
    run("convert", lone_surrogate).assert_refused(&["line 3 is not valid UTF-16LE"]);
    run("convert", [CSV.as_bytes(), &windows_1252(&CSV.repeat(3))].concat()).assert_refused(&["log:7: ", "not UTF-8"]);
    run("convert", CSV.replace("a|b", "a\0\0\0\0")).assert_refused(&["log:2: ", "zero bytes"]);
}

#[test]
fn a_format_that_is_not_read_is_named() {
    run("convert", b"BZh91AY&SY").assert_refused(&["decompress it first"]);
    run("convert", gzip(gzip(CSV))).assert_refused(&["decompress it first"]);
    run("convert", b"\xff\xfe\0\0t\0\0\0").assert_refused(&["UTF-32"]);
    run("convert", b"\xd0\xcf\x11\xe0").assert_refused(&["save it as xlsx"]);
    run("convert", gzip(format!("a.csv{}ustar\0\n{CSV}", "\0".repeat(252)))).assert_refused(&["tar archive"]);
    run("convert", "@1 tick();").assert_refused(&["MonPoly", "--map"]);
}

#[test]
fn no_row_of_a_table_is_lost_in_silence() {
    let wider = format!("{CSV}time,event,type,subject,purpose,ref\n2026-01-16,use,email,007,a,\n");
    run("check --skip-invalid", wider).assert_refused(&["log:5: ", "second header"]);
    let mut sorted: Vec<_> = CSV.lines().collect();
    sorted.rotate_left(2);
    run("check", sorted.join("\n")).assert_refused(&["log:1: ", "above the header"]);
    run("check --skip-invalid", CSV.replace("a|b", "\"a")).assert_refused(&["log:2: ", "not closed"]);
    run("check", CSV.replace("a|b", "a,b")).assert_refused(&["log:2: ", "6 cells"]);
    run("check", &CSV[..CSV.len() - 5]).assert_refused(&["log:4: ", "the file ends"]);
    run("check", CSV.replace("purpose", "Subject")).assert_refused(&["two columns"]);
    run("check", text_parquet(&CSV.replace("purpose", "Subject"))).assert_refused(&["two columns"]);
    run("check", xlsx([sheet(CSV), sheet(CSV)])).assert_refused(&["all hold records"]);
}

#[test]
fn no_json_record_is_lost_in_silence() {
    let first = EVENTS.lines().next().unwrap();
    for faulty in [r#"{"time":"2026-01-14","evnt":"use","tags":[]}"#, r#"{"inner":{"events":[1]},"errors":[]}"#] {
        run("check", format!("[{first},\n{faulty}]")).assert_refused(&["log:2: ", "\"event\" is missing"]);
    }
    let twice = format!("{{\"events\":[{first}],\"events\":[{first}]}}");
    run("check", &twice).assert_refused(&["appears twice"]);
    let map = "version = 1\nrecords = 'events'\n[fields]\ntime = '{time}'\nevent = 'use'\nref = 'r'";
    Sandbox::with(ANY_TYPE, twice).write("m", map).run("check --map m log.jsonl").assert_refused(&["appears twice"]);
    run("check --skip-invalid", format!("[{first},")).assert_refused(&["ends before"]);
}

#[test]
fn a_monpoly_name_needs_its_tuple() {
    let log = "@20454 use\n(\"APPL\", a, a)(APPL, b, b);\n";
    assert_eq!(each("subject", run(&format!("convert {MONPOLY}"), log)), ["a", "b"]);
    for cut in ["@20455 use", "@20455 use\n@20456 tick();"] {
        run(&format!("convert {MONPOLY}"), format!("{log}{cut}")).assert_refused(&["followed by a tuple"]);
    }
}

#[test]
fn a_workbook_is_read_as_it_is_shown() {
    let mut typed = sheet(CSV);
    let moment = ExcelDateTime::parse_from_str("2026-01-13 09:00:00").unwrap();
    typed.write_with_format(1, 0, moment, &Format::new().set_num_format("dd/mm/yy hh:mm")).unwrap();
    typed.merge_range(1, 3, 2, 3, "email", &Format::new()).unwrap();
    assert_eq!(run("convert", xlsx([typed])).out, EVENTS);

    let mut rounded = sheet(CSV);
    rounded.write(1, 2, 1e18).unwrap();
    run("convert", xlsx([rounded])).assert_refused(&["log:2: ", "spoilt"]);

    let mut computed = sheet(CSV);
    computed.write_formula(3, 4, Formula::new("=E2").set_result("1234567")).unwrap();
    let uncomputed = edited(&xlsx([computed]), "<v>1234567</v>", "<v/>");
    run("convert", uncomputed).assert_refused(&["log:4: ", "no saved result"]);
}

#[test]
fn a_whole_number_is_the_same_identifier_however_it_is_stored() {
    let stored = |column: &str, value| {
        let schema = format!("required binary time; required binary event; required binary ref; required {column};");
        parquet(&schema, &[vec!["2026-01-01"], vec!["use"], vec!["r"], vec![value]])
    };
    for (log, subject) in [
        (stored("int64 subject", "42"), "42"),
        (stored("int64 subject (DECIMAL(18,0))", "42"), "42"),
        (stored("int64 subject (DECIMAL(18,10))", "4200000000000"), "420"),
        (stored("int64 subject (DECIMAL(18,0))", "4200"), "4200"),
        (stored("int64 subject (DECIMAL(18,2))", "4250"), "42.5"),
        (stored("int64 subject (DECIMAL(18,2))", "0"), "0"),
        (stored("double subject", "42"), "42"),
        (stored("double subject", "NaN"), ""),
        (stored("fixed_len_byte_array(12) took (INTERVAL)", "twelve bytes"), ""),
        ("time,event,ref,subject\n2026-01-01,use,r,42.0\n".into(), "42"),
        (event(1, "use", r#""ref":"r","subject":42.0"#).into(), "42"),
    ] {
        assert_eq!(each("subject", run("convert", log)), [subject]);
    }
    run("convert", stored("double subject", "9007199254740993")).assert_refused(&["log:1: ", "spoilt"]);
    let interval = stored("fixed_len_byte_array(12) subject (INTERVAL)", "twelve bytes");
    run("convert", interval).assert_refused(&["\"subject\" holds an INTERVAL"]);
}

#[test]
fn a_parquet_timestamp_is_local_unless_it_says_otherwise() {
    let map = "version = 1\ntimezone = 'Europe/Paris'\n[fields]\ntime = '{meta.at}'\nevent = 'use'\nref = 'r'";
    for (kind, count, time) in [
        ("MILLIS,true", "1767261600000", "2026-01-01T10:00:00Z"),
        ("MICROS,false", "1767261600000000", "2026-01-01T09:00:00Z"),
        ("NANOS,false", "1767261600000000001", "2026-01-01T09:00:00.000000001Z"),
    ] {
        let log = parquet(&format!("required group meta {{ required int64 at (TIMESTAMP({kind})); }}"), &[vec![count]]);
        assert_eq!(each("time", Sandbox::new().write("m", map).pipe("convert --map m -", log)), [time]);
    }
}

#[test]
fn a_timestamp_as_spark_writes_it_keeps_every_digit() {
    // 2^32 + 1,001 nanoseconds into the Julian day of 1 January 2026.
    let columns = [vec!["1001 1 2461042"], vec!["use"], vec!["r"]];
    let log = parquet("required int96 time; required binary event; required binary ref;", &columns);
    assert_eq!(each("time", run("convert", log)), ["2026-01-01T00:00:04.294968297Z"]);
}

#[test]
fn one_date_late_in_the_file_decides_the_order() {
    let unclear = format!("time,event,ref\n{}", "03/04/2026,use,r\n".repeat(3000));
    run("convert", &unclear).assert_refused(&["log:2: ", "--date-order"]);
    for (arguments, last, first) in [
        ("", "25/12/2026,use,r", "2026-04-03T00:00:00Z"),
        ("", "12/25/2026,use,r", "2026-03-04T00:00:00Z"),
        ("--date-order dmy", "", "2026-04-03T00:00:00Z"),
        ("--date-order mdy", "", "2026-03-04T00:00:00Z"),
    ] {
        let piped = Sandbox::new().pipe(&format!("convert {arguments} -"), gzip(format!("{unclear}{last}")));
        assert_eq!(each("time", piped)[0], first);
    }
    run("convert", format!("{unclear}25/12/2026,use,r\n12/25/2026,use,r")).assert_refused(&["log:3003: ", "other way"]);
    run("convert", "time,event,ref\n26-03-04,use,r").assert_refused(&["start or end with its year"]);
}

#[test]
fn a_folder_is_its_files_in_order_of_name() {
    let sandbox = Sandbox::with(ANY_TYPE, EVENTS);
    std::fs::create_dir_all(sandbox.path("logs/b/empty")).unwrap();
    sandbox.write("logs/.hidden", "junk").write("logs/_SUCCESS", "junk");
    sandbox.run("check log.jsonl logs").assert_refused(&["logs: is a folder with no files"]);
    for name in ["c", "a", "b/a"] {
        sandbox.write(&format!("logs/{name}"), event(1, "use", &format!("\"ref\":\"{name}\"")));
    }
    assert_eq!(each("ref", sandbox.run("convert logs")), ["a", "b/a", "c"]);
    sandbox.run("convert logs logs/a").assert_refused(&["given twice"]);
}

#[test]
fn an_empty_file_is_named_in_a_warning() {
    let files = [
        ("logs/a", EVENTS.into()),
        ("logs/b.gz", gzip("")),
        ("logs/c", "\u{feff}\r\n".into()),
        ("logs/_SUCCESS", vec![]),
    ];
    let run = with_files::<Vec<u8>>(&files).run("convert logs logs/_SUCCESS");
    assert_eq!(run.out, EVENTS);
    let named = Vec::from_iter(run.err.lines().filter_map(|line| Some(line.split_once(": is empty")?.0)));
    assert_eq!(named, ["warning: logs/b.gz", "warning: logs/c"]);
}

#[test]
fn a_mapping_applies_to_the_logs_after_it() {
    let sandbox = Sandbox::with(ANY_TYPE, event(1, "use", r#""subject":"first","type":"t""#));
    sandbox.write("m", "@20455 use(t, id, second);").write("c", "time,event,subject,type\n2026-01-03,use,third,t\n");
    let joined = sandbox.run(&format!("convert log.jsonl {MONPOLY} m --map native c"));
    assert_eq!(each("subject", joined), ["first", "second", "third"]);
    sandbox.run(&format!("convert c {MONPOLY}")).assert_refused(&["applies to the logs after it"]);
}

#[test]
fn a_repeat_counts_once_and_a_reused_id_is_kept() {
    let sandbox = Sandbox::with(ANY_TYPE, event(1, "use", r#""id":1,"ref":"a""#) + &event(1, "use", r#""ref":"a""#));
    sandbox.write("again.csv", "ref,id,event,time\na,1,use,2026-01-01\na,,use,2026-01-01\nb,1,use,2026-01-01\n");
    let run = sandbox.run("check --format json log.jsonl again.csv");
    assert_eq!((&run.json()["events"], &run.json()["repeated_events"]), (&4.into(), &1.into()));
    assert!(run.err.contains("again.csv:4: has the same id as log.jsonl:1"), "{}", run.err);
}

#[test]
fn a_skipped_record_never_passes_as_compliant() {
    let (table, lines) = (CSV.replace(",use,", ",usage,"), EVENTS.replace("\"use\"", "\"usage\""));
    let cut_first = format!("{{\"time\":\"2026-01-01\",\n{}", EVENTS.replace("phone", "email"));
    let forms: [(&str, Vec<u8>, u32); 7] = [
        ("", lines.clone().into(), 3),
        ("", cut_first.into(), 1),
        ("", format!("[{}]", lines.trim_end().replace('\n', ",\n")).into(), 3),
        ("", table.clone().into(), 4),
        ("", xlsx([sheet(&table)]), 4),
        ("", text_parquet(&table), 3),
        (MONPOLY, "@20454 collect(t, a, a);\n@20455 use(t, a".into(), 2),
    ];
    for (map, log, line) in forms {
        run(&format!("check {map}"), &log).assert_refused(&[&format!("log:{line}: ")]);
        let run = run(&format!("check --format json --skip-invalid {map}"), &log);
        assert_eq!(run.findings(&["verdict", "rule", "line"]), [format!("undecidable unreadable-record {line}")]);
        assert_eq!(run.status, 3);
    }
    for arguments in ["--as-of 2026-01-13T12:00:00Z", "--partial", "--rule retention", "--subject 007"] {
        assert_eq!(run(&format!("check --skip-invalid {arguments}"), &table).status, 3, "{arguments}");
    }
    let sandbox = Sandbox::with(&format!("{ANY_TYPE}[rules]\nunreadable-record = 'off'"), &table);
    sandbox.run("check --skip-invalid log.jsonl").assert_refused(&["cannot be off"]);
    run("check --skip-invalid", "time,event\nsoon,use\n").assert_refused(&["there are no events"]);
}
