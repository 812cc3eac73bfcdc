//! Where the plainest reading of a log would pass it wrongly.

use super::{FOUR_EYES, verdicts};
use crate::sandbox::event;

#[test]
fn an_approval_counts_only_if_it_is_known_to_have_happened() {
    let with = |status: &str| {
        let approval = event(1, "approve", &format!(r#""ticket":7,"by":"bob","status":"{status}""#));
        verdicts(FOUR_EYES, &[approval, event(2, "export", r#""ticket":"7","by":"ann""#)])
    };
    assert_eq!(with("ok"), [""; 0]);
    assert_eq!(with("denied"), ["2 violation"]);
    assert_eq!(with("rejected"), ["1 undecidable"]);
}

#[test]
fn an_event_on_a_whole_place_is_not_one_persons() {
    let policy = "version = 1\n[promise.few]\nsays = 'Few are deleted'\nwhen = { event = 'delete' }
        limit = { distinct = 'subject', at_most = 5 }";
    assert_eq!(verdicts(policy, &[event(1, "delete", r#""subject":"*","place":"db""#)]), ["1 undecidable"]);
}

#[test]
fn a_trigger_with_no_key_is_not_passed_over() {
    assert_eq!(verdicts(FOUR_EYES, &[event(1, "export", r#""by":"ann""#)]), ["1 undecidable"]);
}
