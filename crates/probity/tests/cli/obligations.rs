//! Obligations, where a random log would seldom go.

use crate::sandbox::{ANY_TYPE, Sandbox, event};

const DATUM: &str = r#""subject":"s","type":"t""#;

fn policy(obligations: &[&str]) -> String {
    let tables = obligations.iter().enumerate().map(|(n, keys)| format!("{{ id = 'o{n}', {keys} }}"));
    format!(
        "{ANY_TYPE}use.purposes = ['a']\ndelete.retention = '9d'\nobligation = [{}]",
        tables.collect::<Vec<_>>().join(", ")
    )
}

#[test]
fn a_period_that_would_open_millions_of_windows_is_refused() {
    let sandbox =
        Sandbox::with(&policy(&["when.every = '1s', within = '1s', do.event = 'notify'"]), event(1, "collect", DATUM));
    sandbox.run("check log.jsonl --as-of 2036-01-01").assert_refused(&[
        "policy.toml:6",
        "\"o0\"",
        "315,532,800 windows",
    ]);
    assert_eq!(
        sandbox.run("check --format json log.jsonl --as-of 2026-01-01T00:00:03Z").findings(&["verdict"]).len(),
        3
    );
}

#[test]
fn a_violation_opens_a_duty_at_its_event_or_its_deadline() {
    let log =
        [event(1, "collect", DATUM), event(2, "use", &format!(r#"{DATUM},"purpose":"b""#)), event(20, "delete", DATUM)];
    let sandbox = Sandbox::with(&policy(&["when.on = 'violation', within = '1d', do.event = 'notify'"]), log.concat());
    let found = sandbox.run("check --format json --rule obligation log.jsonl").findings(&["line", "deadline"]);
    assert_eq!(found, ["1 2026-01-11T00:00:00Z", "2 2026-01-03T00:00:00Z"]);
}

#[test]
fn a_notice_with_no_channel_neither_meets_nor_breaks_a_duty() {
    let log = [event(1, "collect", DATUM), event(2, "notify", DATUM), event(8, "delete", DATUM)];
    let sandbox = Sandbox::with(
        &policy(&["when.on = 'collect', within = '2d', do = { event = 'notify', channel = 'post' }"]),
        log.concat(),
    );
    assert_eq!(
        sandbox.run("check --format json log.jsonl").findings(&["verdict", "obligations"]),
        [r#"undecidable ["o0"]"#]
    );
}

/// Every notice fits every duty's window, and a greedy choice is wrong for half of them.
#[test]
fn ten_thousand_duties_that_all_compete_are_settled() {
    let obligations = [
        "when.on = 'update', within = '1d', do.event = 'notify'",
        "when.on = 'update', within = '2d', do = { event = 'notify', channel = 'sms' }",
    ];
    let notices = |channel: &str, count| event(2, "notify", &format!(r#"{DATUM},"channel":"{channel}""#)).repeat(count);
    let log = |letters| {
        event(1, "collect", DATUM)
            + &event(1, "update", DATUM).repeat(5000)
            + &notices("sms", 5000)
            + &notices("post", letters)
    };
    let check = |letters| {
        Sandbox::with(&policy(&obligations), log(letters)).run("check --format json log.jsonl --as-of 2026-01-05")
    };
    assert_eq!(check(5000).status, 0);
    let short = check(4999);
    assert_eq!(short.findings(&["verdict"]), ["violation"]);
    assert_eq!(short.json()["findings"][0]["obligations"].as_array().unwrap().len(), 10_000);
}

#[test]
fn the_bank() {
    let bank = "--policy examples/bank/policy.toml examples/bank/log.jsonl";
    let sandbox = Sandbox::new();
    insta::assert_snapshot!(
        "bank",
        sandbox.run(&format!("check {bank}")).out + &sandbox.run(&format!("explain --subject s1 {bank}")).out
    );
}
