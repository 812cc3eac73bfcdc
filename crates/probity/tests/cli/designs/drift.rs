//! `check --design`.

use super::{METER, PAPER, REPAIRED};
use crate::sandbox::{Sandbox, event};

const POLICY: &str = "version = 1\n[policy.p]\ntypes = ['*']\n[taxonomy.t]\nphone = ['contact']\ndunning = ['billing']";
const DESIGN: &str = "controller shop
subject user
party psp, agency
shop includes crm, ads, db, archive
user owns contact, key
user computes box = enc(contact, key)
crm collects box from user for account
crm receives score from agency
crm uses contact for billing
crm stores box in db
crm forwards contact to psp for billing
crm forwards score to ads for offers
user receives contact from crm
user consents to collect contact for account
user consents to use contact for billing by crm
user consents to forward contact for billing to psp
shop declares collect of contact to user
user requests deletion of contact from shop
crm deletes box from db within 1d on request";

const VERDICTS: (&str, &str, &str) = ("", "violation", "undecidable");

/// Each event has its kind, its fields, and the verdict that it should get, if any.
#[track_caller]
fn assert_drift(design: &str, events: &[(&str, &str, &str)]) {
    let field = |pair: &str| match pair.split_once('=').unwrap() {
        (key, values) if values.contains(',') => format!(",{key:?}:{:?}", Vec::from_iter(values.split(','))),
        (key, value) => format!(",{key:?}:{value:?}"),
    };
    let line = |&(kind, fields, _): &(&str, &str, _)| {
        let subject = if fields.contains("subject=") { "" } else { "subject=u1 " };
        let fields = format!("{subject}{fields}");
        event(1, kind, &fields.split_whitespace().map(field).collect::<String>()[1..])
    };
    let sandbox = Sandbox::with(POLICY, events.iter().map(line).collect::<String>());
    let run = sandbox.write("d.arch", design).run("check --design d.arch --format json --rule design-drift log.jsonl");
    let expected = (1..).zip(events).filter(|(_, it)| !it.2.is_empty()).map(|(line, it)| format!("{line} {}", it.2));
    assert_eq!(run.findings(&["line", "verdict"]), Vec::from_iter(expected));
}

#[test]
fn each_event_needs_an_activity_that_allows_it() {
    let (fine, drift, unknown) = VERDICTS;
    let events = [
        ("collect", "type=contact.email purpose=account ref=r1 place=db", fine),
        ("collect", "type=phone purpose=account", fine),
        ("collect", "type=score", fine),
        ("collect", "type=location purpose=account", drift),
        ("collect", "type=contact purpose=ads", drift),
        ("collect", "type=contact purpose=account place=archive", drift),
        ("collect", "type=contact", unknown),
        ("derive", "type=segment", fine),
        ("derive", "type=segment place=db", drift),
        ("use", "ref=r1 purpose=billing.invoice by=crm", fine),
        ("use", "ref=r1 purpose=dunning by=shop", fine),
        ("use", "ref=r1 purpose=billing by=ads", drift),
        ("use", "ref=r1 purpose=billing,ads by=crm", drift),
        ("use", "ref=r1 by=crm", unknown),
        ("use", "type=score purpose=billing by=crm", drift),
        ("forward", "ref=r1 purpose=billing to=psp", fine),
        ("forward", "ref=r1 purpose=billing to=psp,agency", drift),
        ("forward", "ref=r1 to=u1", fine),
        ("forward", "type=score to=u1", drift),
        ("forward", "type=score to=ads purpose=offers", fine),
        ("copy", "ref=r1 to_ref=r2 place=db", fine),
        ("copy", "ref=r1 to_ref=r3 place=archive", drift),
        ("copy", "ref=r1 to_ref=r4", unknown),
        ("store", "ref=r2 place=archive", drift),
        ("review", "ref=r1", drift),
        ("consent", "type=contact stage=use,forward purpose=billing by=crm to=psp", fine),
        ("consent", "type=contact purpose=account to=agency", drift),
        ("consent", "type=contact stage=use purpose=ads", drift),
        ("consent", "type=contact stage=use purpose=ads basis=contract", fine),
        ("declare", "type=contact stage=collect", fine),
        ("declare", "type=contact stage=use", drift),
        ("register", "type=contact purpose=account", drift),
        ("hold", "type=score", fine),
        ("delete_request", "type=contact", fine),
        ("delete", "ref=r1", fine),
        ("delete", "type=score", drift),
        ("unregister", "type=contact", drift),
    ];
    assert_drift(DESIGN, &events);
}

#[test]
fn lineage_inventories_and_whole_places_are_held_to_the_design() {
    let more = "crm computes rank = f(contact) for billing
crm computes tier = g(rank) for billing
crm stores contact, score in archive
shop includes cache
crm stores contact in cache
crm deletes contact from cache within 1d on collection";
    let (fine, drift, unknown) = VERDICTS;
    let events = [
        ("collect", "type=contact purpose=account ref=r1 place=cache", fine),
        ("collect", "subject=u2 type=contact purpose=account place=cache", fine),
        ("derive", "type=rank from=r1 purpose=billing by=crm", fine),
        ("derive", "type=tier from=contact.email,rank purpose=billing by=crm", fine),
        ("derive", "type=rank from=contact purpose=offers by=crm", drift),
        ("derive", "type=rank from=contact purpose=billing by=ads", drift),
        ("derive", "type=rank from=contact,score purpose=billing by=crm", drift),
        ("derive", "type=rank from=contact purpose=billing by=crm place=db", drift),
        ("derive", "type=segment from=r1 purpose=billing by=crm", drift),
        ("derive", "type=rank from=contact by=crm", unknown),
        ("present", "type=contact place=cache", fine),
        ("present", "type=contact", fine),
        ("present", "type=contact place=laptop", drift),
        ("use", "subject=* place=cache purpose=billing by=crm", fine),
        ("use", "subject=* place=cache purpose=offers by=crm", drift),
        ("use", "subject=* place=archive purpose=billing by=crm", unknown),
        ("use", "subject=* place=archive type=contact purpose=billing by=crm", fine),
        ("use", "subject=* place=archive type=score purpose=billing by=crm", drift),
        ("use", "subject=* place=laptop purpose=billing by=crm", drift),
        ("forward", "subject=* place=cache purpose=billing to=psp", fine),
        ("forward", "subject=* place=cache purpose=billing to=agency", drift),
        ("copy", "subject=* from_place=cache place=archive.jan", fine),
        ("copy", "subject=* from_place=cache place=laptop", drift),
        ("delete", "subject=* place=cache", fine),
        ("anonymize", "subject=* place=archive.jan", drift),
        ("cancel", "request=erasure type=score", fine),
        ("refuse", "request=access type=score", fine),
        ("pause", "type=score", fine),
        ("resume", "type=score", fine),
        ("active", "", fine),
    ];
    assert_drift(&format!("{DESIGN}\n{more}"), &events);
}

#[test]
fn the_meters_log_keeps_to_the_repaired_design_and_not_to_the_papers() {
    let sandbox = Sandbox::new();
    let check =
        |design| sandbox.run(&format!("check {METER} --format json --design {design} examples/smart-meter/log.jsonl"));
    assert_eq!(check(REPAIRED).status, 0, "{}", check(REPAIRED).out);
    let rules = check(PAPER).findings(&["rule"]);
    assert!(!rules.is_empty() && rules.iter().all(|rule| rule == "design-drift"), "{rules:?}");
    check("absent.arch").assert_refused(&["absent.arch"]);
}
