//! A promise that is written wrongly, and limits.

use super::{FOUR_EYES, check};
use crate::sandbox::event;

#[test]
fn a_mistake_is_pointed_at_with_the_nearest_name() {
    let log = [event(1, "approve", r#""ticket":7"#)];
    for (right, wrong, words) in [
        (r#"event = "approve""#, r#"event = "aprove""#, &["policy.toml:10:19", "`approve`"][..]),
        (r#"per = ["ticket"]"#, r#"per = ["tiket"]"#, &["policy.toml:9:8", "`ticket`"]),
        (r#"differs = "by""#, r#"differs = "bye""#, &["policy.toml:10:", "`by`"]),
        (r#"{ differs ="#, r#"{ difers ="#, &["policy.toml:10:", "`differs`"]),
        ("needs =", "never = true\nneeds =", &["both `never` and `needs`"]),
        ("needs =", "restarts = true\nneeds =", &["policy.toml:10:1", "does not go with `needs`"]),
        ("needs =", "grace = '1d'\nneeds =", &["`grace` needs `after`"]),
        ("needs =", "within = '1d'\nmin_age = '2d'\nneeds =", &["no event could keep"]),
        (r#"["ticket", "by"]"#, r#"["by"]"#, &["any one would do for every trigger"]),
    ] {
        check(&FOUR_EYES.replace(right, wrong), &log).assert_refused(words);
    }
}

#[test]
fn an_event_that_is_not_declared_is_an_error() {
    check(FOUR_EYES, &[event(1, "exprot", r#""ticket":7"#)]).assert_refused(&["log.jsonl:1", "export"]);
}

#[test]
fn limits_are_kept() {
    let promise = |n| format!("[promise.p{n}]\nsays = 'x'\nwhen = {{ event = 'lost' }}\nnever = true\n");
    check(&format!("version = 1\n{}", String::from_iter((0..501).map(promise))), &[]).assert_refused(&["500 promises"]);

    let list = |length| serde_json::json!(Vec::from_iter((0..length).map(|n| format!("v{n}"))));
    let policy = FOUR_EYES.replace(r#"per = ["ticket"]"#, r#"per = ["ticket", "rows"]"#);
    let export = |length| [event(1, "export", &format!(r#""by":"a","ticket":{0},"rows":{0}"#, list(length)))];
    assert_eq!(check(&policy, &export(31)).findings(&["verdict"]).len(), 31 * 31);
    check(&policy, &export(32)).assert_refused(&["log.jsonl:1", "promise.four-eyes", "1,000"]);
}
