//! Bad input gets its file, line and cause, and status 2.

use crate::sandbox::{ANY_TYPE, Sandbox, event};

const DATUM: &str = r#""subject":"s","type":"t""#;

#[test]
fn a_bad_policy_is_refused_at_its_span() {
    let log = event(1, "collect", DATUM);
    for (policy, place, words) in [
        ("delete = { retension = '1d' }", ":4:12", "did you mean `retention`?"),
        ("delete.retention = 30", ":4:20", "duration"),
        ("delete.retention = '-1d'", ":4:20", "negative"),
        ("delete = false", ":4:10", "cannot forbid deletion"),
        ("use.purposes = 'billing'", ":4:16", "[\"billing\"]"),
        ("use.purposes = ['ads.*']", ":4:17", "already covers"),
        ("use.consent = 'yes'", ":4:15", "`true` or `false`"),
        ("declare = ['colect']", ":4:12", "did you mean `collect`?"),
        ("forbidden = true\nuse = true", ":5:1", "contradicts"),
        ("store.review.every = '0d'", ":4:22", "longer than zero"),
        ("store.review.within = '1d'", ":4:7", "`every` is missing"),
        ("requests.calendar = 'us'", ":4:21", "`eu`"),
        ("[policy.q]\ntypes = ['*']", ":5:10", "already a type of [policy.p]"),
        ("[rules]\nretension = 'off'", ":5:1", "did you mean `retention`?"),
        ("[break_glass.x]\nexcuses = ['all']", ":5:12", "not a value"),
        ("[policy.p.obligation]", ":4:11", "double brackets"),
        ("obligation = [{ id = 'a', when.on = 'use', do.event = 'notify' }]", ":4:15", "`within` is missing"),
        ("obligation = [{ id = 'a', when = { on = 'use', to = 'x' }, do.manual = 'm' }]", ":4:48", "unknown key `to`"),
        ("obligation = [{ id = 'a', when.every = '0s', do.manual = 'm' }]", ":4:40", "longer than zero"),
        (
            "obligation = [{ id = 'a', when.on = 'use', do.manual = 'm', liability = 'performance' }]",
            ":4:73",
            "only a `notify`",
        ),
        ("use = {", ":4:", "not valid TOML"),
    ] {
        let run = Sandbox::with(&format!("{ANY_TYPE}{policy}"), &log).run("check log.jsonl");
        run.assert_refused(&[&format!("policy.toml{place}"), words]);
    }
    for (policy, words) in [
        ("", "`version` is missing"),
        ("version = 2", "only version 1"),
        ("version = 1", "has no policy"),
        ("version = 1\ntimezone = 'Europe/Pari'", "Europe/Paris"),
        ("version = 1\nholidays = [2026-12-25T10:00:00]", "a date like"),
        (&format!("a = {}", "[".repeat(100_000)), "not valid TOML"),
    ] {
        Sandbox::with(policy, &log).run("check log.jsonl").assert_refused(&["policy.toml:", words]);
    }
}

#[test]
fn a_bad_line_is_refused_with_its_number() {
    let names = |field: &str| format!("\"{field}\":[{}\"x\"]", "\"x\",".repeat(1000));
    for (line, words) in [
        (event(2, "colect", DATUM), "did you mean `collect`?"),
        (event(2, "collect", r#""subject":"s""#), "needs \"type\""),
        (event(2, "use", r#""subject":"s""#), "with no \"ref\" needs \"type\""),
        (event(2, "forward", r#""subject":"s","to":["s","ads"]"#), "needs \"type\""),
        (event(2, "delete", r#""type":"t""#), "needs \"subject\""),
        (event(2, "delete", r#""subject":"s","type":"""#), "\"type\" is empty"),
        (event(2, "delete", r#""subject":"s","type":["t"]"#), "one piece of text"),
        (event(2, "use", r#""ref":"r","purpose":[null]"#), "text or a list of text"),
        (event(2, "use", r#""ref":1.5"#), "one piece of text"),
        (event(2, "consent", r#""subject":"s","stage":"usage""#), "unknown stage"),
        (event(2, "use", r#""ref":"a","ref":"b""#), "\"ref\" appears twice"),
        (event(2, "use", r#""ref":"a","time":"2026-01-03T00:00:00Z""#), "\"time\" appears twice"),
        (event(2, "use", r#""ref":"\ud800""#), "not valid JSON"),
        (event(32, "use", r#""ref":"a""#), "is not a time"),
        (event(2, "use", &format!("\"ref\":\"{}\"", "x".repeat(4097))), "4,096 bytes"),
        (event(2, "use", &format!("\"ref\":\"a\",\"x\":{}{}", "[".repeat(64), "]".repeat(64))), "64 levels"),
        (event(2, "use", &format!("\"ref\":\"a\",\"x\":\"{}\"", "x".repeat(3 << 20))), "1 MiB"),
        (event(2, "consent", &format!("\"subject\":\"s\",{},{}", names("type"), names("purpose"))), "1,000,000"),
        (r#"{"event":"use","ref":"a"}"#.to_owned(), "\"time\" is missing"),
        (r#"{"time":"2026-01-02T00:00:00Z""#.to_owned(), "ends before"),
        ("[]".to_owned(), "not a JSON object"),
    ] {
        let sandbox = Sandbox::with(ANY_TYPE, event(1, "collect", DATUM) + &line);
        for command in ["check", "abstract", "explain --subject s"] {
            sandbox.run(&format!("{command} log.jsonl")).assert_refused(&["log.jsonl:2: ", words]);
        }
    }
    let sandbox = Sandbox::with(ANY_TYPE, [event(1, "collect", DATUM).as_bytes(), b"{\"a\":\"\xff\"}"].concat());
    sandbox.run("check log.jsonl").assert_refused(&["log.jsonl:2: ", "not UTF-8"]);
}

#[test]
fn a_bad_line_after_the_instant_judged_still_stops_the_run() {
    let sandbox = Sandbox::with(ANY_TYPE, event(1, "collect", DATUM) + &event(9, "colect", DATUM));
    sandbox.run("check log.jsonl --as-of 2026-01-02").assert_refused(&["log.jsonl:2"]);
}

#[test]
fn no_events_is_never_a_pass() {
    let sandbox = Sandbox::with(ANY_TYPE, event(5, "collect", DATUM));
    sandbox.write("blank.jsonl", "\n \r\n");
    sandbox.run("check blank.jsonl").assert_refused(&["blank.jsonl", "no events"]);
    sandbox.run("abstract -").assert_refused(&["no events"]);
    sandbox.run("check log.jsonl --as-of 2026-01-01").assert_refused(&["no events at or before"]);
    assert_eq!(sandbox.run("check log.jsonl blank.jsonl").status, 0);
}

#[test]
fn bad_arguments_are_refused() {
    let sandbox = Sandbox::with(ANY_TYPE, event(1, "collect", DATUM));
    sandbox.run("check missing.jsonl").assert_refused(&["missing.jsonl", "cannot be read"]);
    sandbox.run("check --policy missing.toml log.jsonl").assert_refused(&["missing.toml"]);
    sandbox.run("check log.jsonl ./log.jsonl").assert_refused(&["given twice"]);
    sandbox.run("check log.jsonl --as-of soon").assert_refused(&["--as-of", "is not a time"]);
    sandbox.run("check log.jsonl --rule retension").assert_refused(&["did you mean `retention`?"]);
    sandbox.run("explain log.jsonl --subject S").assert_refused(&["compared exactly"]);
}

#[test]
fn init_overwrites_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("log.jsonl", "mine").run("init").assert_refused(&["log.jsonl already exists"]);
    assert_eq!(sandbox.read("log.jsonl"), "mine");
    assert!(!sandbox.path("policy.toml").exists());
}
