//! The ways in which data goes, and what must go with them.

use probity_design::census;

use crate::drafts::{CAST, check, design};

const MONTH: &str = "requests = { within = '30d' }";
const ASKED: &str = "user requests deletion of note from sp;";
const LATE: &[&str] = &["erasure-deadline note db"];

#[test]
fn an_obligation_to_delete_is_held_to_the_deletions() {
    let obliged = |when: &str| {
        format!(
            "forward = true; obligation = [{{ id = 'o', when = {{ {when} }}, within = '7d', do.event = 'delete' }}]"
        )
    };
    let kept = |days: u8| format!("app stores note in db; app deletes note from db within {days}d on collection;");
    check("obligation", &obliged("on = 'collect'"), &kept(7), &[]);
    check("obligation", &obliged("on = 'collect'"), &kept(8), &["obligation note db"]);
    check("obligation", &obliged("every = '3d'"), &kept(10), &[]);
    check("obligation", &obliged("every = '3d'"), &kept(11), &["obligation note db"]);
    let on_ads = obliged("on = 'use', purpose = 'ads'");
    check("obligation", &on_ads, &(kept(8) + "app uses note for care"), &[]);
    check("obligation", &on_ads, &(kept(7) + "app uses note for ads"), &[]);
    check("obligation", &on_ads, &(kept(8) + "app uses note for ads"), &["obligation note db?"]);
}

#[test]
fn each_recipient_is_told_of_an_erasure() {
    let sent = "app stores note in db; app forwards note to lab for p;";
    let (erased, untold) =
        (format!("{sent} {ASKED} app deletes note from db within 1d on request;"), &["delete-order note lab"]);
    check("order", "forward = true", sent, &[]);
    check("order", "forward = true", &erased, untold);
    check("order", "forward = true", &format!("{erased} user requests deletion of note from lab"), untold);
    check("order", "forward = true", &format!("{erased} app deletes note from lab within 1d on request"), &[]);
    let onward = format!("{erased} app requests deletion of note from lab; lab forwards note to bank for p;");
    check("order", "forward = true", &onward, &["delete-order note bank"]);
    check("order", "forward = true", &format!("{onward} lab requests deletion of note from bank"), &[]);
    let expired = format!("{sent} app deletes note from db within 1y on collection;");
    check("order", "forward = true", &expired, untold);
    check("order", "forward = true; delete = { orders = 'erasure' }", &expired, &[]);
    check("order", "forward = true", &format!("{expired} app stores note in vault"), &[]);
}

#[test]
fn a_spared_place_keeps_to_the_kept_purposes() {
    let (terms, stored) =
        ("delete = { keep = { places = ['db'], purposes = ['tax'] } }", "app stores note in db, vault;");
    for doubtful in ["db uses note for ads", "db forwards note to lab for ads", "db computes a = f(note)"] {
        check("after", terms, &format!("{stored} {doubtful}"), &["after-erasure note db?"]);
    }
    check(
        "after",
        terms,
        &format!("{stored} db uses note for tax.vat; vault uses note for ads; sp uses note for ads"),
        &[],
    );
}

#[test]
fn what_the_controller_gets_under_a_deadline_is_stored_or_deleted() {
    let (terms, open) = ("delete = { retention = '1y' }; forward = true", &["retention note app?"]);
    for arrival in ["app receives note from user", "app owns note", "app computes note = f(key)"] {
        check("retention", terms, arrival, open);
        check("retention", terms, &format!("{arrival}; app deletes note from app within 1h on collection"), &[]);
    }
    let elsewhere =
        "app receives note from user; lab stores note in bank; lab deletes note from bank within 1d on collection";
    check("retention", terms, elsewhere, open);
    check("retention", terms, "lab receives note from user", &[]);
}

#[test]
fn a_request_that_nothing_meets_is_undecidable_where_the_policy_sets_no_delay() {
    check("erasure", "", &format!("{ASKED} app stores note in db"), &["erasure-deadline note db?"]);
    check(
        "erasure",
        "",
        &format!("{ASKED} app stores note in db; app deletes note from db eventually on request"),
        &[],
    );
}

#[test]
fn a_copy_that_expires_in_time_needs_no_erasing() {
    let expires =
        |delay: &str| format!("{ASKED} app stores note in db; app deletes note from db {delay} on collection");
    check("erasure", MONTH, &expires("within 30d"), &[]);
    check("erasure", MONTH, &expires("within 31d"), LATE);
    check("erasure", "requests = { within = { manual = 'soon' } }", &expires("within 1d"), LATE);
    check("unregister", "delete = { after_unregister = '30d' }", &expires("within 30d"), &[]);
}

#[test]
fn deleting_every_copy_of_a_key_erases_what_only_it_opens() {
    let sealed = |term: &str, more: &str| {
        format!(
            "{ASKED} vault owns k; app computes box = {term}; app stores box in db; app deletes k from vault within 1d on request; {more}"
        )
    };
    for (term, more, expected) in [
        ("enc(note, k)", "", &[][..]),
        ("aenc(note, pub(k))", "", &[]),
        ("enc(enc(note, k), key)", "", &[]),
        ("enc(note, kdf(k, key))", "", &[]),
        ("enc(note, k)", "app receives k from vault privately", &[]),
        ("enc(note, d)", "app computes d = kdf(k); app computes w = enc(d, k); app stores w in db", &[]),
        ("enc(note, k)", "app stores k in db; app deletes k from db within 30d on request", &[]),
        ("enc(note, k)", "app stores k in db; app deletes k from db within 31d on request", LATE),
        ("enc(note, k)", "app stores k in db", LATE),
        ("enc(note, k)", "app owns k", LATE),
        ("enc(note, k)", "lab receives k from vault privately", LATE),
        ("enc(note, k)", "attacker eve; app receives k from vault", LATE),
        ("enc(note, k)", "app computes w = enc(k, key); app stores w in db", LATE),
        ("enc(note, k)", "db owns seed; vault computes k = kdf(seed); vault stores k in vault", LATE),
        ("record(enc(note, k), enc(note, key))", "", LATE),
        ("record(enc(note, k), aenc(note, unknown))", "", LATE),
        ("record(enc(key, k), note)", "", LATE),
        ("enc(note, key)", "", LATE),
    ] {
        check("erasure", MONTH, &sealed(term, more), expected);
    }
    check("erasure", MONTH, &sealed("enc(note, k)", "").replace(ASKED, ""), LATE);
}

#[test]
fn an_extra_review_must_fall_in_a_window() {
    let reviewed = |every: &str| {
        format!("app stores note in db; app reviews note in db every 1y; app reviews note in db every {every}")
    };
    let (terms, untimely) = ("store = { review = { every = '1y', within = '1mo' } }", &["review-window note db"]);
    check("review", terms, &reviewed("2y"), &[]);
    check("review", terms, &reviewed("6mo"), untimely);
    check("review", terms, &reviewed("18mo"), untimely);
    check("review", "store = { review = { every = '1y' } }", &reviewed("18mo"), &[]);
}

#[test]
fn who_counts_a_recipient_until_it_is_told_and_follows_keys() {
    let still = |statements: &str| {
        let design = design(&format!("{CAST}{ASKED}{statements}").replace(';', "\n")).unwrap();
        let census = census(&design, None, Some("note"), None).unwrap();
        Vec::from_iter(census.rows[0].after[0].1.iter().map(|&at| census.entities[at].clone()))
    };
    let sent = "app stores note in db; app forwards note to lab for p; app deletes note from db within 1d on request;";
    assert_eq!(still(sent), ["lab"]);
    assert_eq!(still(&format!("{sent} app requests deletion of note from lab")), [""; 0]);
    let sealed = "vault owns k; app computes box = enc(note, k); app stores box in db; app deletes k from vault within 1d on request";
    assert_eq!(still(sealed), [""; 0]);
}
