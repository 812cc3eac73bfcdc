//! Derived data.

use super::{NONE, assumptions, check, evidence, findings, sandbox};

/// Every other type may be forwarded and used freely.
const HEALTH: &str = "forward = true\nrequests.within = '60d'
[policy.health]\ntypes = ['health']\nuse.purposes = ['care']\nrequests = { within = '10d', extension = '10d' }";

#[test]
fn a_result_keeps_the_limits_of_its_sources_and_cites_the_derive() {
    let story = "1 collect type=health \n 2 derive type=score from=health purpose=care
        3 derive type=rank from=score purpose=care \n 4 delete type=health \n 5 use type=rank purpose=ads";
    let run = check(HEALTH, "", story);
    assert_eq!(run.findings(&["rule", "line", "type"]), ["use-purpose 5 health"]);
    assert_eq!(evidence(&run, 0), [2, 3]);
}

#[test]
fn an_erasure_of_a_source_takes_only_the_collections_that_it_binds() {
    let story = "1 collect type=health \n 1 collect type=score ref=own \n 2 derive type=score ref=bound from=health purpose=care
        3 delete type=health \n 4 delete_request type=health \n 5 extend type=health";
    assert_eq!(
        check(HEALTH, "", story).findings(&["verdict", "type", "deadline"]),
        ["pending score 2026-01-24T00:00:00Z"]
    );
    assert_eq!(findings(HEALTH, "", &format!("{story}\n 6 delete ref=bound \n 99 use ref=own")), NONE);
    assert_eq!(findings(HEALTH, "", &format!("{story}\n 6 cancel request=erasure type=health \n 99 own")), NONE);
}

#[test]
fn unregistering_from_everything_reaches_a_result_whose_own_policy_sets_no_deadline() {
    let terms = format!("{HEALTH}\ndelete.after_unregister = '5d'");
    for scope in ["", "type=health", "type=score,health", "type=clicks,health"] {
        let story = format!(
            "1 collect type=health \n 1 collect type=clicks \n 2 derive type=score from=clicks,health purpose=care
            3 unregister {scope} \n 4 delete type=health"
        );
        assert_eq!(findings(&terms, "", &format!("{story}\n 20 own")), ["violation unregister-deadline 4"], "{scope}");
        assert_eq!(findings(&terms, "", &format!("{story}\n 5 delete type=score \n 20 own")), NONE, "{scope}");
    }
}

#[test]
fn deriving_from_erased_data_is_data_that_returned() {
    let story = "1 collect type=health \n 2 delete_request type=health \n 3 derive type=score from=health purpose=care
        4 delete type=health \n 20 own";
    assert_eq!(findings(HEALTH, "", story), ["review data-returned 3"]);
}

#[test]
fn a_source_that_is_not_held_is_untracked_and_no_source_is_an_assumption() {
    let run =
        check("", "", "1 collect type=t ref=a \n 2 delete ref=a \n 3 derive type=u from=a,never \n 4 derive type=u");
    assert_eq!((run.findings(&["rule", "line"]), evidence(&run, 0)), (vec!["untracked-data 3".to_owned()], vec![2]));
    assert_eq!(assumptions(&run), ["no-lineage 1 4"]);
}

#[test]
fn a_chain_may_be_of_any_length_but_not_bind_too_many_types() {
    let chain = |types: usize| {
        let steps = (0..1100).map(|step| format!("\n 1 derive type=t{} ref=r{} from=r{step}", step % types, step + 1));
        sandbox("", &format!("1 collect type=t ref=r0{}", String::from_iter(steps))).run("check log.jsonl")
    };
    assert_eq!(chain(3).status, 0);
    chain(2000).assert_refused(&["log.jsonl:1002", "limit of 1,000 types"]);
}
