//! Files are known by their content. `agreement` has the usual rotations.

use std::fs;

use super::{ONCE, POLICY, append, collect, gists, gzipped, misuse, notices};
use crate::sandbox::{Run, Sandbox};

fn with_folder() -> Sandbox {
    let sandbox = Sandbox::with(POLICY, "");
    fs::create_dir(sandbox.path("logs")).unwrap();
    sandbox
}

fn events(sandbox: &Sandbox) -> u64 {
    sandbox.run("check --format json --state state").json()["events"].as_u64().unwrap()
}

#[track_caller]
fn assert_doubts(run: &Run, line: u64, words: &str) {
    assert_eq!((run.status, gists(run)), (3, vec!["opened unreadable-record undecidable".to_owned()]), "{run:?}");
    assert!(notices(&run.out)[0]["finding"]["line"] == line && run.out.contains(words), "{run:?}");
}

#[test]
fn a_file_that_has_been_read_may_be_deleted_and_its_name_used_again() {
    let sandbox = with_folder();
    for (day, name) in [(1, "a"), (2, "b"), (3, "b")] {
        sandbox.write(&format!("logs/{name}"), collect(day, "u") + &collect(day, "v"));
        assert_eq!(sandbox.run(&format!("{ONCE} logs")).status, 0);
        fs::remove_file(sandbox.path(&format!("logs/{name}"))).unwrap();
    }
    assert_eq!((sandbox.run(&format!("{ONCE} logs")).status, events(&sandbox)), (0, 6));
    // One that comes back is known.
    sandbox.write("logs/restored.gz", gzipped((collect(1, "u") + &collect(1, "v")).as_bytes()));
    assert_eq!((sandbox.run(&format!("{ONCE} logs")).status, events(&sandbox)), (0, 6));
    for slip in ["lgos", "logs/*.jsnol"] {
        sandbox.run(&format!("{ONCE} logs {slip}")).assert_refused(&[slip, "no such file"]);
    }
}

#[test]
fn a_line_waits_for_its_line_break_or_for_a_rotation() {
    let sandbox = Sandbox::with(POLICY, collect(1, "a") + misuse(2, "a").trim_end());
    let waiting = sandbox.run(&format!("{ONCE} log.jsonl"));
    assert!(waiting.status == 0 && waiting.err.contains("log.jsonl:2: has no line break"), "{waiting:?}");
    fs::rename(sandbox.path("log.jsonl"), sandbox.path("log.old")).unwrap();
    let rotated = sandbox.run(&format!("{ONCE} log.jsonl"));
    assert!(rotated.status == 1 && rotated.out.contains(r#""file":"log.old","line":2"#), "{rotated:?}");
}

#[test]
fn lines_that_may_have_been_lost_are_undecidable() {
    let truncated = Sandbox::with(POLICY, collect(1, "a") + &collect(1, "b"));
    truncated.run(&format!("{ONCE} log.jsonl"));
    assert_doubts(&truncated.write("log.jsonl", collect(2, "c")).run(&format!("{ONCE} log.jsonl")), 3, "written over");
    assert_eq!(events(&truncated), 3);

    let removed = Sandbox::with(POLICY, collect(1, "a") + &misuse(2, "a")[..30]);
    removed.run(&format!("{ONCE} log.jsonl"));
    fs::remove_file(removed.path("log.jsonl")).unwrap();
    assert_doubts(&removed.run(&format!("{ONCE} log.jsonl")), 2, "was removed");
}

#[test]
fn copies_from_before_the_watch_are_not_read_unless_they_are_named() {
    let sandbox = Sandbox::with(POLICY, collect(5, "b"));
    sandbox.write("log.jsonl.1", collect(1, "a") + &misuse(1, "a")).run(&format!("{ONCE} log.jsonl"));
    sandbox.write("log.jsonl.2.gz", gzipped(sandbox.read("log.jsonl.1").as_bytes()));
    assert_eq!((sandbox.run(&format!("{ONCE} log.jsonl")).status, events(&sandbox)), (0, 1));
    assert_eq!(sandbox.run(&format!("{ONCE} --rebuild log.jsonl log.jsonl.1")).status, 1);
}

#[test]
fn tables_with_one_header_are_different_logs() {
    let (sandbox, header) = (with_folder(), "time,event,subject,type\n");
    sandbox.write("logs/a.csv", header).write("logs/b.csv", header).run(&format!("{ONCE} logs"));
    for (day, name) in [(1, "b"), (2, "a"), (3, "b"), (4, "a")] {
        append(&sandbox, &format!("logs/{name}.csv"), format!("2026-01-0{day},collect,{name},email\n"));
        assert_eq!((sandbox.run(&format!("{ONCE} logs")).status, events(&sandbox)), (0, day));
    }
}

#[test]
fn a_file_that_is_not_complete_is_undecidable_until_it_is() {
    let array = format!("[{},{}]", collect(2, "b"), misuse(2, "b"));
    for whole in [gzipped((collect(2, "b") + &misuse(2, "b")).as_bytes()), array.into_bytes()] {
        let sandbox = with_folder();
        sandbox.write("logs/a", collect(1, "a")).write("logs/b", &whole[..whole.len() - 9]);
        assert_eq!(gists(&sandbox.run(&format!("{ONCE} logs"))), ["opened unreadable-record undecidable"]);
        let complete = sandbox.write("logs/b", &whole).run(&format!("{ONCE} logs"));
        assert_eq!(gists(&complete), ["closed unreadable-record undecidable", "opened use-purpose violation"]);
        assert_eq!((sandbox.run(&format!("{ONCE} logs")).out.as_str(), events(&sandbox)), ("", 3));
    }
}

#[test]
fn rows_behind_a_quote_that_is_never_closed_do_not_pass() {
    let table =
        "time,event,subject,type\n2026-01-01,collect,a,email\n2026-01-02,use,\"a,email\n2026-01-03,use,a,email\n";
    assert_doubts(&Sandbox::with(POLICY, table).run(&format!("{ONCE} log.jsonl")), 3, "quote");
}

#[test]
fn a_line_that_changes_the_meaning_of_one_that_was_judged_is_late() {
    let mapping = "version = 1\n[values]\nundone = { later = '{tx}', when.op = 'undo', from = 'failed' }
        [fields]\ntime = '{at}'\nsubject = '{who}'\ntype = 'email'
        [[match]]\nwhen.op = 'undo'\nemit = []\n[[match]]\nemit = [{ event = '{op}', status = '{undone}' }]";
    let table = "at,op,who,tx\n2026-01-01,collect,a,1\n2026-01-02,collect,b,2\n2026-01-05,delete,a,3\n";
    for (as_of, expected) in [("2026-01-03", &[][..]), ("2026-01-06", &["opened late-event undecidable"])] {
        let sandbox = Sandbox::with(POLICY, table);
        sandbox.write("map.toml", mapping).run(&format!("{ONCE} --as-of {as_of} --map map.toml log.jsonl"));
        append(&sandbox, "log.jsonl", "2026-01-07,undo,a,3\n2026-01-08,collect,c,4\n");
        assert_eq!(gists(&sandbox.run(&format!("{ONCE} --map map.toml log.jsonl"))), expected);
        let kept = sandbox.run("check --format json --state state --as-of 2026-01-21T12:00:00Z --rule retention");
        assert_eq!((kept.findings(&["subject"]).is_empty(), events(&sandbox)), (!expected.is_empty(), 4));
    }
}

#[test]
fn a_file_that_is_deleted_before_it_could_be_read_stays_undecidable() {
    let (sandbox, packed) = (with_folder(), gzipped(misuse(2, "a").as_bytes()));
    sandbox.write("logs/a", collect(1, "a")).write("logs/b", &packed[..30]).run(&format!("{ONCE} logs"));
    fs::remove_file(sandbox.path("logs/b")).unwrap();
    let run = sandbox.run(&format!("{ONCE} logs"));
    assert_eq!((run.status, run.out.as_str()), (3, ""));

    let piped = Sandbox::with(POLICY, "");
    assert_eq!(piped.pipe(&format!("{ONCE} -"), &packed[..30]).status, 3);
    assert_eq!(piped.pipe(&format!("{ONCE} -"), collect(1, "a")).status, 3);
}

#[test]
fn a_file_that_was_rotated_out_of_reach_may_have_had_more() {
    let sandbox = Sandbox::with(POLICY, collect(1, "a"));
    sandbox.run(&format!("{ONCE} log.jsonl"));
    sandbox.write("log.jsonl.1", collect(3, "b")).write("new", collect(4, "c"));
    fs::rename(sandbox.path("new"), sandbox.path("log.jsonl")).unwrap();
    assert_doubts(&sandbox.run(&format!("{ONCE} log.jsonl")), 2, "rotated more than once");
    assert_eq!(events(&sandbox), 3);
}
