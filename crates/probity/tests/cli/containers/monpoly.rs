//! All of MonPoly's log format is read, and a damaged line takes no other with it.

use super::each;
use crate::sandbox::{ANY_TYPE, Run, Sandbox};

const MAPPING: &str =
    "version = 1\ntime_unit = 'd'\n[fields]\ntime = '{time}'\nevent = 'use'\ntype = 't'\nsubject = '{1|0|name}'";

fn run(command: &str, log: &str) -> Run {
    Sandbox::with(ANY_TYPE, "").write("m", MAPPING).write("log", log).run(&format!("{command} --map m log"))
}

#[test]
fn every_form_of_the_grammar_is_read() {
    let forms: [(&str, &[&str]); 10] = [
        ("@5 p(a, \"b c\")(d,3) tick() # note\nq(x);", &["b c", "3", "tick", "x"]),
        (">get_pos<\n@5 p(a)\n>save_state \"f<\"<\n@6 p(b) > terminate <", &["a", "b"]),
        ("@5 p(a) >split_save {{(0,(x,y))},\n{(1,2)},{(3)}}< @6 p(b)", &["a", "b"]),
        ("@5 tick p(a) tock; @6 tick @7 tock\n\n@8 end", &["tick", "a", "tock", "tick", "tock", "end"]),
        ("@5 p(r\"a.*\") p(r) p(<b>)", &["a.*", "r", "<b>"]),
        ("@5 p(a, # note\n\n b\n)(c,\nd) q\n(e)", &["b", "d", "e"]),
        ("@\n5 p(\"a\nb\")", &["a\nb"]),
        (r#"@5 p("a\nb")(anb)("c\"d")("e\\f")("g\\")"#, &["a\\nb", "anb", "c\"d", "e\\f", "g\\"]),
        ("@5 p(\"#;@)\")", &["#;@)"]),
        ("@5 @6; @7 p(a)", &["a"]),
    ];
    for (log, subjects) in forms {
        assert_eq!(each("subject", run("convert", log)), subjects, "{log}");
    }
}

#[test]
fn a_tuple_is_cited_at_the_line_where_it_opens() {
    let findings = run("check --format json", "@5 p(a,\nb) p(c)\ntick\n@6 p(d)").findings(&["subject", "line"]);
    assert_eq!(findings, ["b 1", "c 2", "tick 3", "d 4"]);
}

#[test]
fn a_damaged_line_is_reported_and_the_next_is_read() {
    for damaged in [
        "@6 p(x",
        "@6 p(x,",
        "@6 p(x,)",
        "@6 p(\"x)",
        "@ (x)",
        "@6 )",
        "@6 p;",
        "6",
        ">get_pos",
        ">get_pos p(x)<",
        ">get_pos< p(x)",
        r#"@6 p("a\nb")("a\\nb")"#,
    ] {
        let log = format!("@5 p(a)\n{damaged}\n@7 p(\"b\")\n");
        run("check", &log).assert_refused(&["log:2: not MonPoly's format"]);
        let mut findings = run("check --skip-invalid --format json", &log).findings(&["line", "rule"]);
        findings.sort();
        assert_eq!(findings, ["1 untracked-data", "2 unreadable-record", "3 untracked-data"], "{damaged}");
    }
    run("check", "@5 forward(a)\n@6 forw").assert_refused(&["log:2: ", "followed by a tuple"]);
    run("check", "@5 p(\"a)\n@6 p(b)\n@7 p(c\")").assert_refused(&["log:1: ", "quote is not closed"]);
}
