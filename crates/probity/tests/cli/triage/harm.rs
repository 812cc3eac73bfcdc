//! What a report says to do today.

use super::{block, check, for_each_of, log};
use crate::sandbox::{ANY_TYPE, SHOP, Sandbox};

const TODAY: &str = "To do today";
const PAST: &str = "Late, but done";
const REQUESTS: &str = "requests.within = '5d'";

#[test]
fn each_harm_is_told_from_its_neighbours() {
    let duty = |when: &str, action: &str| {
        format!(
            "[[policy.p.obligation]]\nid = 'o'\nwhen = {{ on = '{when}' }}\nwithin = '2d'\ndo = {{ event = '{action}' }}"
        )
    };
    let (loss, deletion) = (duty("lost", "notify"), duty("use", "delete"));
    let orders = "forward = true\ndelete.notify_within = '1d'";
    for (clauses, events, heading, title) in [
        (REQUESTS, "2 delete_request ann", TODAY, "Erasure overdue"),
        (REQUESTS, "2 delete_request ann; 20 delete ann", PAST, "Erasure handled late"),
        (REQUESTS, "2 access_request ann", TODAY, "Access request overdue"),
        (REQUESTS, "2 access_request ann; 20 forward ann to=ann", PAST, "Access handled late"),
        (REQUESTS, "2 delete_request ann; 3 delete ann; 9 collect ann origin=sync", TODAY, "Back after erasure"),
        (REQUESTS, "28 delete_request ann", TODAY, "Due within a week"),
        ("", "2 delete ann; 3 present ann", TODAY, "Deleted, but still there"),
        ("", "2 delete ann; 3 use ann", TODAY, "Used after deletion"),
        ("", "2 restrict ann; 3 use ann", TODAY, "Used while restricted"),
        ("", "2 hold ann; 3 delete ann", TODAY, "Deleted too soon"),
        ("", "2 forward ann to=broker", TODAY, "Shared against policy"),
        ("forward.to = ['bank']", "2 forward ann to=broker", TODAY, "Shared against policy"),
        ("forward.consent = true", "2 forward ann to=broker", TODAY, "Shared without consent"),
        ("use.by = ['crm']", "2 use ann by=intern", TODAY, "Used without authority"),
        ("use.consent = true", "2 consent ann; 3 withdraw ann; 4 use ann", TODAY, "Used after withdrawal"),
        ("use.consent.opt_out = true", "3 withdraw ann; 4 use ann", TODAY, "Used after withdrawal"),
        ("delete.retention = '5d'", "", TODAY, "Kept too long"),
        ("delete.retention = '5d'", "20 delete ann", PAST, "Deleted late"),
        ("delete.after_inactivity = '5d'", "2 active ann", TODAY, "Kept though inactive"),
        ("delete.after_unregister = '5d'", "2 unregister ann", TODAY, "Kept after leaving"),
        (orders, "2 forward ann to=bank; 3 delete ann", TODAY, "Recipient not told"),
        (orders, "2 forward ann to=bank; 3 delete ann; 9 delete_order ann to=bank", PAST, "Recipient told late"),
        (&loss, "2 lost ann", TODAY, "Lost, and a duty missed"),
        (&deletion, "2 use ann", TODAY, "Kept too long"),
        (&deletion, "2 use ann; 20 delete ann", PAST, "Deleted late"),
    ] {
        let report = check(clauses, &log(&format!("1 collect ann; {events}")), "");
        assert!(block(&report, heading).starts_with(&format!("{title} 1 person: ann")), "{events}\n{report}");
        assert_eq!(block(&report, if heading == TODAY { PAST } else { TODAY }), "", "{report}");
    }
}

#[test]
fn what_is_not_yet_due_or_not_yet_decided_is_no_harm() {
    for (clauses, events) in [
        ("requests.within = '1mo'", "28 delete_request ann"),
        (REQUESTS, "2 delete_request ann; 3 refuse ann request=erasure reason=debts"),
        ("use = false", "2 use ann"),
        (
            "[break_glass.fire]\nwindow = '5d'\nexcuses = ['forbidden-stage']",
            "2 break_glass ann kind=fire; 3 forward ann to=police",
        ),
    ] {
        let report = check(clauses, &log(&format!("1 collect ann; {events}")), "");
        assert!(report.contains("subject ann") && !report.contains(TODAY) && !report.contains(PAST), "{report}");
    }
}

#[test]
fn a_decision_adds_a_refusal_to_the_list_or_takes_returned_data_off_it() {
    let events = "1 collect ann; 1 collect bob; 2 delete_request ann; 2 delete_request bob; 3 delete bob
        3 refuse ann request=erasure reason=debts; 9 collect bob origin=sync; 20 active bob";
    let sandbox = Sandbox::with(&format!("{ANY_TYPE}{REQUESTS}"), log(events));
    assert!(block(&sandbox.run("check log.jsonl").out, TODAY).starts_with("Back after erasure 1 person: bob"));
    sandbox.pipe("review --by dpo log.jsonl", "u\n\nc\n\n\n");
    let today = block(&sandbox.run("check --decisions decisions.jsonl log.jsonl").out, TODAY);
    assert!(today.starts_with("Upheld by an auditor 1 person: ann") && !today.contains("bob"), "{today}");
}

#[test]
fn those_who_have_waited_longest_are_named_once_each_and_all_names_everyone() {
    let events = for_each_of(8, "1 collect @; 9 delete_request @; 10 delete_request @")
        + &log("1 collect zoe; 2 delete_request zoe");
    assert!(block(&check(REQUESTS, &events, ""), TODAY).contains("9 people: zoe, p0, p1, p2, p3 and 4 more Delete"));
    assert!(block(&check(REQUESTS, &events, "--all"), TODAY).contains("p5, p6 and p7 Delete"));
    assert!(block(&check(REQUESTS, &events, "--subject p6"), TODAY).contains("1 person: p6 Delete"));
}

#[test]
fn a_rule_with_harm_comes_before_the_others() {
    let events = for_each_of(3, "1 collect @; 2 use @ purpose=ads") + &log("3 delete_request p1");
    let report = check(&format!("{REQUESTS}\nuse.purposes = ['billing']"), &events, "");
    assert!(report.find("\nerasure-deadline: ").unwrap() < report.find("\nuse-purpose: ").unwrap(), "{report}");
}

#[test]
fn verdict_narrows_each_form_but_not_the_status() {
    let sandbox = Sandbox::new();
    let run = sandbox.run(&format!("check --format json --verdict review,pending {SHOP}"));
    assert_eq!(run.findings(&["verdict"]), ["review", "review", "pending"]);
    assert_eq!((run.status, run.json()["filter"]["verdict"].to_string()), (1, r#"["review","pending"]"#.to_owned()));
    let text = sandbox.run(&format!("check --verdict pending {SHOP}")).out;
    assert!(text.contains("Shown     1 of 6 findings") && !text.contains(TODAY), "{text}");
    assert!(sandbox.run(&format!("check --format html --verdict pending {SHOP}")).out.contains("narrowed to pending"));
    sandbox.run(&format!("check --verdict grave {SHOP}")).assert_refused(&["grave", "violation"]);
}
