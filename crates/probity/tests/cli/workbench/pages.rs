//! What the pages say.

use std::collections::BTreeSet;

use super::client::Served;
use super::{assert_has, assert_inert, hostile};
use crate::sandbox::{ANY_TYPE, SHOP, Sandbox, event};

/// Follows every link, and gives each page's address and HTML.
fn crawl(served: &Served) -> Vec<(String, String)> {
    let (mut seen, mut waiting, mut pages) = (BTreeSet::new(), vec![String::new()], Vec::new());
    while let Some(link) = waiting.pop() {
        let reply = served.get(&link);
        assert_eq!(reply.status, 200, "{link}");
        let links =
            reply.body.split(" href=\"").skip(1).map(|rest| rest.split('"').next().unwrap().replace("&amp;", "&"));
        let pages_only =
            links.filter(|link| !link.starts_with(['#', '.']) && !link.contains([':']) && link != "style.css");
        waiting.extend(pages_only.filter(|link| seen.insert(link.clone())));
        pages.push((link, reply.body));
    }
    pages
}

#[test]
fn every_finding_of_check_can_be_reached_by_links() {
    let sandbox = Sandbox::new();
    let pages = crawl(&Served::start(&sandbox, SHOP));
    let findings = sandbox.run(&format!("check --format json {SHOP}")).findings(&["id", "verdict", "message"]);
    assert_eq!(findings.len(), 6);
    for finding in findings {
        let [id, verdict, message] = finding.splitn(3, ' ').collect::<Vec<_>>()[..] else { panic!() };
        let (_, html) = pages.iter().find(|(link, _)| *link == format!("finding?id={id}")).unwrap();
        assert_has(&super::words(html), &[verdict, message.split('`').next().unwrap(), "policy.toml:", "log.jsonl:"]);
    }
}

#[test]
fn a_finding_words_its_own_event_and_a_timeline_its_duties() {
    let sandbox = Sandbox::new();
    let id = &sandbox.run(&format!("check --format json --rule use-consent {SHOP}")).findings(&["id"])[0];
    let evidence =
        "log.jsonl:14 withdrawn 2025-03-03 08:00 log.jsonl:19 used contact.email at users/102 for marketing.newsletter";
    assert_has(&Served::start(&sandbox, SHOP).words(&format!("finding?id={id}")), &[evidence]);
    let bank =
        Served::start(&sandbox, "-p examples/bank/policy.toml examples/bank/log.jsonl").words("person?subject=s1");
    assert_has(&bank, &["Duty pin notify the subject by post: competes with 1 other duty", "0 of 1 shown to be met"]);
}

#[test]
fn hostile_names_stay_text_on_every_page() {
    let pages = crawl(&Served::start(&hostile(), "log.jsonl"));
    assert!(pages.iter().any(|(link, html)| link.starts_with("person?") && html.contains(r"\u{202e}")));
    for (_, html) in &pages {
        assert_inert(html);
    }
    let search =
        Served::start(&Sandbox::new(), SHOP).get("findings?q=%22%3E%3Cscript%3E&when=%3Cscript%3E&rule=%3Cscript%3E");
    assert_inert(&search.body);
}

#[test]
fn the_overview_gives_the_verdict_and_the_deadlines_ahead() {
    let overview = Served::start(&Sandbox::new(), SHOP).words("");
    assert_has(
        &overview,
        &[
            "Violation : the log breaks the policy",
            "2 violations, 1 undecidable, 2 for review, 1 pending",
            "2025-03: violation 1, undecidable 1 and review 2",
            "2025-05-02 23:59:59 22d 13h left access-deadline contact.email c102",
            "retention contact.email c102",
            "[policy.contact] requests.extension",
        ],
    );
}

#[test]
fn a_search_and_each_filter_narrow_the_findings() {
    let served = Served::start(&Sandbox::new(), SHOP);
    for (query, count) in [
        ("", 6),
        ("q=NIGHTLY", 1),
        ("q=police+c103", 1),
        ("q=police+c101", 0),
        ("verdict=violation", 2),
        ("rule=break-glass", 1),
        ("type=contact", 3),
        ("subject=c103&verdict=review", 2),
        ("subject=c10", 0),
        ("when=2025-02", 1),
    ] {
        assert_has(&served.words(&format!("findings?{query}")), &[&format!("Findings {count} of 6 findings")]);
    }
    assert_has(&served.words("people?q=C102"), &["1 person", "c102"]);
}

#[test]
fn a_timeline_shows_the_forgotten_backup() {
    let served = Served::start(&Sandbox::new(), SHOP);
    let fates = [
        "users/101 in eu.db: from 2025-01-06 10:02 (log.jsonl:3); deleted 2025-02-11",
        "nightly/101 in eu.backup: from 2025-01-07 02:00 (log.jsonl:6); still held, 30d 9h late",
        "invoices/7 in eu.db: from 2025-01-06 10:05 (log.jsonl:4); moved 2025-02-11",
        "invoices/7 in eu.archive: from 2025-02-11 09:00 (log.jsonl:16); held, due 2035-01-06",
    ];
    assert_has(&served.words("person?subject=c101"), &fates);
    let consents = ["Consent for marketing: withdrawn 2025-02-04", "Basis \"contract\" for orders: in force"];
    assert_has(&served.words("person?subject=c102"), &consents);
}

#[test]
fn a_timeline_follows_refs_holds_and_partial_withdrawals_in_an_unsorted_log() {
    let log = [
        event(9, "use", r#""ref":"r""#),
        event(1, "consent", r#""subject":"ann""#),
        event(2, "collect", r#""subject":"ann","type":"t","ref":"r""#),
        event(2, "copy", r#""ref":"r","to_ref":"buffer""#),
        event(3, "collect", r#""subject":"bob","type":"t","ref":"b""#),
        event(4, "copy", r#""ref":"b","to_ref":"buffer""#),
        event(5, "hold", r#""subject":"ann""#),
        event(6, "release", r#""subject":"ann""#),
        event(7, "withdraw", r#""subject":"ann","purpose":"ads""#),
        event(8, "delete", r#""ref":"r""#),
    ];
    let served = Served::start(&Sandbox::with(ANY_TYPE, log.concat()), "log.jsonl");
    let expected = [
        "9 events, 0 copies still held",
        "overwritten 2026-01-04",
        "released 2026-01-06",
        "partly withdrawn 2026-01-07",
        "untracked-data",
    ];
    assert_has(&served.words("person?subject=ann"), &expected);
    assert_has(&served.words("person?subject=bob"), &["2 events, 2 copies still held No findings"]);
    assert_has(&served.words("people"), &["ann ! 1 violation 8 bob none 2"]);
    assert_has(&served.words("findings?subject=ann"), &["Findings 1 of 1"]);
}

#[test]
fn a_later_request_can_fall_due_before_an_extended_one() {
    let kinds = ["collect", "delete_request", "extend", "delete_request"];
    let log: String = (1..).zip(kinds).map(|(day, kind)| event(day, kind, r#""subject":"s","type":"t""#)).collect();
    let sandbox = Sandbox::with(&format!("{ANY_TYPE}requests = {{ within = '5d', extension = '30d' }}"), log);
    assert_has(
        &Served::start(&sandbox, "log.jsonl --as-of 2026-01-12").words("person?subject=s"),
        &["still held, 3d late"],
    );
}

#[test]
fn a_crowded_timeline_keeps_the_overdue_copy_and_says_what_it_leaves_out() {
    let kept = event(1, "collect", r#""subject":"s","type":"t","ref":"kept""#);
    let churn = (0..300).map(|n| {
        event(1, "collect", r#""subject":"s","type":"t","ref":"r""#)
            .replace("T00:00", &format!("T0{}:{:02}", n / 60, n % 60))
    });
    let log = churn.collect::<String>() + &kept.replace("T00", "T09") + &event(2, "delete", r#""ref":"r""#);
    let sandbox = Sandbox::with(&format!("{ANY_TYPE}delete = {{ retention = '2d' }}"), log);
    let served = Served::start(&sandbox, "log.jsonl --as-of 2026-01-09");
    assert_has(
        &served.words("person?subject=s"),
        &["still held, 5d 15h late", "Not drawn: 285 more copies", "1 to 200 of 302"],
    );
    assert_has(&served.words("person?subject=s&page=2"), &["201 to 302 of 302", "deleted t at r"]);
}

#[test]
fn times_at_the_ends_of_the_calendar_can_be_drawn() {
    let at = |time: &str| event(1, "use", r#""subject":"s","type":"t""#).replace("2026-01-01T00:00:00", time);
    for log in [
        at("0001-01-01T00:00:00") + &at("9999-12-01T00:00:00"),
        at("2026-01-01T00:00:00.000000001") + &at("2026-01-01T00:00:00"),
    ] {
        let served = Served::start(&Sandbox::with(ANY_TYPE, log), "log.jsonl");
        assert_has(&served.words(""), &["2 violations"]);
        assert_has(&served.words("person?subject=s"), &["2 events"]);
    }
}

#[test]
fn a_design_has_its_own_verdict_beside_the_logs() {
    let sandbox = Sandbox::with(ANY_TYPE, event(1, "context", r#""context":"eu""#));
    let served = Served::start(
        &sandbox,
        "-p examples/smart-meter/policy.toml --design examples/smart-meter/paper.arch log.jsonl",
    );
    assert_has(&served.words(""), &["Compliant : the log", "Violation : the design breaks the policy"]);
    let report = sandbox.run(&format!("conform --format json {}", super::METER)).json();
    let proved = report["findings"].as_array().unwrap().iter().find(|it| it["proof"].is_array()).unwrap();
    assert_has(&served.words("design"), &[proved["message"].as_str().unwrap(), proved["id"].as_str().unwrap()]);
    assert_has(&served.get("design").body, &["<svg", "class=\"proof\""]);
}
