//! Each sentence of the manual, on a design that breaks it and one that nearly does.

use probity_design::census;
use probity_model::PolicyFile;

use crate::drafts::{BOX, CAST, assess, check, design};

#[test]
fn who_may_have_a_type() {
    let sent = "app receives note from user; lab receives note from app";
    check("privacy", "", sent, &["privacy note lab"]);
    check("privacy", "forbidden = true", sent, &["privacy note lab", "privacy note sp"]);
    check("privacy", "forward = { to = ['lab'] }", sent, &[]);
    check("privacy", "forward = { to = ['bank'] }", sent, &["privacy note lab"]);
    check("privacy", "holders = ['lab']; forward = { to = ['lab'] }", sent, &["privacy note sp"]);
    let aside = format!("{sent}; bank receives note from user; attacker eve");
    check("privacy", "forward = true", &aside, &["privacy note bank", "privacy note eve"]);
    check("privacy", "forward = { to = ['*'] }", &aside, &["privacy note eve"]);
    check("privacy", "holders = ['*']", &aside, &["privacy note eve"]);
    check("privacy", "forward = { to = ['lab'] }", "lab includes desk; desk receives note from user", &[]);
    check("privacy", "", "data memo: note; lab owns memo", &["privacy note lab"]);
}

#[test]
fn an_attacker_pools_what_it_hears_with_what_it_includes() {
    let split = format!("{BOX} attacker eve; db receives box from user; lab receives key from user privately;");
    check("privacy", "", &split, &[]);
    check("privacy", "", &format!("{split} eve includes vault"), &[]);
    check("privacy", "", &format!("{split} eve includes lab"), &["privacy note eve"]);
}

#[test]
fn destructors_open_whatever_can_be_made_to_fit() {
    let sent = "user computes a = inner(note); lab receives a from user;";
    check("privacy", "", sent, &[]);
    check("privacy", "", &format!("{sent} destructor peel(outer(inner(x))) = x"), &["privacy note lab"]);
    let shares = "destructor join(share(x, r), pad(r, s)) = x; user owns salt; user computes a = share(note, key);\
        user computes b = pad(key, salt); lab receives a from user; bank receives a, b from user";
    check("privacy", "", shares, &["privacy note bank"]);
    let applied = "destructor unmask(mask(x, r), r) = x; user computes m = mask(note, key);\
        user computes plain = unmask(m, key); lab receives plain from user";
    check("privacy", "", applied, &["privacy note lab"]);
}

#[test]
fn a_computed_name_needs_a_statement_but_a_key_does_not() {
    let inputs = "user owns a; user computes note = f(a); lab receives a from user;";
    check("privacy", "", inputs, &[]);
    check("privacy", "", &format!("{inputs} lab can compute note = f(a)"), &["privacy note lab"]);
    check("privacy", "", &format!("{inputs} bank can compute note = f(a)"), &[]);
    let derived = "user computes k = kdf(key); user computes box = enc(note, k); lab receives box, key from user";
    check("privacy", "", derived, &["privacy note lab"]);
}

#[test]
fn what_joins_two_records() {
    let apart = "[[unlinkable]]; entity = 'sp'; types = ['note', 'spot']";
    let records = |a: &str, b: &str, more: &str| {
        format!(
            "user computes a = record(note, {a}); user computes b = record(spot, {b}); app receives a from user;\
            db receives b from user; {more}"
        )
    };
    let linked = &["linkage note sp"];
    check("linkage", apart, &records("id", "id", ""), &[]);
    check("linkage", &format!("{apart}; any_field = true"), &records("id", "id", ""), linked);
    check("linkage", apart, &records("id", "id", "identifier id"), linked);
    check("linkage", apart, &records("id", "id", "data id: cookie; identifier cookie"), linked);
    check("linkage", apart, &records("id", "hash(id)", "identifier id"), linked);
    check("linkage", apart, &records("mac(id, key)", "mac(id, key)", "identifier id"), linked);
    check("linkage", apart, &records("id", "mac(id, key)", "identifier id"), &[]);
    check("linkage", apart, &records("id", "mac(id, key)", "identifier id; vault owns key"), linked);
    check("linkage", apart, &records("f(id)", "g(id)", "identifier id"), &[]);
    check("linkage", apart, &records("f(id)", "g(id)", "identifier id; vault owns id"), linked);
    check("linkage", apart, &records("id", "enc(id, key)", "identifier id"), &[]);
}

#[test]
fn who_must_have_a_type() {
    check("functional", "", "", &["functional note sp"]);
    check("functional", "forbidden = true", "", &[]);
    check("functional", "store = { hidden = true }; forward = { to = ['lab'] }", "", &["functional note lab"]);
    check(
        "functional",
        "holders = ['user', 'bank', 'nobody']",
        "",
        &["functional note bank", "functional note nobody"],
    );
    check("functional", "", &format!("{BOX} db receives box from user"), &["functional note sp"]);
    check("functional", "", "db owns note.title", &[]);
}

#[test]
fn no_verb_escapes_a_rule() {
    for transfer in ["app receives note from user", "user forwards note to app for p", "user stores note in app"] {
        check("forbidden", "collect = false", transfer, &["forbidden-stage note app"]);
    }
    for transfer in ["lab receives note from app", "lab collects note from app for p", "app stores note in lab"] {
        check("forbidden", "", transfer, &["forbidden-stage note lab"]);
    }
    check("forbidden", "", "app forwards note to user, db for p", &[]);
    check("forbidden", "collect = false", &format!("{BOX} app receives box from user"), &["forbidden-stage note app"]);
    check("forbidden", "collect = false", "user computes h = hash(note); app receives h from user", &[]);
    let sealed = "app owns pk; user computes s = aenc(note, pk); app receives s from user";
    check("forbidden", "collect = false", sealed, &["forbidden-stage note app"]);
    check(
        "forbidden",
        "store = false",
        "app stores key in db; db receives note from app",
        &["forbidden-stage note db"],
    );
    let kept = "store = { places = ['db'] }; delete = { retention = '1d' }";
    check("retention", kept, "db receives note from user", &["retention note db"]);
    check("", "forbidden = true", "user includes phone; user stores note in phone; phone uses note for p", &[]);
}

#[test]
fn a_transfer_with_no_purpose_borrows_one_or_is_undecidable() {
    let (terms, bare) = ("collect = { purposes = ['sync'] }", "db receives note from user;");
    check("purpose", terms, bare, &["collect-purpose note db?"]);
    check("purpose", "", bare, &[]);
    check("purpose", terms, &format!("{bare} app collects note from user for sync.daily"), &[]);
    let both = ["collect-purpose note app", "collect-purpose note db"];
    check("purpose", terms, &format!("{bare} app collects note from user for sync, ads"), &both);
    check("purpose", terms, &format!("{bare} app collects key from user for sync"), &["collect-purpose note db?"]);
    let asks = "collect = { consent = true }";
    check("consent", asks, &format!("{bare} user consents to collect note for sync"), &["collect-consent note db?"]);
    check("consent", asks, &format!("{bare} user consents to collect note for *"), &[]);
}

#[test]
fn consent_must_come_from_the_subject_and_cover_the_activity() {
    let terms = "use = { consent = true }; forward = { consent = true }";
    for (consent, is_enough) in [
        ("user consents to use note for ads", true),
        ("user consents to use note for ads.mail by sp", true),
        ("user consents to use note for ads by db", false),
        ("user consents to use note for ads.mail.weekly", false),
        ("user consents to collect note for ads", false),
        ("user consents to use key for ads", false),
        ("lab consents to use note for ads", false),
    ] {
        let expected: &[_] = if is_enough { &[] } else { &["use-consent note app"] };
        check("consent", terms, &format!("app uses note for ads.mail; {consent}"), expected);
    }
    let sent = "app forwards note to lab, bank for p; user consents to forward note for p to lab";
    check("consent", terms, sent, &["forward-consent note bank"]);
}

#[test]
fn a_part_acts_as_its_whole() {
    let uses = "app uses note for p; db uses note for p; lab uses note for p";
    check("actor", "use = { by = ['sp'] }", uses, &["use-actor note lab"]);
    check("actor", "use = { by = ['app', 'lab'] }", uses, &["use-actor note db"]);
    check("actor", "forward = { to = ['lab'] }", uses, &["use-actor note lab"]);
    check("actor", "forward = { to = ['lab'] }", &format!("{uses}; lab receives note from app"), &[]);
    let sent = "lab includes desk; app forwards note to desk, bank for p";
    check("recipient", "forward = { to = ['lab'] }", sent, &["forward-recipient note bank"]);
    check(
        "place",
        "store = { places = ['db'] }",
        "db includes disk; app stores note in disk, vault",
        &["store-place note vault"],
    );
}

#[test]
fn what_the_subject_is_told_and_registers_for() {
    let (told, got) = ("declare = ['collect', 'use']", "app collects note from user for sync;");
    check("transparency", told, "", &[]);
    check("transparency", told, &format!("{got} app declares collect of note to user"), &["transparency note -"]);
    check("transparency", told, &format!("{got} app declares collect, use of note to lab"), &["transparency note -"]);
    check("transparency", told, &format!("{got} app declares collect, use of note to user"), &[]);
    let minimal = "collect = { minimal = true }";
    check("minim", minimal, &format!("{got} user registers for sync with note"), &[]);
    check("minim", minimal, &format!("{got} user registers for ads with note"), &["minimisation note app"]);
    check("minim", minimal, &format!("{got} user registers for sync with key"), &["minimisation note app"]);
    check("no-policy", "", "app collects key from user for p", &["no-policy key app"]);
    check("no-policy", "", &format!("{BOX} app collects box from user for p; app receives key from user"), &[]);
}

#[test]
fn reviews_and_deletions_cover_each_stored_name_and_place() {
    let stored = format!("{BOX} app stores box in db;");
    let (reviewed, unreviewed) = ("store = { review = { every = '2y' } }", &["storage-review note db"]);
    check("review", reviewed, &format!("{stored} app reviews box in db every 24mo"), &[]);
    check("review", reviewed, &format!("{stored} app reviews box in db every 3y"), unreviewed);
    check("review", reviewed, &format!("{stored} app reviews note in db every 2y"), unreviewed);
    for (limit, deletion, is_enough) in [
        ("'1mo'", "box from db within 30d on collection", true),
        ("'1mo'", "box from db within 31d on collection", false),
        ("'1y'", "box from db within 365d on collection", true),
        ("'12mo'", "box from db within 1y on collection", false),
        ("'1y'", "box from sp within 1d on collection", true),
        ("'1y'", "box from vault within 1d on collection", false),
        ("'1y'", "note from db within 1d on collection", false),
        ("'1y'", "box from db within 1d on request", false),
        ("'1y'", "box from db eventually on collection", false),
        ("{ manual = 'when done' }", "box from db eventually on collection", true),
    ] {
        let expected: &[_] = if is_enough { &[] } else { &["retention note db"] };
        check(
            "retention",
            &format!("delete = {{ retention = {limit} }}"),
            &format!("{stored} app deletes {deletion}"),
            expected,
        );
    }
}

#[test]
fn a_deletion_needs_its_trigger() {
    let (terms, late) = ("requests = { within = '1d' }", &["erasure-deadline note lab"]);
    let deleted = "app stores note in lab; lab deletes note from lab within 1h on request;";
    let (first, second) = ("user requests deletion of note from db;", "app requests deletion of note from lab;");
    check("erasure", terms, &format!("{deleted} {first}"), late);
    check("erasure", terms, &format!("{deleted} {second}"), late);
    check("erasure", terms, &format!("{deleted} {first} app requests deletion of key from lab"), late);
    check("erasure", terms, &format!("{deleted} {first} {second}"), &[]);
    check("erasure", &format!("{terms}; delete = {{ keep = {{ places = ['lab'] }} }}"), "app stores note in lab", &[]);
    let (terms, left) =
        ("delete = { after_unregister = '1d', keep = { places = ['db'] } }", &["unregister-deadline note db"]);
    let deleted = "app stores note in db; app deletes note from db within 1h on unregister;";
    check("unregister", terms, &format!("{deleted} lab unregisters"), left);
    check("unregister", terms, &format!("{deleted} user unregisters"), &[]);
}

#[test]
fn a_taxonomy_covers_types_and_purposes() {
    let terms =
        "use = { purposes = ['care'], consent = true }; [[unlinkable]]; entity = 'sp'; types = ['note', 'key'];";
    let used = "app owns x_ray; app uses x_ray for triage; user consents to use note for care; lab owns x_ray;\
        app computes file = record(x_ray, key); app owns key";
    check("", terms, used, &["functional note sp"]);
    let leaks = ["linkage note sp", "privacy x_ray lab"];
    check("", &format!("{terms} [taxonomy.t]; x_ray = ['note']; triage = ['care']"), used, &leaks);
    let misused = [leaks[0], leaks[1], "use-consent x_ray app", "use-purpose x_ray app"];
    check("", &format!("{terms} [taxonomy.t]; x_ray = ['note']"), used, &misused);
}

#[test]
fn one_way_functions_are_listed() {
    let text = "destructor unmask(mask(x, r), r) = x\nuser computes a = record(hash(note), mask(note, kdf(key)))";
    assert_eq!(assess("[policy.p]", &format!("{CAST}{text}")).unwrap().one_way, ["hash", "kdf"]);
}

#[test]
fn after_a_deletion_only_other_places_keep_the_data() {
    let text = "user computes box = enc(note, key)
        app receives box, key from user
        app stores box in db, vault
        lab receives note from app
        app requests deletion of note from lab
        app deletes box from db within 1d on request
        app deletes box from db, vault within 1d on unregister";
    let design = design(&format!("{CAST}{text}")).unwrap();
    let still = |policy| {
        let census = census(&design, policy, Some("note"), None).unwrap();
        let names = |left: &[usize]| Vec::from_iter(left.iter().map(|&at| census.entities[at].as_str())).join(" ");
        Vec::from_iter(census.rows[0].after.iter().map(|(trigger, left)| format!("{trigger}: {}", names(left))))
    };
    assert_eq!(still(None), ["request: sp", "unregister: "]);
    let policy = PolicyFile::parse("p.toml", "version = 1\n[policy.p]\nstore = { places = ['lab'] }").unwrap();
    assert_eq!(still(Some(&policy)), ["request: sp lab", "unregister: lab"]);
}

#[test]
fn a_design_and_its_drift_can_go_to_another_thread() {
    fn is_shareable<T: Send + Sync + 'static>() {}
    is_shareable::<probity_design::Design>();
    is_shareable::<probity_design::Drift>();
}

#[test]
fn signatures_under_one_key_are_linked_for_whoever_can_verify_them() {
    let apart = "[[unlinkable]]; entity = 'sp'; types = ['note', 'spot']";
    let signed = |signer: &str, second_key: &str, sent: &str| {
        format!(
            "{signer} owns k1, k2; {signer} computes pk = pub(k1); {signer} computes pk2 = pub(k2);\
            {signer} computes a = sign(note, k1); {signer} computes b = sign(spot, {second_key});\
            {signer} computes card = record(spot, pk); app receives {sent} from {signer}"
        )
    };
    check("linkage", apart, &signed("user", "k1", "a, b, pk"), &["linkage note sp"]);
    check("linkage", apart, &signed("user", "k1", "a, card"), &["linkage note sp"]);
    check("linkage", apart, &signed("user", "k1", "a, b"), &[]);
    check("linkage", apart, &signed("user", "k2", "a, b, pk, pk2"), &[]);
    check("linkage", apart, &signed("bank", "k1", "a, b, pk"), &["linkage note sp?"]);
    check("linkage", apart, &(signed("bank", "k1", "a, b, pk") + "; identifier pk"), &["linkage note sp"]);
}

#[test]
fn a_coalition_pools_what_its_members_have_and_is_held_only_to_links() {
    let apart = "holders = ['user']; [[unlinkable]]; entity = 'both'; types = ['note', 'spot']";
    let split = "user owns spot; user computes box = enc(record(note, spot), key); lab receives box from user;\
        bank receives key from user privately; attacker eve;";
    check("", apart, &format!("{split} coalition both of lab, bank"), &["linkage note both"]);
    check("", apart, &format!("{split} coalition both of eve, bank"), &["linkage note both"]);
    check("", apart, &format!("{split} coalition both of lab, db"), &[]);
    let design = design(&format!("{CAST}{split} coalition both of lab, bank").replace(';', "\n")).unwrap();
    assert_eq!(census(&design, None, Some("note"), Some("both")).unwrap().rows[0].holders, [0]);
    assert!(!census(&design, None, None, None).unwrap().entities.contains(&"both".to_owned()));
}
