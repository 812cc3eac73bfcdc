//! Inventories, and data that is older than the log.

use super::{NONE, assumptions, check, evidence, findings, log, sandbox};

const MONTH: &str = "requests.within = '30d'";

#[test]
fn an_inventory_is_judged_against_all_that_came_before_it_even_from_a_pipe() {
    let story = "3 present type=t place=db \n 1 collect type=t place=db.users \n 2 delete type=t";
    let run = sandbox("", "").pipe("check --format json -", log(story));
    assert_eq!((run.findings(&["rule", "line"]), evidence(&run, 0)), (vec!["still-present 1".to_owned()], vec![3]));
}

#[test]
fn a_row_that_is_still_present_is_reported_again_once_it_has_been_held_again() {
    let round =
        "1 collect type=t place=db \n 1 copy subject=* from_place=db place=tape.1 \n 1 delete subject=* place=tape.1
        1 present type=t place=tape \n 1 present type=t place=tape \n";
    assert_eq!(findings("", "", &round.repeat(2)), ["violation still-present 4", "violation still-present 9"]);
}

#[test]
fn a_ref_that_now_has_another_owner_is_not_still_present() {
    let story = "1 collect type=t ref=a \n 2 delete ref=a \n 3 present subject=r type=t ref=a";
    assert_eq!(findings("", "--preexisting", story), NONE);
}

#[test]
fn an_erasure_that_opens_again_is_still_one_finding() {
    let story = "1 delete_request \n 40 delete type=t place=db \n 50 use type=t place=mailer";
    let run = check(MONTH, "--preexisting", story);
    let message = "the copy in mailer was still held 19d after the deadline";
    assert_eq!(run.findings(&["rule", "line", "message"]), [format!("erasure-deadline 1 {message}")]);
}

#[test]
fn a_finding_on_adopted_data_claims_no_collection() {
    let run = check("use = false\ndelete.retention = '1d'", "--preexisting", "1 update type=t \n 5 use type=t");
    assert_eq!(run.findings(&["rule"]), ["retention", "forbidden-stage"]);
    assert_eq!(run.json()["findings"][1]["evidence"][0]["note"], "first seen under [policy.p]");
    assert!(!run.json()["findings"].to_string().contains("collected"));
    assert_eq!(assumptions(&run), ["unknown-age 1 1"]);
}

#[test]
fn old_data_takes_the_answers_that_its_request_has_had() {
    let story = |answer: &str| format!("1 access_request \n {answer} \n 50 update type=t");
    assert_eq!(findings(MONTH, "--preexisting", &story("5 forward to=s")), NONE);
    assert_eq!(findings(MONTH, "--preexisting", &story("45 forward to=s")), ["violation access-deadline 1"]);
    assert_eq!(
        findings(MONTH, "--preexisting", &story("5 refuse request=access reason=x")),
        ["review access-deadline 1"]
    );
    assert_eq!(findings(MONTH, "--preexisting", &story("5 own")), ["violation access-deadline 1"]);
}

#[test]
fn old_data_in_a_kept_place_delays_no_erasure_and_must_age_out() {
    let terms = "requests.within = '30d'\ndelete.keep = { places = ['archive'], for = '90d' }";
    let story = "1 delete_request \n 50 present type=t place=archive \n 51 use type=t";
    assert_eq!(findings(terms, "--preexisting", story), ["pending keep-deadline 1", "violation after-erasure 3"]);
}

#[test]
fn a_row_that_is_dated_after_its_subjects_erasure_has_returned() {
    let story =
        "1 collect type=t ref=a \n 2 delete_request \n 3 delete ref=a \n 90 present type=t ref=b since=2026-03-01";
    assert_eq!(findings(MONTH, "--preexisting", story), ["review data-returned 4"]);
}

#[test]
fn an_early_deletion_is_undecidable_until_an_inventory_dates_the_data() {
    let story = |row: &str| format!("1 use type=t place=db \n {row} \n 3 delete");
    let judge = |row| findings("delete.not_before = '10y'", "--preexisting", &story(row));
    assert_eq!(judge("2 present type=t"), ["undecidable early-deletion 3"]);
    assert_eq!(judge("2 present type=t since=2020-01-01"), ["violation early-deletion 3"]);
    assert_eq!(judge("2 present type=t since=2010-01-01"), NONE);
}

#[test]
fn a_withdrawal_that_missed_an_old_subject_by_its_spelling_is_doubted() {
    let story = "1 withdraw subject=S \n 2 use type=t";
    assert_eq!(findings("use.consent.opt_out = true", "--preexisting", story), ["undecidable near-miss 2"]);
}

#[test]
fn deleting_a_heading_of_types_adopts_nothing() {
    let story = "1 collect type=user.mail \n 2 delete type=user.mail \n 3 delete_request \n 50 delete type=user";
    assert_eq!(findings(MONTH, "--preexisting", story), ["review unmatched-request 3"]);
}
