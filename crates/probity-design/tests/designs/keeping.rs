//! How long copies stay, and who deletes them.

use crate::drafts::{CAST, assess, check};

const ASKED: &str = "user requests deletion of note from sp;";

#[test]
fn what_an_erasure_spares_goes_within_keep_for() {
    let terms = "delete.keep = { places = ['vault'], for = '35d' }";
    let stored = format!("{ASKED} app stores note in db, vault;");
    check("keep", terms, &stored, &["keep-deadline note vault"]);
    for trigger in ["request", "collection"] {
        let deleted = |days| format!("{stored} app deletes note from vault within {days}d on {trigger}");
        check("keep", terms, &deleted(35), &[]);
        check("keep", terms, &deleted(36), &["keep-deadline note vault"]);
    }
}

#[test]
fn one_copy_must_outlast_not_before() {
    let (terms, early) = ("delete.not_before = '1y'", &["early-deletion note -"]);
    let expires = |delay| format!("app stores note in db; app deletes note from db within {delay} on collection;");
    check("early", terms, &expires("1y"), &[]);
    check("early", terms, &expires("11mo"), early);
    let second = expires("11mo") + "app stores note in vault; app deletes note from vault within 1d on request;";
    check("early", terms, &second, &[]);
    check("early", terms, &(second + ASKED), early);
}

#[test]
fn only_those_listed_delete() {
    let (terms, stored) = ("forward = true; delete.by = ['vault']", "app stores note in db, bank;");
    let deletes = |actor, place| format!("{stored} {actor} deletes note from {place} eventually on request");
    check("actor", terms, &deletes("vault", "db"), &[]);
    check("actor", terms, &deletes("app", "db"), &["delete-actor note app"]);
    check("actor", terms, &deletes("bank", "bank"), &["delete-actor note bank"]);
    check("actor", terms, &deletes("lab", "lab"), &[]);
}

#[test]
fn business_days_are_held_to_their_worst_case() {
    let late = &["retention note db"];
    let expires = |delay| format!("app stores note in db; app deletes note from db within {delay} on collection;");
    for (limit, longest, too_long) in [("10bd", "10bd", "11bd"), ("10bd", "12d", "13d"), ("9d", "5bd", "6bd")] {
        let terms = format!("delete.retention = '{limit}'");
        check("retention", &terms, &expires(longest), &[]);
        check("retention", &terms, &expires(too_long), late);
    }
    check("retention", "delete.retention = '2d'", &(expires("1bd") + &expires("2d")), &[]);
    let reviewed = |every| format!("app stores note in db; app reviews note in db every {every}");
    check("review", "store.review.every = '14d'", &reviewed("10bd"), &["storage-review note db"]);
}

#[test]
fn an_obligation_to_delete_may_start_at_a_request_or_at_unregistering() {
    let obliged =
        |when| format!("obligation = [{{ id = 'o', when = {{ {when} }}, within = '7d', do.event = 'delete' }}]");
    for (when, cause, trigger) in
        [("on = 'delete_request'", ASKED, "request"), ("on = 'unregister'", "user unregisters;", "unregister")]
    {
        let deleted = |days| format!("app stores note in db; app deletes note from db within {days}d on {trigger};");
        check("obligation", &obliged(when), &(deleted(7) + cause), &[]);
        check("obligation", &obliged(when), &(deleted(8) + cause), &["obligation note db"]);
        check("obligation", &obliged(when), &deleted(8), &[]);
    }
    check(
        "obligation",
        &obliged("on = 'collect', contexts = ['eu']"),
        "app stores note in db",
        &["obligation note db?"],
    );
}

#[test]
fn what_is_met_only_on_a_condition_is_listed() {
    let listed = |terms: &str, statements: &str| {
        let policy = format!("[policy.p]\ntypes = ['note']\n{terms}").replace(';', "\n");
        let unchecked = assess(&policy, &(CAST.to_owned() + &statements.replace(';', "\n"))).unwrap().unchecked;
        Vec::from_iter(unchecked.iter().flat_map(|it| &it.clauses).map(|clause| clause.key().to_owned()))
    };
    let (retention, key) = ("delete.retention = '9d'", ["[policy.p] delete.retention"]);
    let sealed = "app computes box = enc(note, k); app stores box in db; app stores k in db, vault;
        app deletes k from db within 9d on collection; app deletes k from vault within";
    assert!(listed(retention, &format!("{sealed} 8d on collection")).is_empty());
    assert_eq!(listed(retention, &format!("{sealed} 6bd on collection")), key);
    assert_eq!(listed("delete.by = ['app']", &format!("{sealed} 8d on collection")), ["[policy.p] delete.by"]);
    let scored =
        "app computes score = f(note); app stores score in db; app deletes score from db within 9d on collection";
    assert_eq!(listed(&format!("{retention}; [policy.q]; types = ['score']"), scored), key);
    let newer = "[policy.q]; types = ['note']; from = 2026-03-01";
    assert_eq!(listed(newer, "app uses note for p"), ["[policy.p]", "[policy.q] from"]);
}
