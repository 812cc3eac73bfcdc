use serde_json::{Value, json};

use super::{assert_gives, convert, merged};
use crate::mappings::events;

fn concept(code: &str) -> Value {
    json!({"coding": [{"code": code}]})
}

#[test]
fn fhir_audit_events() {
    let patient = |what| json!({"role": {"code": "1"}, "what": what});
    let ann = patient(json!({"reference": "Patient/a/_history/2"}));
    let note = json!({"what": {"reference": "Observation/o/_history/1"}});
    let agents = json!([{"requestor": true, "who": {"reference": "Practitioner/p"}},
        {"type": concept("110152"), "who": {"identifier": {"value": "lab"}}}]);
    let base =
        json!({"resourceType": "AuditEvent", "recorded": "2026-01-01T00:00:00Z", "action": "R", "agent": agents});
    let r4 = |more| merged(merged(base.clone(), json!({"entity": [ann], "outcome": "0"})), more);
    let r5 = |more| merged(merged(base.clone(), json!({"patient": {"reference": "Patient/a"}})), more);
    let read = "use Patient/a health Practitioner/p";
    for (record, expected) in [
        (r4(json!({})), read),
        (r4(json!({"purposeOfEvent": [concept("TREAT")]})), "use Patient/a health TREAT Practitioner/p"),
        (
            r5(json!({"authorization": [concept("ETREAT")]})),
            "break_glass Patient/a health emergency; use Patient/a health ETREAT Practitioner/p",
        ),
        (
            r4(json!({"entity": [ann, patient(json!({"identifier": {"value": "7"}}))], "action": "U"})),
            "update Patient/a health; update 7 health",
        ),
        (r4(json!({"entity": [ann, patient(json!({"display": "Bo"}))]})), "!neither a reference"),
        (r4(json!({"entity": [patient(json!({"reference": "#p"}))]})), "!contained"),
        (r4(json!({"entity": [note]})), "!names no patient"),
        (r4(json!({"type": {"code": "110106"}})), "forward Patient/a health lab"),
        (r5(json!({"category": [concept("110106")], "agent": []})), "!names no recipient"),
        (r5(json!({"code": concept("110127")})), "break_glass Patient/a health emergency"),
        (r4(json!({"type": {"code": "110113"}, "subtype": [{"code": "110127"}], "entity": []})), "!names no patient"),
        (r4(json!({"type": {"code": "110114"}, "entity": []})), ""),
        (r5(json!({"action": "C", "entity": [note]})), "collect Patient/a health Observation/o"),
        (r4(json!({"action": "D", "entity": [ann, note]})), "delete Patient/a health Observation/o Practitioner/p"),
        (r4(json!({"action": "D"})), "!does not name the resource"),
        (r5(json!({"action": "D", "entity": [note], "outcome": {"code": {"code": "error"}}})), ""),
        (r4(json!({"outcome": "4"})), ""),
        (r4(json!({"outcome": "8"})), "!partly done"),
        (r4(json!({"action": null})), "!what was done"),
        (
            json!({"resourceType": "Bundle", "entry": [{"resource": {"resourceType": "Patient"}}, {"resource": r5(json!({}))}]}),
            read,
        ),
    ] {
        assert_gives("fhir", record, expected);
    }
    assert_gives("fhir", format!("{}\n{}\n", r4(json!({})), r5(json!({}))), &[read, read].join("; "));
}

#[test]
fn a_fhir_consent_is_never_widened() {
    let base = json!({"resourceType": "Consent", "status": "active", "category": [concept("59284-0")]});
    let r4 = |rule, more| {
        let own = json!({"patient": {"reference": "Patient/a"}, "dateTime": "2026-01-01", "policyRule": concept(rule)});
        merged(merged(base.clone(), own), more)
    };
    let r5 = |decision: &str, more| {
        let own = json!({"subject": {"reference": "Patient/a"}, "date": "2026-01-01", "decision": decision});
        merged(merged(base.clone(), own), more)
    };
    let about = |codes: &[&str]| json!({"category": Vec::from_iter(codes.iter().map(|code| concept(code)))});
    let treat = |kind: &str| json!({"provision": {"type": kind, "purpose": [{"code": "TREAT"}]}});
    for (record, expected) in [
        (r4("OPTIN", json!({})), "consent Patient/a health"),
        (r5("permit", json!({})), "consent Patient/a health"),
        (r4("OPTIN", treat("permit")), "consent Patient/a health TREAT"),
        (r4("OPTOUT", json!({})), "withdraw Patient/a"),
        (r5("deny", json!({})), "withdraw Patient/a"),
        (r4("OPTIN", json!({"provision": {"type": "deny"}})), "withdraw Patient/a"),
        (r4("OPTOUT", treat("permit")), "!opt-out with exceptions"),
        (r4("OPTIN", treat("deny")), "!neither"),
        (r4("OPTINR", json!({})), "!neither"),
        (r4("OPTIN", json!({"provision": {"type": "permit", "purpose": [{"display": "care"}]}})), "!neither"),
        (r5("permit", json!({"provision": [{"purpose": [{"code": "HMARKT"}]}]})), "!neither"),
        (r4("OPTIN", json!({"provision": {"type": "permit", "period": {"end": "2026-02-01"}}})), "!limits"),
        (r4("OPTIN", json!({"provision": {"type": "permit", "provision": [{"type": "deny"}]}})), "!limits"),
        (r5("permit", json!({"grantee": [{"reference": "Practitioner/p"}]})), "!limits"),
        (r4("OPTIN", json!({"modifierExtension": [{"url": "x"}]})), "!modifierExtension"),
        (r4("OPTIN", json!({"status": "inactive"})), "!not active"),
        (r4("OPTIN", json!({"dateTime": null})), "!no date"),
        (r4("OPTIN", json!({"patient": null})), "!no subject"),
        (r4("OPTIN", json!({"scope": concept("research")})), "!about privacy"),
        (r4("OPTIN", json!({"scope": concept("treatment")})), ""),
        (r4("OPTIN", json!({"status": "draft"})), ""),
        (r4("OPTIN", json!({"dateTime": "2026-01"})), "!month or year"),
        (r4("OPTOUT", json!({"dateTime": "2026"})), "!month or year"),
        (r4("OPTIN", json!({"meta": {"tag": [{"code": "SUBSETTED"}]}})), "!left some"),
        (r4("OPTIN", json!({"policyRule": {"coding": [{"code": "OPTIN"}, {"code": "OPTINR"}]}})), "!neither"),
        (
            r4("OPTIN", json!({"scope": concept("patient-privacy"), "category": [concept("own")]})),
            "consent Patient/a health",
        ),
        (
            r4("OPTOUT", json!({"scope": {"coding": [{"code": "treatment"}, {"code": "patient-privacy"}]}})),
            "withdraw Patient/a",
        ),
        (r5("permit", about(&["59284-0", "patient-privacy"])), "consent Patient/a health"),
        (r5("permit", about(&["59284-0", "treatment"])), ""),
        (r5("permit", about(&["59284-0", "dnr"])), ""),
        (r5("permit", about(&["59284-0", "research"])), "!other than privacy"),
        (r5("permit", about(&["patient-privacy", "treatment"])), "!other than privacy"),
        (r5("permit", about(&["59284-0", "organ-donation"])), "!does not know"),
    ] {
        assert_gives("fhir", record, expected);
    }
}

const READ: &str = "use Patient/a health Practitioner/p";

/// A practitioner reads a patient's record at noon, from a machine that is the destination.
fn audit_event(more: Value) -> Value {
    let base = json!({"resourceType": "AuditEvent", "type": {"code": "rest"}, "action": "R",
        "recorded": "2026-01-01T12:00:00Z", "patient": {"reference": "Patient/a"},
        "agent": [{"requestor": true, "who": {"reference": "Practitioner/p"}},
            {"type": concept("110152"), "who": {"reference": "Device/d"}}]});
    merged(base, more)
}

#[test]
fn only_a_known_kind_of_event_is_a_plain_use() {
    let of = |code: &str, action: &str| json!({"type": {"code": code}, "action": action});
    let note = |stage: &str| json!([{"what": {"reference": "Observation/o"}, "lifecycle": {"code": stage}}]);
    let sent = "forward Patient/a health Device/d";
    for (more, expected) in [
        (of("110110", "R"), READ),
        (of("access", "R"), READ),
        (of("disclose", "R"), sent),
        (of("transmit", "E"), sent),
        (of("110104", "R"), sent),
        (json!({"entity": note("6")}), READ),
        (json!({"entity": note("11")}), sent),
        (
            merged(of("110104", "C"), json!({"entity": note("2")})),
            "collect Patient/a health Observation/o ?more was done",
        ),
        (merged(of("transmit", "C"), json!({"outcome": "8"})), "!partly done"),
        (of("sold", "R"), &format!("{READ} ?does not know")),
        (json!({"subtype": [{"code": "operation"}], "action": "E"}), &format!("{READ} ?more was done")),
        (json!({"subtype": [{"code": "create"}], "action": "E"}), &format!("{READ} ?more was done")),
        (json!({"action": "D", "entity": note("15")}), "delete Patient/a health Observation/o Practitioner/p"),
        (json!({"action": "D", "entity": note("14")}), "!not erased"),
        (merged(of("archive", "D"), json!({"entity": note("15")})), "!not erased"),
        (merged(of("110113", "E"), json!({"subtype": [{"code": "AuthZ-Consent"}]})), ""),
        (of("110114", "E"), "!system or security"),
    ] {
        assert_gives("fhir", audit_event(more), expected);
    }
}

#[test]
fn what_has_no_code_or_name_is_not_dropped() {
    let requestor = |who| json!({"requestor": true, "who": who});
    let named = requestor(json!({"reference": "Practitioner/p"}));
    let treating = "use Patient/a health TREAT Practitioner/p";
    for (more, expected) in [
        (json!({"purposeOfEvent": [merged(concept("TREAT"), json!({"text": "care"}))]}), treating.to_owned()),
        (json!({"purposeOfEvent": [concept("TREAT"), {"text": "ads"}]}), format!("{treating} ?no code")),
        (
            json!({"authorization": [concept("TREAT"), {"coding": [{"display": "ads"}]}]}),
            format!("{treating} ?no code"),
        ),
        (json!({"agent": [named, requestor(json!({"display": "Bo"}))]}), format!("{READ} ?requestors")),
        (json!({"entity": [{"what": {"reference": "Patient/a/_history/1"}}]}), READ.to_owned()),
        (json!({"entity": [{"what": {"reference": "Patient/b"}}]}), format!("{READ} ?another patient")),
        (json!({"patient": {"reference": "Group/g"}}), "!Group".to_owned()),
    ] {
        assert_gives("fhir", audit_event(more), &expected);
    }
}

#[test]
fn an_event_counts_when_it_occurred() {
    let at = |clock: &str| format!("2026-01-01T{clock}Z");
    let during = |start, end| json!({"start": at(start), "end": at(end)});
    let note = json!([{"what": {"reference": "Observation/o"}}]);
    for (more, clocks) in [
        (json!({}), &["12:00:00"][..]),
        (json!({"occurredDateTime": at("09:00:00")}), &["09:00:00"]),
        (json!({"period": during("09:00:00", "09:00:02")}), &["09:00:00"]),
        (json!({"occurredPeriod": during("09:00:00", "11:00:00")}), &["09:00:00", "11:00:00"]),
        (json!({"period": during("09:00:00", "11:00:00"), "action": "D", "entity": note}), &["11:00:00"]),
    ] {
        let run = convert("fhir", &audit_event(more).to_string());
        assert_eq!(events(&run, &["time", "doubt"]), Vec::from_iter(clocks.iter().map(|clock| at(clock))));
    }
    for more in [
        json!({"occurredDateTime": "2026-01-01"}),
        json!({"occurredDateTime": "2026-01"}),
        json!({"period": {"start": at("09:00:00"), "end": "2026-02"}}),
    ] {
        assert_gives("fhir", audit_event(more), &format!("{READ} ?no time of day"));
    }
}

#[test]
fn a_bundle_must_be_whole() {
    let entry = json!({"resource": audit_event(json!({}))});
    let bundle = |more| merged(json!({"resourceType": "Bundle", "entry": [entry]}), more);
    let link = |relation: &str| json!({"link": [{"relation": relation, "url": "x"}]});
    let included = json!({"resource": {"resourceType": "Patient"}, "search": {"mode": "include"}});
    let outcome = json!({"resource": {"resourceType": "OperationOutcome", "issue": [{"severity": "error"}]}});
    for (more, refusal) in [
        (merged(link("self"), json!({"total": 1})), ""),
        (link("next"), "!one page"),
        (link("previous"), "!one page"),
        (json!({"total": 2}), "!fewer entries"),
        (json!({"total": 2, "entry": [entry, included]}), "!fewer entries"),
        (json!({"entry": [entry, {"fullUrl": "x"}]}), "!no resource"),
        (json!({"entry": [entry, outcome]}), "!reported an error"),
    ] {
        assert_gives("fhir", bundle(more), &format!("{READ} {refusal}"));
    }
    assert_gives("fhir", json!({"resourceType": "Bundle", "total": 0}), "");
    assert_gives("fhir", json!({"resourceType": "Bundle", "total": 900}), "!fewer entries");
}
