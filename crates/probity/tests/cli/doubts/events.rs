//! Each kind of doubt about one event, and what other commands do with it.

use crate::sandbox::{ANY_TYPE, Sandbox, event};

const CONSENT: &str =
    "version = 1\n[policy.p]\ntypes = ['*']\nuse = { consent = true }\nrequests = { within = '5d' }\n";
const COLLECTED: &str = r#""subject":"u1","type":"email""#;

fn findings(sandbox: &Sandbox, log: &str) -> Vec<String> {
    sandbox.run(&format!("check --format json {log}")).findings(&["verdict", "rule", "line"])
}

/// The findings on an erasure that this `delete` is to meet.
fn after_deletion(fields: &str) -> Vec<String> {
    let log = [
        event(1, "collect", COLLECTED),
        event(2, "delete_request", r#""subject":"u1""#),
        event(3, "delete", &format!(r#""subject":"u1",{fields}"#)),
        event(20, "own", r#""subject":"u2""#),
    ];
    findings(&Sandbox::with(CONSENT, log.concat()), "log.jsonl")
}

#[test]
fn a_status_means_done_failed_or_doubtful_and_never_stops_the_run() {
    for done in [r#""ok""#, r#""Completed""#, "200", "true", "null"] {
        assert_eq!(after_deletion(&format!(r#""status":{done}"#)), [""; 0], "{done}");
    }
    for failed in [r#""failed""#, r#"" ERROR ""#, r#""denied""#] {
        assert_eq!(after_deletion(&format!(r#""status":{failed}"#)), ["violation erasure-deadline 2"], "{failed}");
    }
    for unclear in [r#""timed out""#, r#""queued""#, "500", "false", r#""""#, r#"{"code":1}"#, r#"["ok"]"#, "1.5"] {
        assert_eq!(after_deletion(&format!(r#""status":{unclear}"#)), ["undecidable doubtful-event 3"], "{unclear}");
    }
}

#[test]
fn a_retry_with_the_id_of_its_failed_attempt_is_no_repeat() {
    let attempt = |status: &str| event(3, "delete", &format!(r#""subject":"u1","id":"job7","status":"{status}""#));
    let log = [
        event(1, "collect", COLLECTED),
        event(2, "delete_request", r#""subject":"u1""#),
        attempt("failed"),
        attempt("ok"),
    ];
    assert_eq!(findings(&Sandbox::with(CONSENT, log.concat()), "log.jsonl --as-of 2026-03-01"), [""; 0]);
}

#[test]
fn a_status_or_a_doubt_changes_no_id() {
    let id = |more: &str| {
        let log = event(1, "collect", COLLECTED) + &event(2, "forward", &format!(r#"{COLLECTED},"to":"broker"{more}"#));
        Sandbox::with(ANY_TYPE, log).run("check --format json --rule forbidden-stage log.jsonl").findings(&["id"])
    };
    for more in [r#","status":"ok""#, r#","status":"failed""#, r#","purposes":["ads"]"#] {
        assert_eq!(id(more), id(""), "{more}");
    }
}

#[test]
fn each_spelling_of_to_ref_is_that_field() {
    let sandbox = Sandbox::new();
    for key in ["To Ref", "toRef", "to-ref"] {
        sandbox.write("log.jsonl", event(1, "copy", &format!(r#""ref":"a","{key}":"b""#)));
        sandbox.write("log.csv", format!("time,event,ref,{key}\n2026-01-01,copy,a,b\n"));
        for log in ["log.jsonl", "log.csv"] {
            assert!(sandbox.run(&format!("convert {log}")).out.contains(r#""to_ref":"b""#), "{key} in {log}");
        }
    }
}

#[test]
fn a_placeholder_time_and_a_star_are_doubted_however_often_their_layout_was_seen() {
    let line =
        |time: &str, subject: &str| format!("{{\"time\":\"{time}\",\"event\":\"own\",\"subject\":\"{subject}\"}}\n");
    let usual = line("2026-01-01T00:00:00Z", "u1").repeat(3);
    for odd in
        [line("0001-01-01T00:00:00Z", "u1"), line("1970-01-01T00:00:00Z", "u1"), line("2026-01-01T00:00:00Z", "*")]
    {
        let sandbox = Sandbox::with(ANY_TYPE, format!("{usual}{odd}{usual}"));
        assert_eq!(findings(&sandbox, "log.jsonl"), ["undecidable doubtful-event 4"], "{odd}");
    }
}

#[test]
fn converting_or_pseudonymising_a_log_launders_no_doubt() {
    let (consent, usage) = (event(1, "consent", r#""subject":"u1""#), event(5, "use", COLLECTED));
    let logs = [
        (3, event(1, "consent", r#""subject":"u1","purposes":["billing"]"#)),
        (1, event(1, "consent", r#""subject":"u1","purpose":[]"#)),
        (1, event(1, "consent", r#""subject":"u1","status":"error""#)),
        (1, consent.clone() + &event(2, "consent", r#""subject":"u1","status":"revoked""#)),
        (3, consent + &event(2, "withdraw", r#""subject":"U1""#)),
    ];
    for (status, start) in logs {
        let sandbox = Sandbox::with(CONSENT, [start.clone(), event(3, "collect", COLLECTED), usage.clone()].concat());
        sandbox.run("keygen k");
        for command in ["convert", "abstract", "pseudonymise --key k.key"] {
            let made = sandbox.run(&format!("{command} log.jsonl")).out;
            assert_eq!(sandbox.pipe("check -", made).status, status, "{command}: {start}");
        }
    }
}

#[test]
fn a_pseudonymised_subject_can_still_come_back() {
    let log = [
        event(1, "collect", COLLECTED),
        event(2, "delete_request", r#""subject":"u1""#),
        event(3, "delete", r#""subject":"u1""#),
        event(9, "collect", &format!(r#"{COLLECTED},"origin":"u1""#)),
    ];
    let sandbox = Sandbox::with(CONSENT, log.concat());
    sandbox.run("keygen k");
    let hidden = sandbox.run("pseudonymise --key k.key log.jsonl").out;
    assert!(!hidden.contains("u1"));
    assert_eq!(findings(sandbox.write("hidden.jsonl", hidden), "hidden.jsonl --as-of 2026-03-01"), [""; 0]);
}

#[test]
fn a_flood_of_requests_on_many_types_is_met_by_one_answer() {
    let types = (0..800).map(|n| event(1, "collect", &format!(r#""subject":"u1","type":"t{n}""#)));
    let log = types.collect::<String>() + &event(2, "access_request", r#""subject":"u1""#).repeat(800);
    let sandbox = Sandbox::with(CONSENT, log + &event(3, "forward", r#""subject":"u1","to":"u1""#));
    assert_eq!(findings(&sandbox, "log.jsonl"), [""; 0]);
}

#[test]
fn a_flood_of_unanswered_requests_on_many_types_is_refused_at_its_line() {
    let types = (0..800).map(|n| event(1, "collect", &format!(r#""subject":"u1","type":"t{n}""#)));
    let log = types.collect::<String>() + &event(2, "access_request", r#""subject":"u1""#).repeat(800);
    let run = Sandbox::with(CONSENT, log).run("check log.jsonl");
    assert!(run.status == 2 && run.err.contains("log.jsonl:") && run.err.contains("516,000"), "{run:?}");
}

#[test]
fn a_request_that_misses_its_subject_names_the_one_that_may_be_meant() {
    let after = |request: &str, rules: &str| {
        let log = event(1, "collect", COLLECTED) + &event(2, request, r#""subject":"U1""#);
        let run = Sandbox::with(&format!("{CONSENT}{rules}"), log).run("check --format json log.jsonl");
        assert!(run.findings(&["message"])[0].contains("\"u1\""), "{run:?}");
        run.findings(&["rule"])
    };
    assert_eq!(after("delete_request", ""), ["near-miss", "unmatched-request"]);
    assert_eq!(after("access_request", ""), ["unmatched-request"]);
    assert_eq!(after("access_request", "[rules]\nunmatched-request = 'off'"), ["near-miss"]);
}

#[test]
fn a_padded_decimal_in_a_table_is_a_whole_number_unless_it_may_be_a_thousand() {
    let sandbox = Sandbox::new();
    for (written, read) in [("42.0", "42"), ("42.00", "42"), ("42.000", "42.000"), ("42.10", "42.10")] {
        sandbox.write("log.csv", format!("time,event,subject\n2026-01-01,own,{written}\n"));
        assert!(sandbox.run("convert log.csv").out.contains(&format!(r#""subject":"{read}""#)), "{written}");
    }
}
