//! Requests that are called off or paused, and limits on deleting.

use super::{NONE, check, findings};

const MONTH: &str = "requests.within = '30d'";

#[test]
fn a_cancel_frees_what_an_erasure_kept() {
    let terms = "requests.within = '30d'\ndelete.keep = { places = ['backup'], for = '35d' }";
    let story = |reply: &str| format!("1 collect type=t place=backup \n 2 delete_request \n {reply} \n 60 use type=t");
    assert_eq!(findings(terms, "", &story("3 cancel request=erasure")), NONE);
    assert_eq!(findings(terms, "", &story("50 cancel request=erasure")), ["violation keep-deadline 2"]);
    let unaffected = ["violation keep-deadline 2", "violation after-erasure 4"];
    assert_eq!(findings(terms, "", &story("3 refuse request=erasure reason=tax")), unaffected);
    assert_eq!(findings(terms, "", &story("3 cancel request=access")), unaffected);
}

#[test]
fn a_refusal_closes_only_the_types_that_it_names() {
    let story = "1 collect type=invoice \n 1 collect type=mail \n 2 delete_request
        3 refuse request=erasure type=invoice reason=tax \n 40 collect type=invoice";
    let run = check(MONTH, "", story);
    assert_eq!(run.findings(&["verdict", "type", "reason"]), ["review invoice tax", "violation mail null"]);
}

#[test]
fn a_pause_counts_once_and_only_before_the_deadline() {
    let deadline = |rest: &str| {
        let terms = "requests = { within = '10d', extension = '5d', pause = '4d' }";
        check(terms, "", &format!("1 collect type=t \n 1 access_request \n {rest}")).findings(&["deadline"])[0][5..10]
            .to_owned()
    };
    assert_eq!(deadline("2 pause \n 3 resume \n 4 pause \n 6 resume"), "01-12");
    assert_eq!(deadline("12 pause"), "01-11");
    assert_eq!(deadline("2 extend \n 12 pause"), "01-20");
    assert_eq!(deadline("10 pause \n 13 extend \n 13 resume"), "01-19");
}

#[test]
fn a_late_login_does_not_excuse_an_account_that_was_overdue() {
    let story = "1 collect type=t \n 11 active \n 22 active \n 23 delete";
    let run = check("delete.after_inactivity = '10d'", "", story);
    assert_eq!(run.findings(&["rule", "line", "deadline"]), ["inactivity 1 2026-01-21T00:00:00Z"]);
    assert_eq!(findings("delete.after_inactivity = '10d'", "", &story.replace("22 active", "21 active")), NONE);
}

#[test]
fn a_record_that_is_updated_keeps_its_first_clock() {
    let story = |day: u8| format!("1 collect type=t ref=a \n 9 collect type=t ref=a \n {day} delete ref=a");
    assert_eq!(findings("delete.not_before = '10d'", "", &story(10)), ["violation early-deletion 3"]);
    assert_eq!(findings("delete.not_before = '10d'", "", &story(11)), NONE);
}

#[test]
fn two_collections_that_one_event_deletes_early_are_two_findings() {
    let run = check("delete.not_before = '10d'", "", "1 collect type=t ref=a \n 2 collect type=t ref=b \n 3 delete");
    let ids = run.findings(&["id"]);
    assert!(ids.len() == 2 && ids[0] != ids[1], "{run:?}");
}

#[test]
fn a_wider_policy_governs_until_a_narrower_one_comes_into_force() {
    let terms = "[policy.new]\ntypes = ['t']\nfrom = 2026-01-05\nuse = false";
    let story = "4 collect type=t ref=a \n 5 collect type=t ref=b \n 6 use ref=a \n 6 use ref=b";
    assert_eq!(findings(terms, "", story), ["violation forbidden-stage 4"]);
}
