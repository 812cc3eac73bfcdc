//! Consent that lapses, and withdrawals that take time.

use super::{NONE, assumptions, check, findings};

#[test]
fn a_consent_that_has_ended_hides_an_older_one_that_has_not() {
    let story = "1 collect type=t \n 1 consent \n 2 consent purpose=ads until=2026-01-03 \n 3 use type=t purpose=ads
        4 use type=t purpose=ads \n 4 use type=t purpose=billing \n 4 use type=t";
    assert_eq!(findings("use.consent = true", "", story), ["violation use-consent 5", "undecidable use-consent 7"]);
}

#[test]
fn a_lapsed_consent_does_not_bring_back_the_opt_out_that_a_withdrawal_ended() {
    let story = "1 collect type=t \n 2 withdraw \n 3 consent \n 13 use type=t \n 14 use type=t";
    let run = check("use.consent = { opt_out = true, lasts = '10d' }", "", story);
    assert_eq!(run.findings(&["line", "message"]), ["5 used 1d after consent lapsed"]);
}

#[test]
fn withdrawing_again_does_not_restart_the_grace() {
    let story = "1 collect type=t \n 1 consent \n 2 withdraw \n 6 withdraw \n 7 use type=t \n 8 use type=t";
    assert_eq!(findings("use.consent = { grace = '5d' }", "", story), ["violation use-consent 6"]);
}

#[test]
fn business_days_skip_weekends_and_holidays() {
    let policy = "version = 1\nholidays = [2026-01-05]\n[policy.p]\ntypes = ['*']\nrequests.within = '2bd'";
    let sandbox = crate::sandbox::Sandbox::with(policy, super::log("2 collect type=t \n 2 access_request"));
    assert_eq!(sandbox.run("check --format json log.jsonl").findings(&["deadline"]), ["2026-01-07T00:00:00Z"]);
}

#[test]
fn only_an_act_that_rests_on_an_opt_out_in_a_partial_log_is_an_assumption() {
    let (terms, story) =
        ("use.consent.opt_out = true", "1 collect type=t \n 2 use type=t \n 3 consent \n 4 use type=t");
    assert_eq!(assumptions(&check(terms, "--partial", story)), ["old-opt-outs 1 2"]);
    assert_eq!(assumptions(&check(terms, "", story)), NONE);
}

#[test]
fn a_narrower_opt_out_leaves_a_use_with_no_purpose_undecidable() {
    let story = "1 collect type=t \n 2 withdraw purpose=ads \n 3 use type=t \n 3 use type=t purpose=billing";
    assert_eq!(findings("use.consent.opt_out = true", "", story), ["undecidable use-consent 3"]);
}
