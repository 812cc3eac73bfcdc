use std::fs;

use serde_json::json;

use super::{about, findings, neglected, project};

#[test]
fn a_path_or_glob_that_finds_no_file_is_an_error() {
    for path in ["none.jsonl", "*.parquet", "none/*.jsonl", "examples/**/*.none", "-"] {
        project(&format!("[[source]]\nlogs = ['{path}']")).run("check").assert_refused(&[path]);
    }
    let sandbox = neglected("");
    fs::remove_file(sandbox.path("users.csv")).unwrap();
    sandbox.run("check").assert_refused(&["users.csv"]);
}

#[test]
fn a_glob_finds_its_files_in_order_of_name() {
    let files = |glob: &str| {
        let sandbox = project(&format!("[[source]]\nlogs = ['{glob}']"));
        fs::create_dir_all(sandbox.path("logs/old/older")).unwrap();
        for name in ["b.jsonl", "a.jsonl", "[c].jsonl", ".hidden.jsonl", "old/d.jsonl", "old/older/e.jsonl"] {
            sandbox.write(&format!("logs/{name}"), about(1, "use", "1"));
        }
        #[cfg(unix)]
        if glob.contains("**/") {
            std::os::unix::fs::symlink("old", sandbox.path("logs/old/../zloop")).unwrap();
        }
        sandbox.run("check --format json").findings(&["file"]).join(" ").replace("logs/", "").replace(".jsonl", "")
    };
    assert_eq!(files("logs/*.jsonl"), "[c] a b");
    assert_eq!(files("logs/[ab].json?"), "a b");
    assert_eq!(files("logs/[c].jsonl"), "[c]");
    assert_eq!(files("l*/o*"), "old/d old/older/e");
    assert_eq!(files("logs/**/*.jsonl"), "[c] a b old/d old/older/e");
    assert_eq!(files("logs/**"), "[c] a b old/d old/older/e");
}

#[test]
fn a_source_that_gives_no_event_cannot_pass() {
    let sandbox = neglected("");
    for content in ["", "time,event,subject\n"] {
        let run = sandbox.write("desk.jsonl", content).run("check --format json");
        assert_eq!((run.status, run.findings(&["rule", "file"])), (3, vec!["unreadable-record desk.jsonl".to_owned()]));
    }
}

#[test]
fn each_source_is_listed_with_what_it_covers() {
    let sandbox = neglected("");
    sandbox
        .write("probity.toml", sandbox.read("probity.toml").replace("'desk.jsonl']", "'desk.csv']\nmap = 'desk.toml'"));
    sandbox.write(
        "desk.csv",
        "at,who,what\n2026-01-02,one@example.org,erase\n2026-01-03,x@example.org,erase\n2026-01-04,y,thanks\n",
    );
    let matches = "[[match]]\nwhen = { what = 'erase' }\nemit = [{ event = 'delete_request' }]";
    sandbox.write(
        "desk.toml",
        format!("version = 1\nunmatched = 'skip'\n[fields]\ntime = '{{at}}'\nsubject = '{{who}}'\n{matches}"),
    );
    let report = sandbox.run("check --format json").json();
    let column = |key: &str| json!([report["sources"][0][key], report["sources"][1][key]]);
    assert_eq!(column("name"), json!(["app", "desk"]));
    assert_eq!(column("events"), json!([{"collect": 2}, {"delete_request": 2}]));
    assert_eq!(column("skipped_records"), json!([0, 1]));
    assert_eq!(column("subjects"), json!([2, 2]));
    assert_eq!(column("unknown_subjects"), json!([0, 1]));
}

#[test]
fn a_file_is_read_once_for_each_mapping() {
    let source = |map: &str| format!("[[source]]\nlogs = ['rows.csv']\nmap = '{map}.toml'\ntaken = 2026-01-20\n");
    let with = |text: String| {
        let sandbox = project(&text);
        sandbox.write("rows.csv", "id,created\n1,2026-01-01\n");
        let fields = "version = 1\n[fields]\nsubject = '{id}'\ntype = 'data'\n";
        sandbox.write("joined.toml", format!("{fields}event = 'collect'\ntime = '{{created}}'"));
        sandbox.write("today.toml", format!("{fields}event = 'present'\ntime = '{{taken}}'"));
        sandbox.run("check --format json")
    };
    let report = with(source("joined") + &source("today")).json();
    assert_eq!((&report["events"], &report["as_of"]), (&json!(2), &json!("2026-01-20T00:00:00Z")));
    with(source("joined").repeat(2)).assert_refused(&["rows.csv", "given twice"]);
}

#[test]
fn a_report_is_not_written_over_what_the_project_reads() {
    let sandbox = neglected("");
    sandbox.write("probity.toml", sandbox.read("probity.toml").replace("'app.jsonl'", "'a*.jsonl'"));
    for name in ["probity.toml", "policy.toml", "users.csv", "app.jsonl", "another.jsonl"] {
        sandbox.run(&format!("check -o {name}")).assert_refused(&["would write into the input"]);
    }
    assert_eq!(sandbox.run("check -o report.json").status, 1);
    assert_eq!(findings(&sandbox, ""), ["violation erasure-deadline 1"]);
}

#[test]
fn with_no_event_at_all_nothing_makes_a_pass() {
    let sandbox = project("decisions = 'decisions.jsonl'\n[[source]]\nlogs = ['app.jsonl']");
    assert_eq!(sandbox.write("app.jsonl", "").run("check -o last.json").status, 3);
    sandbox.run("check --baseline last.json").assert_refused(&["no events"]);
    let id = &sandbox.run("check --format json").findings(&["id"])[0];
    sandbox.run(&format!("review --by dpo --clear {id}"));
    sandbox.run("check").assert_refused(&["no events"]);
}
