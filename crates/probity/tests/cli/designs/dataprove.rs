//! `import dataprove`.

use serde_json::{Value, json};

use super::judged;
use crate::sandbox::{Run, Sandbox};

const EMAIL: &str = "sp (provider, in Leeds (UK)),email";
const MAIN: &str = "Service Provider (Only Main Storage)";

/// A policy under which only `sp` may have `email`, with these slots set.
fn policy(slots: &[(usize, Value)]) -> String {
    let mut all: Vec<_> =
        (0..27).map(|slot| if matches!(slot, 12..=15 | 17) { json!([]) } else { json!({}) }).collect();
    all[0] = json!({"sp": "provider, in Leeds (UK)", "att": "attacker"});
    all[1] = json!({"": ["-"], "email": [""]});
    all[7] = json!({EMAIL: ["Y\n"]});
    for (slot, value) in slots {
        all[*slot] = value.clone();
    }
    json!(all).to_string()
}

/// Spaces separate lines.
fn import(architecture: &str, slots: &[(usize, Value)]) -> (Sandbox, Run) {
    let sandbox = Sandbox::new();
    sandbox.write("a.txt", architecture.replace(' ', "\r\n")).write("p.pol", policy(slots));
    let run = sandbox.run("import dataprove p.pol a.txt");
    (sandbox, run)
}

/// `sp` owns `email` besides. Returns the warnings.
#[track_caller]
fn check(architecture: &str, slots: &[(usize, Value)], expected: &[&str]) -> String {
    let (sandbox, run) = import(&format!("OWN(sp,email) {architecture}"), slots);
    assert_eq!(run.status, 0, "{run:?}");
    let (left_out, others): (Vec<_>, Vec<_>) = judged(&sandbox).into_iter().partition(|it| it.starts_with("left-out"));
    assert_eq!(others, expected, "{}", sandbox.read("design.arch"));
    assert_eq!(left_out.len(), sandbox.read("policy.toml").matches("[[left_out]]").count());
    run.err
}

#[test]
fn possession_follows_keys_and_channels() {
    let (lab, att) = ("privacy email lab", "privacy email att");
    check("RECEIVE(lab,Order(email,basket))", &[], &[att, lab]);
    check("RECEIVE(lab,Senc(email,k)) STORE(mainstorage,email)", &[], &[]);
    check("RECEIVE(lab,Senc(email,k)) OWN(lab,k)", &[], &[lab]);
    check("RECEIVE(lab,Aenc(email,pk)) RECEIVE(lab,pk)", &[], &[]);
    check("RECEIVE(lab,Aenc(email,pk)) OWN(lab,Sk(pk))", &[], &[lab]);
    check("RECEIVE(lab,Hash(email)) RECEIVE(lab,Mac(email,k)) OWN(lab,k)", &[], &[]);
    check("RECEIVE(lab,P(email)) RECEIVE(trusted,P(email))", &[], &["privacy email trusted"]);
    check("CALCULATE(lab,Hash(email))", &[], &[lab]);
    check("OWN(lab,Enc(email,k))", &[], &[lab]);
    check("OWN(lab,work)", &[(1, json!({"email": ["work"]}))], &["privacy email.work lab"]);
    let groups = [(1, json!({"email": [""], "order": [""], "Bill(a,b)": [""]}))];
    check(
        "OWN(lab,Receipt(a)) OWN(sp,Order(a)) OWN(sp,Bill(a,b))",
        &groups,
        &["privacy bill.a_b sp", "privacy order.a sp"],
    );
}

#[test]
fn access_pools_even_where_it_is_no_tree() {
    let split = "OWN(a,k) OWN(b,Senc(email,k)) Relationship:";
    check(split, &[], &[]);
    check(&format!("{split} lab:a,b"), &[], &["privacy email lab"]);
    check(&format!("{split} lab:a,b lab:a"), &[], &[]);
    check(&format!("{split} sp:a,b att:a,b"), &[], &["privacy email att"]);
    assert!(check(&format!("{split} sp:a lab:a,b"), &[], &["privacy email lab"]).contains("a cannot be a part of lab"));
    check(&format!("{split} a:b b:a"), &[], &["privacy email a"]);
    check(&format!("{split} lab:sp"), &[], &["privacy email lab"]);
}

#[test]
fn links_go_through_identifiers_and_metadata() {
    let [unique, any] = [14, 15].map(|slot| (slot, json!(["Link(lab,a,b)", "Link(lab,a,b)", "Link(nobody,c,d)"])));
    let (records, linked) = ("OWN(lab,X(a,id)) OWN(lab,Y(b,id))", &["linkage a lab"]);
    check(records, &[any], linked);
    check(records, &[unique.clone(), (17, json!(["Unique(id)"]))], linked);
    check(&records.replace("id", "Meta(ip)"), std::slice::from_ref(&unique), linked);
    assert!(
        check(records, &[unique, (12, json!(["LinkUnique(sp,a,b)"]))], &[]).contains("linkunique(sp, a, b): probity")
    );
}

#[test]
fn a_consent_counts_only_at_the_time_of_its_action() {
    let collect = "RECEIVEAT(sp,Senc(email,k),Time(t))";
    let transfer = "RECEIVEAT(lab,Senc(email,k),Time(t))";
    for (slot, text, action, consent, finding) in [
        (2, "\n", collect, "Cconsent(email,sp)", "collect-consent email sp"),
        (3, "create:bill\n", "CREATEAT(sp,Bill(email),Time(t))", "Uconsent(email,sp)", "use-consent email sp"),
        (6, "\n", transfer, "Fwconsent(email,lab)", "forward-consent email lab"),
    ] {
        let slots = [(slot, json!({EMAIL: ["Y\n", text]}))];
        check(&format!("{action} RECEIVEAT(sp,{consent},Time(t))"), &slots, &[]);
        assert!(check(&format!("{action} RECEIVEAT(sp,{consent},Time(t2))"), &slots, &[finding]).contains("same time"));
        check(action, &[(slot, json!({EMAIL: ["N\n", text]}))], &[]);
    }
    check("CREATE(sp,Advert(email))", &[(3, json!({EMAIL: ["N\n", "create:bill\n"]}))], &["use-purpose email sp"]);
}

#[test]
fn storage_and_deletion_keep_their_places_and_delays() {
    let slots = [(4, json!({EMAIL: ["Y\n", MAIN]})), (5, json!({EMAIL: ["Only From Main Storage", "6mo+1y\n", MAIN]}))];
    let kept = |place: &str, delay: &str| format!("STORE({place},email) DELETEWITHIN({place},email,Time({delay}))");
    assert!(check(&kept("mainstorage", "545d"), &slots, &[]).contains("consent to store email"));
    check(&kept("mainstorage", "545d+1m"), &slots, &["retention email mainstorage"]);
    check(&kept("backupstorage", "1d"), &slots, &["store-place email backupstorage"]);
}

#[test]
fn a_drawn_architecture_is_read_like_its_text() {
    let mut slots = vec![json!([]); 20];
    slots[7] = json!({"sp": ["web"]});
    slots[17] = json!({"caption": "", "box": "OWN(web,k)\nRECEIVE(web,Senc(email,k))\n\n"});
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.write("a.arch", json!(slots).to_string()).run("import dataprove a.arch").status, 0);
    assert!(sandbox.run("who design.arch --type email --entity sp").out.contains("it opens senc.email_k with k"));
    assert!(!sandbox.path("policy.toml").exists());
}

#[test]
fn a_bad_file_is_refused_at_its_line() {
    for (architecture, words) in [
        ("OWN(sp,a) RECIEVE(sp,a)", ["a.txt:2", "did you mean `receive`?"]),
        ("OWN(sp,Order(a,b)", ["a.txt:1", "expected `,` or `)`"]),
        ("RECEIVEAT(sp,a)", ["a.txt:1", "then Time(…)"]),
        ("OWN", ["a.txt:1", "takes a component"]),
        ("OWN(sp,a) Relationship: OWN(sp,b)", ["a.txt:3", "sp:web"]),
        (&format!("OWN(sp,{})", "f(".repeat(100_000)), ["a.txt:1", "64 levels"]),
        ("", ["a.txt", "no action"]),
        ("[1,2]", ["a.txt:1", "has 2 slots"]),
        ("[{} ,{", ["a.txt:2", "not JSON"]),
    ] {
        import(architecture, &[]).1.assert_refused(&words);
    }
    import("OWN(sp,a)", &[(7, json!({EMAIL: [1]}))]).1.assert_refused(&["p.pol:1", "slot 7"]);
    import("OWN(sp,a)", &[(5, json!({EMAIL: ["", "soon", ""]}))]).1.assert_refused(&["p.pol:1", "not a duration"]);
}

#[test]
fn what_is_calculated_from_one_input_is_linked_and_what_is_owned_is_not() {
    let apart = [(14, json!(["LinkUnique(lab,a,b)"])), (17, json!(["Unique(a)"]))];
    check("CALCULATEFROM(lab,a,seed) CALCULATEFROM(lab,b,seed)", &apart, &["linkage a lab"]);
    check("CALCULATEFROM(lab,a,seed) CALCULATEFROM(lab,b,other)", &apart, &[]);
    let warnings = check("OWN(lab,a) OWN(lab,b)", &apart, &[]);
    assert!(
        warnings.contains("what lab owns is not linked") && warnings.contains("a is unique makes no link"),
        "{warnings}"
    );
}

#[test]
fn trusted_has_the_record_behind_a_pseudonym() {
    let groups = [(1, json!({"email": [""], "Visit(clinic,ds)": [""]}))];
    check("RECEIVE(trusted,Visit(clinic,P(ds)))", &groups, &["privacy visit.clinic_ds trusted"]);
    check("RECEIVE(lab,Visit(clinic,P(ds))) OWN(trusted,clinic) OWN(trusted,ds)", &groups, &[]);
}

#[test]
fn a_private_key_gives_its_public_one() {
    check("OWN(lab,Sk(k)) OWN(lab,Senc(email,k))", &[], &["privacy email lab"]);
    check("OWN(lab,k) OWN(lab,Aenc(email,k)) OWN(other,Sk(k))", &[], &[]);
}

#[test]
fn anyones_calculation_is_a_use() {
    let slots = [(3, json!({EMAIL: ["N\n", "create:bill\n"]}))];
    check("CALCULATE(lab,Risk(email))", &slots, &["privacy email lab", "use-purpose email lab"]);
}

#[test]
fn what_is_not_carried_over_is_named() {
    let (sandbox, run) =
        import("OWN(sp,email)", &[(0, json!({"sp": "provider, in Leeds (UK)"})), (4, json!({EMAIL: ["Y\n", MAIN]}))]);
    assert!(run.err.contains("nobody eavesdrops"), "{run:?}");
    let table = "# From p.pol:1.\n[[left_out]]\nrule = \"the need for consent to store email\"";
    assert!(sandbox.read("policy.toml").contains(table));
}

#[test]
fn a_deletion_needs_no_delete_order() {
    check(
        "RECEIVE(lab,Senc(email,k)) OWN(sp,Senc(email,k)) STORE(mainstorage,email) DELETE(mainstorage,email)",
        &[],
        &[],
    );
}
