use std::fs;

use super::{POLICY, TWO_SOURCES, about, findings, neglected, project};
use crate::sandbox::{Sandbox, copy_folder, repository};

#[test]
fn with_no_log_and_no_project_the_error_says_how_to_get_one() {
    for command in ["check", "convert", "abstract", "explain --subject a", "review", "extract --subject a"] {
        Sandbox::new().run(command).assert_refused(&["LOG", "probity.toml", "probity init"]);
    }
}

#[test]
fn a_named_log_leaves_the_project_aside() {
    let sandbox = neglected("");
    assert_eq!(sandbox.run("check app.jsonl").status, 0);
    sandbox.run("check --project probity.toml app.jsonl").assert_refused(&["--project"]);
    sandbox.write("probity.toml", "not TOML");
    assert_eq!(sandbox.run("check app.jsonl").status, 0);
}

#[test]
fn paths_are_relative_to_the_project() {
    let sandbox = neglected("");
    fs::create_dir(sandbox.path("[a] b")).unwrap();
    for name in ["probity.toml", "policy.toml", "app.jsonl", "desk.jsonl", "users.csv"] {
        fs::rename(sandbox.path(name), sandbox.path(&format!("[a] b/{name}"))).unwrap();
    }
    let run = sandbox.run("check --format json --project \"[a] b/probity.toml\"");
    assert_eq!(run.findings(&["rule", "file"]), ["erasure-deadline [a] b/desk.jsonl"]);
}

#[test]
fn a_flag_overrides_its_key() {
    let sandbox = neglected("policy = 'short.toml'");
    sandbox.write("short.toml", POLICY).write("long.toml", POLICY.replace("5d", "50d"));
    assert_eq!(findings(&sandbox, ""), ["violation erasure-deadline 1"]);
    assert_eq!(findings(&sandbox, "--policy long.toml"), ["pending erasure-deadline 1"]);
}

#[test]
fn a_project_is_strict_about_all_that_it_does_not_assume() {
    let with = |keys: &str| {
        let sandbox = project(&format!("{keys}\n[[source]]\nlogs = 'app.csv'"));
        sandbox.write("app.csv", "time,event,subject,type\n2026-01-01 10:00,collect,1,data\n");
        sandbox.write("policy.toml", POLICY.replace("timezone = 'UTC'", ""));
        sandbox
    };
    assert_eq!(findings(&with(""), ""), ["review assumption null"]);
    assert_eq!(findings(&with(""), "--assume utc"), [""; 0]);
    assert_eq!(findings(&with("assume = ['utc']"), ""), [""; 0]);
    assert_eq!(findings(&with("assume = ['utc']"), "--assume unknown-age"), ["review assumption null"]);
}

#[test]
fn each_switch_has_the_effect_of_its_flag() {
    let found = |key: &str, log: String| {
        let sandbox = project(&format!("{key} = true\n[[source]]\nlogs = ['app.jsonl']"));
        findings(sandbox.write("app.jsonl", log), "")
    };
    assert_eq!(found("partial", about(1, "use", "1")), ["undecidable untracked-data 1"]);
    assert_eq!(found("preexisting", about(1, "use", "1")), [""; 0]);
    assert_eq!(found("skip_invalid", about(1, "collect", "1") + "{\n"), ["undecidable unreadable-record null"]);
}

#[test]
fn the_baseline_and_the_design_are_the_projects() {
    let sandbox = neglected("");
    assert_eq!(sandbox.run("check -o last.json").status, 1);
    let with =
        |key: &str| sandbox.write("probity.toml", sandbox.read("probity.toml").replacen('\n', key, 1)).run("check");
    assert_eq!(with("\nbaseline = 'last.json'\n").status, 0);
    sandbox.run("check -o last.json").assert_refused(&["would write into the input last.json"]);
    with("\ndesign = ['none.design']\n").assert_refused(&["none.design"]);
}

#[test]
fn the_key_requires_every_log_to_be_sealed() {
    let sandbox = neglected("key = 'audit.pub'");
    sandbox.run("keygen audit");
    sandbox.run("seal --key audit.key app.jsonl");
    sandbox.run("check").assert_refused(&["desk.jsonl"]);
    sandbox.run("seal --key audit.key desk.jsonl");
    let run = sandbox.run("check");
    assert!(run.status == 1 && run.err.contains("not for the tables of identities"), "{run:?}");
}

#[test]
fn a_mistake_is_reported_at_its_line() {
    let source = "[[source]]\nlogs = ['a']\n";
    let mistakes: [(&str, &[&str]); 13] = [
        ("", &["no source"]),
        ("preexisiting = true", &["probity.toml:2", "preexisting"]),
        ("[source]\nlogs = ['a']", &["probity.toml:2", "[[source]]"]),
        ("[[source]]\nname = 'a'", &["probity.toml:2", "`logs` is missing"]),
        ("[[source]]\nlogs = []", &["probity.toml:3", "no file"]),
        ("[[source]]\nlogs = ['a[']", &["probity.toml:3", "not a glob"]),
        (&format!("assume = ['utf']\n{source}"), &["probity.toml:2", "utc"]),
        (&format!("{source}map = 'none.toml'"), &["probity.toml:4", "no such file"]),
        (&format!("{source}taken = 2026-01-01"), &["probity.toml:4", "needs a `map`"]),
        (&format!("{source}map = 'otlp'\ntaken = 'today'"), &["probity.toml:5"]),
        (&TWO_SOURCES.replace("'desk'", "'app'"), &["probity.toml:6", "this name"]),
        (&format!("{source}[[identities]]\nlogs = ['u']\nnames = ['{{id}}']"), &["probity.toml:6", "two or more"]),
        (&format!("{source}[[identities]]\nlogs = ['u']\nnames = ['{{id}}', 'email']"), &["probity.toml:6", "{email}"]),
    ];
    for (text, words) in mistakes {
        project(text).run("check").assert_refused(words);
    }
    project(&source.repeat(1001)).run("check").assert_refused(&["limit of 1000 sources"]);
}

#[test]
fn version_1_keeps_opening() {
    let sandbox = Sandbox::new();
    copy_folder(&repository().join("crates/probity/tests/fixtures/project-v1"), &sandbox.path(""));
    let expected = [
        "violation use-consent 107",
        "violation still-present 108",
        "violation inactivity 119",
        "violation erasure-deadline 104",
        "review erasure-deadline 113",
        "violation access-deadline 116",
    ];
    assert_eq!(findings(&sandbox, ""), expected);
}
