//! The review queue, and the file that it shares with `probity review`.

use super::assert_has;
use super::client::Served;
use crate::lapses::unpaid_bill;
use crate::sandbox::{ANY_TYPE, SHOP, Sandbox, event};

fn ids(sandbox: &Sandbox) -> Vec<String> {
    sandbox.run(&format!("check --format json {SHOP}")).findings(&["id"])
}

#[test]
fn the_page_and_the_command_see_each_others_decisions() {
    let sandbox = Sandbox::new();
    let (served, ids) = (Served::start(&sandbox, SHOP), ids(&sandbox));
    assert_has(&served.words("review"), &["3 findings await", &ids[2]]);
    let reply = served.post(&format!("id={}&decision=upheld&by=Zo%C3%AB&note=no+purpose", ids[2]));
    assert_has(&reply.head, &["303", &format!("Location: review?id={}", ids[3])]);
    let report = sandbox.run(&format!("check --decisions decisions.jsonl {SHOP}")).out;
    assert_has(&report, &["3 violations", "upheld by Zoë", "no purpose"]);

    assert_eq!(sandbox.run(&format!("review --by dpo --clear {} --clear {} {SHOP}", ids[2], ids[3])).status, 0);
    assert_has(&served.words(""), &["2 violations, 1 for review, 1 pending, 2 cleared"]);
    std::fs::remove_file(sandbox.path("decisions.jsonl")).unwrap();
    assert_has(&served.words("review"), &["3 findings await"]);
}

#[test]
fn no_form_clears_a_violation_or_decides_in_no_ones_name() {
    let sandbox = Sandbox::new();
    let (served, ids) = (Served::start(&sandbox, SHOP), ids(&sandbox));
    for (id, rest) in
        [(0, "decision=cleared&by=x"), (5, "decision=cleared&by=x"), (2, "decision=cleared&by=+"), (2, "by=x")]
    {
        assert_eq!(served.post(&format!("id={}&{rest}", ids[id])).status, 400, "{id} {rest}");
    }
    assert!(!sandbox.path("decisions.jsonl").exists());
    assert!(!served.get(&format!("finding?id={}", ids[0])).body.contains("<form"));
}

#[test]
fn a_decisions_file_that_cannot_be_used_is_reported_and_changes_no_verdict() {
    let sandbox = Sandbox::new();
    let served = Served::start(&sandbox, &format!("--decisions absent/decisions.jsonl {SHOP}"));
    let reply = served.post(&format!("id={}&decision=cleared&by=x", ids(&sandbox)[2]));
    assert!(reply.status == 500 && reply.body.contains("cannot write absent/decisions.jsonl"), "{reply:?}");
    assert_has(&served.words("review"), &["3 findings await"]);
    std::fs::create_dir(sandbox.path("absent")).unwrap();
    sandbox.write("absent/decisions.jsonl", "\n{");
    let reply = served.get("");
    assert!(reply.status == 500 && reply.body.contains("decisions.jsonl:2"), "{reply:?}");
}

#[test]
fn a_clearance_has_an_end_and_then_returns_to_the_queue() {
    let sandbox = unpaid_bill();
    let id = sandbox.run("check --format json log.jsonl").findings(&["id"]).remove(0);
    let served = Served::start(&sandbox, "log.jsonl");
    assert_has(&served.words("review"), &["Cleared until"]);
    assert_eq!(served.post(&format!("id={id}&decision=cleared&by=x&until=2025-01-01")).status, 400);
    assert_eq!(served.post(&format!("id={id}&decision=cleared&by=x&until=2026-03-01")).status, 303);
    assert_has(&served.words("review"), &["0 findings await", "until 2026-03-01"]);
    let later = Served::start(&sandbox, "log.jsonl --as-of 2026-04-01");
    assert_has(&later.words("review"), &["1 finding awaits", "lapsed because it ran only until 2026-03-01"]);
    assert_eq!(later.post(&format!("id={id}&decision=cleared&by=x&until=")).status, 303);
    assert_has(&later.words("review"), &["0 findings await", "until 2027-04-01"]);
}

#[test]
fn an_upheld_finding_of_a_log_that_is_gone_is_on_every_page_until_it_is_cleared() {
    let sandbox = unpaid_bill();
    let id = sandbox.run("check --format json log.jsonl").findings(&["id"]).remove(0);
    sandbox.write("later.jsonl", event(9, "break_glass", r#""subject":"ann","kind":"fraud""#));
    let served = Served::start(&sandbox, "later.jsonl");
    sandbox.run(&format!("review --by dpo --uphold {id} log.jsonl"));
    assert_has(&served.words(""), &["1 violation, 1 for review"]);
    for page in ["findings?q=bill", "person?subject=ann", &format!("finding?id={id}")] {
        assert_has(&served.words(page), &["retention", "log.jsonl:1"]);
    }
    assert_eq!(served.post(&format!("id={id}&decision=cleared&by=x")).status, 303);
    assert_has(&served.words("findings?q=fraud"), &["1 of 1 finding", "later.jsonl:1"]);
}

#[test]
fn the_overview_lists_the_assumptions_and_strict_queues_them() {
    let sandbox = Sandbox::with(ANY_TYPE, r#"{"time":"2026-01-01T09:00:00","event":"own","subject":"s"}"#);
    let served = Served::start(&sandbox, "log.jsonl --strict");
    assert_has(&served.words(""), &["rests on 1 assumption", "What was assumed utc:", "(1 event, at log.jsonl:1)"]);
    assert_has(&served.words("review"), &["1 finding awaits", "--assume utc"]);
}
