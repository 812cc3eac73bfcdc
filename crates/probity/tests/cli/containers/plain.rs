//! Plain text, read by a pattern or as logfmt.

use std::sync::Arc;

use probity_input::{FetchedLog, Mapping, Settings};

use super::{CONVERT, SKIPPING, each, mapped, windows_1252};
use crate::writers::{gzip, text_parquet, utf16};

const PATTERN: &str = r"line = '^\[(?<at>[^\]]+)\] user=(?<Who>\w+)'";
const LOGFMT: &str = "line = 'logfmt'";

#[test]
fn named_groups_are_the_keys_in_any_encoding() {
    let log = "[2026-01-01] user=José, \"again\n\n[2026-01-02] user=Søren rows=3\n";
    let contents =
        [log.into(), log.replace('\n', "\r\n").into(), gzip(log), utf16(log, u16::to_le_bytes), windows_1252(log)];
    for content in contents {
        assert_eq!(each("subject", mapped(PATTERN, "{who}", content).run(CONVERT)), ["José", "Søren"]);
    }
}

#[test]
fn colours_and_no_break_spaces_change_nothing() {
    for (keys, log) in [
        (PATTERN, "\u{1b}[1;32m[2026-01-01]\u{1b}[0m\u{a0}user=ann\n"),
        (LOGFMT, "\u{1b}[36mat\u{1b}[0m=2026-01-01\u{a0}who=ann\u{1b}[m\n"),
    ] {
        assert_eq!(each("subject", mapped(keys, "{who}", log).run(CONVERT)), ["ann"]);
    }
}

#[test]
fn a_line_that_does_not_match_is_a_bad_record() {
    let sandbox = mapped(
        &format!("unmatched = 'skip'\n{PATTERN}"),
        "{who}",
        "[2026-01-01] user=ann\n\n  at Main.run\n[2026-01-02] user=bob\n",
    );
    sandbox.run(CONVERT).assert_refused(&["log:3:", "does not match"]);
    assert_eq!(sandbox.run(SKIPPING).findings(&["rule", "line"]), ["unreadable-record 3"]);
}

#[test]
fn a_pattern_never_cuts_a_name() {
    mapped(PATTERN, "{who}", "[2026-01-01] user=ann.lee\n")
        .run(CONVERT)
        .assert_refused(&["log:1:", "part of", "`who`"]);
    let loose = r"line = '(?<who>\w+@\S+) (?<at>\S+)'";
    mapped(loose, "{who}", "ann.lee@x.test 2026-01-01\n").run(CONVERT).assert_refused(&["log:1:", "part of"]);
    assert_eq!(each("subject", mapped(PATTERN, "{who}", "[2026-01-01] user=ann. Done\n").run(CONVERT)), ["ann"]);
    for (keys, log) in [(PATTERN, "[2026-01-01] user=an"), (LOGFMT, "at=2026-01-01 who=an")] {
        assert!(mapped(keys, "{who}", log).run(CONVERT).err.contains("line 1 has no line break"));
    }
}

#[test]
fn a_line_that_cannot_be_used_is_refused_where_it_is_written() {
    for (keys, cause) in [
        ("line = '(?<at>'", "not a regular expression"),
        ("line = 'lgfmt'", "named groups"),
        ("line = 'logfmt'\ncolumns = ['at']", "`columns`"),
    ] {
        mapped(keys, "{who}", "").run(CONVERT).assert_refused(&["map.toml:2", cause]);
    }
    mapped(LOGFMT, "{who}", text_parquet("at,who\n2026-01-01,ann")).run(CONVERT).assert_refused(&["not plain text"]);
}

#[test]
fn logfmt_has_quotes_flags_and_empty_values() {
    let log = "at=2026-01-01 note= user.id=\"Ann \\\"A\\\" Lee\" cached\nuser.id=bob== at=2026-01-02\n";
    let run = mapped(LOGFMT, "{user.id}", log).run(CONVERT);
    assert_eq!(run.err, "");
    assert_eq!(each("subject", run), ["Ann \"A\" Lee", "bob=="]);
}

#[test]
fn logfmt_that_could_be_misread_is_reported() {
    let log =
        "at=2026-01-01 who=ann who=bob\npanic: out of memory\nat=2026-01-01 who=\"cut\nat=2026-01-02 who=Cy Young\n";
    let run = mapped(LOGFMT, "{who}", log).run(SKIPPING);
    let mut findings = run.findings(&["line", "rule"]);
    findings.sort();
    assert_eq!(findings, ["1 doubtful-event", "2 unreadable-record", "3 unreadable-record"]);
    assert!(run.err.contains("on line 4, a word with no `=` follows `who`"), "{run:?}");
}

#[test]
fn a_cluster_splits_neither_plain_lines_nor_a_log_with_no_years() {
    let head = "{\"at\":\"Jan 1\",\"who\":\"ann\"}\n".repeat(1000);
    let is_split = |keys: &str| {
        let mapping = Arc::new(Mapping::parse("map", &mapped(keys, "{who}", "").read("map.toml")).unwrap());
        let settings = Settings::new(Default::default());
        FetchedLog { name: "log", index: 0, mapping: &mapping, settings: &settings }
            .has_separable_lines(head.as_bytes())
    };
    let keys = ["", "time_format = '%F'", PATTERN, LOGFMT, "time_format = '%b %e'\nyear = 2026"];
    assert_eq!(keys.map(is_split), [true, true, false, false, false]);
}
