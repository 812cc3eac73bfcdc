//! What may be computed from a type, and how its policy binds the results.

use crate::drafts::{CAST, assess, check};

/// Gives the results a policy that allows everything.
const OWN: &str = "[policy.q]; types = ['score', 'band']; forward = true";
const SCORED: &str = "app computes score = f(note) for care;";

#[test]
fn a_result_is_used_stored_and_forwarded_under_its_sources_policies() {
    let terms = "use.purposes = ['care']; store.places = ['db']";
    let chain = format!("{SCORED} app computes step = g(score) for care; app computes band = h(step) for care;");
    for (about, statement, fault) in [
        ("purpose", "db uses band for ads", "use-purpose note db"),
        ("place", "app computes box = enc(band, key); app stores box in vault", "store-place note vault"),
        ("forbidden", "app forwards band to lab for care", "forbidden-stage note lab"),
    ] {
        let design = format!("{chain} {statement}");
        check(about, &format!("{terms}; {OWN}"), &design, &[fault]);
        for freed in ["score", "step", "band"] {
            check(about, &format!("{terms}; derive.frees = ['{freed}']; {OWN}"), &design, &[]);
        }
    }
}

#[test]
fn each_source_is_freed_only_by_its_own_policy() {
    let (other, design) =
        ("[policy.k]; types = ['key']", "app computes score = f(note, key); app forwards score to lab for p");
    check("forbidden", &format!("derive.frees = ['score']; {other}; {OWN}"), design, &["forbidden-stage key lab"]);
}

#[test]
fn what_the_subject_computes_is_not_bound() {
    let design = "user computes score = f(note); app receives score from user; app forwards score to lab for p";
    check("forbidden", OWN, design, &[]);
    check("derivation", &format!("derive = false; {OWN}"), design, &[]);
}

#[test]
fn a_third_party_needs_only_the_result_that_it_uses() {
    let terms = format!("forward.may = ['lab']; {OWN}");
    check("actor", &terms, &format!("{SCORED} app forwards score to lab for p; lab uses score for p"), &[]);
    check(
        "actor",
        &terms,
        &format!("{SCORED} app forwards note to lab for p; lab uses score for p"),
        &["use-actor note lab"],
    );
}

#[test]
fn a_result_goes_with_its_source() {
    for (about, delay, trigger, cause) in [
        ("retention", "delete.retention", "collection", ""),
        ("erasure-deadline", "requests.within", "request", "user requests deletion of note from sp"),
        ("unregister-deadline", "delete.after_unregister", "unregister", "user unregisters"),
    ] {
        let (terms, late) = (format!("{delay} = '30d'; {OWN}"), format!("{about} note db"));
        let stored = format!("{SCORED} app stores score in db; {cause};");
        let deleted = |days| format!("{stored} app deletes score from db within {days}d on {trigger}");
        check(about, &terms, &stored, &[&late]);
        check(about, &terms, &deleted(31), &[&late]);
        check(about, &terms, &deleted(30), &[]);
        check(about, &format!("derive.frees = ['score']; {terms}"), &stored, &[]);
        check(about, &terms, &format!("{SCORED} {cause}"), &[&format!("{about} score app?")]);
    }
}

#[test]
fn a_request_about_the_source_must_reach_the_result() {
    let terms = format!("forward = true; requests.within = '30d'; {OWN}; delete.orders = 'erasure'");
    let deleted = format!("{SCORED} app stores score in db; app deletes score from db within 1d on request;");
    check(
        "erasure",
        &terms,
        &format!("{deleted} user requests deletion of score from sp"),
        &["erasure-deadline note db"],
    );
    let sent = format!("{deleted} user requests deletion of note from sp; app forwards score to lab for p;");
    check("order", &terms, &sent, &["delete-order score lab"]);
    check("order", &terms, &format!("{sent} app requests deletion of score from lab"), &[]);
    let sealed = "app owns k; app computes box = enc(score, k); app stores box in vault; user requests deletion of note from sp;";
    check("erasure", &terms, &format!("{SCORED} {sealed}"), &["erasure-deadline note vault"]);
    check("erasure", &terms, &format!("{SCORED} {sealed} app deletes k from app within 1d on request"), &[]);
}

#[test]
fn only_the_listed_results_are_computed() {
    let faulted = &["derivation note app"];
    check("derivation", "derive = false", SCORED, faulted);
    check("derivation", "derive = false", "app computes box = enc(record(note), key)", &[]);
    check("derivation", "derive = false", "data box: note; app computes box = enc(note, key)", &[]);
    check("derivation", &format!("derive = false; {OWN}"), "app computes score = record(note)", faulted);
    let (into, chain) = ("derive.into = ['score']", format!("{SCORED} db computes band = g(score)"));
    check("derivation", into, SCORED, &[]);
    check("derivation", &format!("{into}; {OWN}"), &chain, &["derivation note db"]);
    check("derivation", &format!("{into}; derive.frees = ['score']; {OWN}"), &chain, &[]);
}

#[test]
fn only_the_listed_types_are_combined() {
    let terms = |with| format!("derive.with = [{with}]; [policy.k]; types = ['key']; {OWN}");
    for merged in [
        "app computes a = f(note, key)",
        "app computes row = record(note, key); app computes a = f(row)",
        "app computes step = g(note); app computes a = f(step, key)",
    ] {
        check("derivation", &terms(""), merged, &["derivation note app"]);
        check("derivation", &terms("'key'"), merged, &[]);
    }
    check("derivation", &terms(""), "app computes a = f(note, tariff)", &[]);
    check("derivation", &terms(""), &format!("{SCORED} app computes a = f(score, key)"), &[]);
}

#[test]
fn a_design_with_too_many_bonds_is_refused() {
    let names = |stem: &str| Vec::from_iter((0..200).map(|n| format!("{stem}{n}"))).join(", ");
    let mut text = format!("{CAST}app computes hub = f({})\n", names("in"));
    text.extend((0..200).map(|n| format!("app computes out{n} = g{n}(hub)\n")));
    text += &format!("app computes all = record({})\n", names("out"));
    text += &"app stores all in db\n".repeat(250);
    let error = assess("[policy.p]\ntypes = ['*']", &text).unwrap_err().to_string();
    assert!(error.contains("over the limit") && error.contains("all = record"), "{error}");
}
