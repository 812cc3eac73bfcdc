//! `probity match`.

use crate::sandbox::{ANY_TYPE, Sandbox};

const MATCH: &str = "match --preferences examples/preferences/preferences.toml --policy examples/preferences";

#[test]
fn the_sticky_policy_is_ready_for_check_and_needs_no_further_change() {
    let sandbox = Sandbox::new();
    let run = sandbox.run(&format!("{MATCH}/careful-shop.toml"));
    assert!(run.status == 0 && run.err.starts_with("note: "), "{run:?}");
    sandbox.write("examples/preferences/sticky.toml", run.out);
    assert_eq!(sandbox.run("check -p examples/preferences/sticky.toml examples/preferences/log.jsonl").status, 0);
    let again = sandbox.run(&format!("{MATCH}/sticky.toml"));
    assert_eq!((again.status, again.err.as_str()), (0, ""));
}

#[test]
fn a_mismatch_cites_both_files_and_is_no_policy() {
    let sandbox = Sandbox::new();
    let run = sandbox.run(&format!("{MATCH}/eager-shop.toml"));
    assert!(run.status == 1 && run.out.contains("preferences.toml:6") && run.out.contains("eager-shop.toml:7"));
    sandbox
        .write("policy.toml", run.out)
        .run("check examples/preferences/log.jsonl")
        .assert_refused(&["not valid TOML"]);
}

#[test]
fn a_file_that_is_not_understood_is_no_match() {
    let sandbox = Sandbox::with(ANY_TYPE, "");
    sandbox.run("match --preferences mine.toml").assert_refused(&["mine.toml"]);
    sandbox.write("mine.toml", format!("{ANY_TYPE}foward = false"));
    sandbox.run("match --preferences mine.toml").assert_refused(&["mine.toml:4", "`forward`"]);
}

#[test]
fn control_characters_in_a_name_never_reach_the_terminal() {
    let sandbox = Sandbox::with("version = 1\n[policy.\"a\\u001b[2J\\nb\"]\ntypes = ['t']\nforward = true", "");
    for (preferences, status) in [(ANY_TYPE.to_owned(), 1), (format!("{ANY_TYPE}forward = true"), 0)] {
        let run = sandbox.write("mine.toml", preferences).run("match --preferences mine.toml");
        assert!(run.status == status && (run.out + &run.err).matches(r"a\u{1b}[2J\nb").count() > 0);
    }
}
