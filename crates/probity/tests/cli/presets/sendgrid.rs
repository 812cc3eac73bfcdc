use serde_json::{Value, json};

use super::{assert_gives, merged};
use crate::sandbox::Sandbox;

const SENT: &str = "use a@example.org email marketing";
const OPTED_OUT: &str = "withdraw a@example.org email marketing";

/// A record about one message, on the given day of January 2026.
fn record(day: u32, event: &str, message: &str) -> Value {
    json!({
        "email": "a@example.org",
        "timestamp": 1_767_225_600 + 86_400 * (day - 1),
        "event": event,
        "sg_event_id": format!("{day}-{event}-{message}"),
        "sg_message_id": message,
    })
}

fn in_group(group: u8, record: Value) -> Value {
    merged(record, json!({"asm_group_id": group}))
}

fn dropped(day: u32, message: &str, reason: &str) -> Value {
    merged(record(day, "dropped", message), json!({"reason": reason}))
}

fn lines(records: &[Value]) -> String {
    records.iter().map(|record| format!("{record}\n")).collect()
}

/// The findings under the manual's policy, each with its day.
fn findings(records: &[Value]) -> Vec<String> {
    let sandbox = Sandbox::new();
    sandbox.write("events.json", json!(records).to_string());
    let command = "check --policy examples/newsletter/policy.toml --map sendgrid --preexisting --format json";
    let found = sandbox.run(&format!("{command} events.json")).findings(&["verdict", "rule", "time"]);
    found.iter().map(|finding| finding.replace("2026-01-", "").replace("T00:00:00Z", "")).collect()
}

#[test]
fn each_kind_of_sendgrid_event_has_its_meaning() {
    let kind = |event| record(1, event, "m");
    for (record, expected) in [
        (kind("processed"), SENT),
        (kind("delivered"), SENT),
        (kind("deferred"), SENT),
        (merged(kind("bounce"), json!({"type": "blocked", "status": "4.0.0"})), SENT),
        (record(1, "bounce", ""), ""),
        (dropped(1, "m", "Bounced Address"), ""),
        (dropped(1, "m", "Unsubscribed Address"), OPTED_OUT),
        (in_group(4, dropped(1, "m", "Unsubscribed Address")), "withdraw a@example.org email marketing.4"),
        (in_group(4, dropped(1, "m", "Spam Reporting Address")), OPTED_OUT),
        (kind("open"), ""),
        (kind("click"), ""),
        (kind("spamreport"), OPTED_OUT),
        (in_group(4, kind("unsubscribe")), OPTED_OUT),
        (in_group(4, kind("group_unsubscribe")), "withdraw a@example.org email marketing.4"),
        (in_group(4, kind("group_resubscribe")), "consent a@example.org email marketing.4"),
        (kind("group_unsubscribe"), "!asm_group_id"),
        (kind("group_resubscribe"), "!asm_group_id"),
        (json!({"event": "account_status_change", "timestamp": 1_767_225_600, "type": "compliance_suspend"}), ""),
        (kind("forwarded"), "!does not know this kind"),
        (merged(kind("unsubscribe"), json!({"email": null})), "!no subject"),
    ] {
        assert_gives("sendgrid", record, expected);
    }
}

#[test]
fn only_a_listed_category_makes_mail_transactional() {
    for (more, purpose) in [
        (json!({"category": "Receipt"}), "transactional"),
        (json!({"category": ["eu", "transactional"], "asm_group_id": 4}), "transactional"),
        (json!({"category": []}), "marketing"),
        (json!({"category": "offers", "asm_group_id": 4}), "marketing.4"),
        (json!({"category": ["receipt", "spring-promo"]}), "marketing"),
        (json!({"category": "transactional", "singlesend_id": "s1"}), "marketing"),
    ] {
        let expected = format!("use a@example.org email {purpose}");
        assert_gives("sendgrid", merged(record(1, "processed", "m"), more), &expected);
    }
}

#[test]
fn one_message_is_one_use() {
    let twice = format!("{SENT}; {SENT}");
    for (message, events, expected) in [
        ("m", "processed deferred deferred delivered open", SENT),
        ("m", "delivered deferred processed", SENT),
        ("m", "deferred delivered delivered", SENT),
        ("m", "processed dropped", ""),
        ("m", "dropped processed", ""),
        ("m", "processed delivered dropped", SENT),
        // With no message id.
        ("", "processed deferred delivered bounce", SENT),
        ("", "delivered delivered", &twice),
        ("", "processed dropped processed delivered", &twice),
    ] {
        let records = Vec::from_iter(events.split(' ').zip(1..).map(|(event, day)| record(day, event, message)));
        assert_gives("sendgrid", lines(&records), expected);
    }
    let first = record(1, "processed", "m");
    let again = merged(first.clone(), json!({"sg_event_id": "another"}));
    let to_another = merged(record(1, "delivered", "m"), json!({"email": "b@example.org"}));
    let expected = format!("{SENT}; use b@example.org email marketing");
    assert_gives("sendgrid", lines(&[first.clone(), first, again, to_another]), &expected);
}

#[test]
fn mail_is_judged_when_sendgrid_accepts_it() {
    let mut records = [record(1, "processed", "m"), record(2, "unsubscribe", "old"), record(3, "delivered", "m")];
    assert_eq!(findings(&records), [""; 0]);
    records.reverse();
    assert_eq!(findings(&records), [""; 0]);
    assert_eq!(findings(&records[..2]), ["violation use-consent 03"]);
}

#[test]
fn an_unsubscribe_covers_its_group_or_all_marketing() {
    let mail = [in_group(1, record(4, "processed", "m")), in_group(2, record(5, "processed", "n"))];
    let ungrouped = record(6, "processed", "o");
    let receipt = merged(record(7, "processed", "p"), json!({"category": "receipt"}));
    let after = |choices: &[Value]| findings(&[choices, &mail, &[ungrouped.clone(), receipt.clone()]].concat());
    let (left, returned) = (in_group(1, record(1, "group_unsubscribe", "l")), record(2, "group_resubscribe", "l"));
    let (left_all, returned) = (record(1, "unsubscribe", "l"), in_group(1, returned));
    assert_eq!(after(std::slice::from_ref(&left)), ["violation use-consent 04", "undecidable use-consent 06"]);
    assert_eq!(after(&[left, returned.clone()]), [""; 0]);
    assert_eq!(after(&[left_all, returned]), ["violation use-consent 05", "violation use-consent 06"]);
}

#[test]
fn a_dropped_message_is_no_violation_but_shows_an_old_unsubscribe() {
    let suppressed = dropped(2, "m", "Unsubscribed Address");
    assert_gives("sendgrid", lines(&[record(1, "unsubscribe", "l"), suppressed.clone()]), OPTED_OUT);
    assert_eq!(findings(&[suppressed, record(3, "delivered", "n")]), ["violation use-consent 03"]);
}

#[test]
fn the_letter_case_of_an_address_does_not_hide_an_unsubscribe() {
    let mail = merged(record(2, "processed", "m"), json!({"email": "A@Example.org"}));
    assert_eq!(findings(&[record(1, "unsubscribe", "l"), mail]), ["violation use-consent 02"]);
}

#[test]
fn without_preexisting_the_report_asks_for_it() {
    let command = "check --policy examples/newsletter/policy.toml --map sendgrid examples/newsletter/events.jsonl";
    let run = Sandbox::new().run(command);
    assert!(run.out.contains("--preexisting") && run.out.contains("opted out"), "{run:?}");
}
