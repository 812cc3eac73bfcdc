//! The transcription of A1 to A7 can fail: each test has a trace that keeps them all, and a near
//! one that breaks a single property.

use jiff::{SignedDuration, Timestamp};

use crate::fm::Event::{AccessReq, Context, Delete, DeleteOrder, DeleteReq, Disclosure, Forward, Use};
use crate::fm::{self, Datum, Event, Policy, Property};

const EMAIL: Datum = ("s1", "email");

fn policy() -> Policy {
    let (dd, rd) = (SignedDuration::from_secs(100), SignedDuration::from_secs(10));
    Policy { ap: vec!["billing"], dd, rd, cx: vec!["eu"], fw: true }
}

/// What these events break, each at its second after a disclosure under `policy`.
fn broken_under(policy: Policy, events: &[(i64, Event)]) -> Vec<Property> {
    let events = [(0, Disclosure(EMAIL, policy))].into_iter().chain(events.iter().cloned());
    fm::broken(&Vec::from_iter(events.map(|(second, event)| (Timestamp::from_second(second).unwrap(), event))))
}

fn broken(events: &[(i64, Event)]) -> Vec<Property> {
    broken_under(policy(), events)
}

#[test]
fn a1_rejects_a_datum_held_too_long() {
    assert_eq!(broken(&[(100, Delete(EMAIL))]), []);
    assert_eq!(broken(&[(101, Delete(EMAIL))]), [Property::A1]);
}

#[test]
fn a2_rejects_an_order_that_precedes_the_last_forward() {
    let (forward, order) = (|| Forward(EMAIL, "psp"), || DeleteOrder(EMAIL, "psp"));
    assert_eq!(broken(&[(1, forward()), (2, forward()), (3, order()), (4, Delete(EMAIL))]), []);
    assert_eq!(broken(&[(1, forward()), (2, order()), (3, forward()), (4, Delete(EMAIL))]), [Property::A2]);
}

#[test]
fn a3_rejects_a_late_deletion() {
    assert_eq!(broken(&[(1, DeleteReq(EMAIL)), (11, Delete(EMAIL))]), []);
    assert_eq!(broken(&[(1, DeleteReq(EMAIL)), (12, Delete(EMAIL))]), [Property::A3]);
}

#[test]
fn a4_rejects_an_answer_that_is_late_or_goes_to_another() {
    assert_eq!(broken(&[(1, AccessReq(EMAIL)), (11, Forward(EMAIL, "s1"))]), []);
    assert_eq!(broken(&[(1, AccessReq(EMAIL)), (12, Forward(EMAIL, "s1"))]), [Property::A4]);
    assert_eq!(broken(&[(1, AccessReq(EMAIL)), (11, Forward(EMAIL, "psp"))]), [Property::A4]);
}

#[test]
fn a5_rejects_another_purpose() {
    assert_eq!(broken(&[(1, Use(EMAIL, "billing"))]), []);
    assert_eq!(broken(&[(1, Use(EMAIL, "ads"))]), [Property::A5]);
}

#[test]
fn a6_rejects_another_context() {
    assert_eq!(broken(&[(1, Context("eu")), (2, Use(EMAIL, "billing"))]), []);
    assert_eq!(broken(&[(1, Context("us")), (2, Use(EMAIL, "billing"))]), [Property::A6]);
}

#[test]
fn a7_rejects_a_forbidden_forward_to_a_third_party() {
    let no_forwarding = || Policy { fw: false, ..policy() };
    assert_eq!(broken_under(no_forwarding(), &[(1, Forward(EMAIL, "s1"))]), []);
    assert_eq!(broken_under(no_forwarding(), &[(1, Forward(EMAIL, "psp"))]), [Property::A7]);
}
