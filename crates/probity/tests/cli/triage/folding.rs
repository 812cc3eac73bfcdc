//! Findings that only mean that a kind of event is never logged.

use super::{block, check, for_each_of, log};
use crate::sandbox::{ANY_TYPE, Sandbox};

const FOLDS: &str = "Never logged";
const TODAY: &str = "To do today";

fn duty(when: &str, action: &str) -> String {
    format!("[[policy.p.obligation]]\nid = 'o'\nwhen = {{ on = '{when}' }}\nwithin = '2d'\ndo = {{ {action} }}")
}

#[test]
fn they_are_one_line_until_one_such_event_is_logged() {
    let (notice, action) = (duty("collect", "event = 'notify'"), duty("collect", "event = 'done', name = 'scan'"));
    for (clauses, events, rule, unlogged) in [
        ("declare = ['collect']", "1 collect @", "transparency", "declare zoe"),
        ("collect.minimal = true", "1 collect @", "minimisation", "register zoe purpose=shop"),
        ("collect.consent = true", "1 collect @", "collect-consent", "consent zoe"),
        ("use.consent = true", "1 collect @; 2 use @", "use-consent", "consent zoe"),
        ("forward.consent = true", "1 collect @; 2 forward @ to=bank", "forward-consent", "consent zoe"),
        ("", "2 use @", "untracked-data", "collect zoe"),
        ("forward = true", "1 collect @; 2 forward @ to=bank; 3 delete @", "delete-order", "delete_order zoe to=bank"),
        ("delete.after_inactivity = '5d'", "1 collect @", "inactivity", "active zoe"),
        ("store.review = { every = '20d', within = '1d' }", "1 collect @", "storage-review", "review p0"),
        (&notice, "1 collect @", "obligation", "notify zoe"),
        (&action, "1 collect @", "obligation", "done zoe name=scan"),
    ] {
        let (events, kind) = (for_each_of(4, events), unlogged.split(' ').next().unwrap());
        let report = check(clauses, &events, "");
        assert!(block(&report, FOLDS).contains(&format!("4 violations of {rule}. Log `{kind}` ")), "{report}");
        assert!(!report.contains("subject p") && !report.contains(TODAY), "{report}");
        let report = check(clauses, &(events + &log(&format!("21 {unlogged}"))), "");
        assert!(!report.contains(FOLDS) && report.contains("subject p1"), "{report}");
    }
}

#[test]
fn every_other_form_and_all_and_rule_keep_them() {
    let sandbox = Sandbox::with(&format!("{ANY_TYPE}declare = ['collect']"), for_each_of(4, "1 collect @"));
    let text = sandbox.run("check log.jsonl");
    assert!(text.status == 1 && text.out.starts_with("Verdict   VIOLATION: 4 violations"), "{text:?}");
    for flags in ["--all", "--rule transparency", "--format json", "--format csv", "--format sarif", "--format html"] {
        let out = sandbox.run(&format!("check {flags} log.jsonl")).out;
        assert_eq!(out.matches("collected before the subject was told").count(), 4, "{flags}");
    }
    assert!(sandbox.run("check --format html log.jsonl").out.contains(r#"<details class="fold">"#));
    assert!(sandbox.run("check --format html --all log.jsonl").out.contains(r#"<details class="fold" open>"#));
}

#[test]
fn harm_is_never_folded() {
    let loss = duty("lost", "event = 'notify'");
    for (clauses, event, words) in [
        ("requests.within = '5d'", "2 delete_request @", ["Erasure overdue 4 people", "No `delete` is ever logged"]),
        ("requests.within = '5d'", "2 access_request @", ["request overdue 4 people", "No `forward` is ever logged"]),
        ("delete.retention = '5d'", "", ["Kept too long 4 people", "No `delete` is ever logged"]),
        ("use.consent = true", "2 withdraw @; 3 use @", ["Used after withdrawal 4 people", "p3"]),
        (&loss, "2 lost @", ["Lost, and a duty missed 4 people", "p3"]),
    ] {
        let report = check(clauses, &for_each_of(4, &format!("1 collect @; {event}")), "");
        assert!(words.iter().all(|words| block(&report, TODAY).contains(words)) && !report.contains(FOLDS), "{report}");
    }
}

#[test]
fn requests_still_lead_when_no_collection_is_logged() {
    let report = check("requests.within = '5d'", &for_each_of(4, "1 use @; 2 delete_request @; 20 use @"), "");
    assert!(block(&report, TODAY).starts_with("Request finds no data 4 people"), "{report}");
    assert!(block(&report, FOLDS).contains("8 violations of untracked-data") && report.contains("--preexisting"));
}

#[test]
fn a_rule_is_folded_only_as_far_as_the_missing_event_explains_it() {
    let events = for_each_of(4, "1 collect @; 2 use @") + &log("3 withdraw p2; 4 use p2");
    let report = check("use.consent = true", &events, "");
    assert!(block(&report, TODAY).starts_with("Used after withdrawal 1 person: p2"), "{report}");
    assert!(block(&report, FOLDS).contains("4 violations of use-consent"), "{report}");
    assert!(
        block(&report, "use-consent: 5 violations").ends_with("4 findings counted under \"Never logged\""),
        "{report}"
    );
}
