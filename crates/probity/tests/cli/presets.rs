//! The presets, on small records in each format.

use serde_json::{Value, json};

use crate::mappings::events;
use crate::sandbox::{ANY_TYPE, Run, Sandbox};

/// Converts `log` with a preset as `map show` prints it, with its blank filled in.
fn convert(preset: &str, log: &str) -> Run {
    let sandbox = Sandbox::with(ANY_TYPE, log);
    let text = sandbox.run(&format!("map show {preset}")).out;
    sandbox.write("map.toml", text.replace("\"EDIT_ME\"", "0").replace("EDIT_ME", "owner"));
    sandbox.run("convert --map map.toml log.jsonl")
}

/// `expected` is the events joined by `; `, or `!` and part of the reason for a refusal.
#[track_caller]
fn assert_gives(preset: &str, log: impl ToString, expected: &str) {
    let (log, fields) = (log.to_string(), ["event", "subject", "type", "ref", "purpose", "by", "to", "kind"]);
    let run = convert(preset, &log);
    let (listed, reason) = expected.split_once('!').map_or((expected, None), |(listed, reason)| (listed, Some(reason)));
    assert_eq!(events(&run, &fields).join("; "), listed.trim(), "{log}\n{}", run.err);
    assert!(reason.map_or(!run.err.contains("warning"), |reason| run.err.contains(reason)), "{log}\n{}", run.err);
}

fn merged(mut base: Value, more: Value) -> Value {
    base.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    base
}

fn concept(code: &str) -> Value {
    json!({"coding": [{"code": code}]})
}

#[test]
fn an_unedited_preset_says_which_line_to_edit() {
    let sandbox = Sandbox::with(ANY_TYPE, "{}");
    for name in ["debezium", "pgaudit"] {
        sandbox
            .run(&format!("check --map {name} log.jsonl"))
            .assert_refused(&["subject = ", &format!("map show {name}")]);
    }
    sandbox.run("map show hl7").assert_refused(&["fhir", "otlp"]);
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
        (r4(json!({"action": "D", "entity": [ann, note]})), "delete Patient/a health Observation/o"),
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
    ] {
        assert_gives("fhir", record, expected);
    }
}

#[test]
fn otlp_attributes_are_fields() {
    let attribute = |key, value| json!({"key": format!("probity.{key}"), "value": value});
    let attributes = [
        attribute("event", json!({"stringValue": "use"})),
        attribute("subject", json!({"intValue": "7"})),
        attribute("type", json!({"stringValue": "mail"})),
        attribute("purpose", json!({"arrayValue": {"values": [{"stringValue": "a"}, {"stringValue": "b"}]}})),
    ];
    let log = |more| {
        let record = merged(json!({"timeUnixNano": "1767225600000000001", "attributes": attributes}), more);
        json!({"resourceLogs": [{"scopeLogs": [{"logRecords": [{"body": {"stringValue": "up"}}, record]}]}]})
    };
    assert_gives("otlp", log(json!({})), "use 7 mail [a,b]");
    assert_gives("otlp", log(json!({"attributes": attributes[..1]})), "!no subject");
    assert_gives("otlp", log(json!({"attributes": attributes[1..]})), "!no probity.event");
    assert_gives("otlp", log(json!({"droppedAttributesCount": 1})), "!dropped");
    let late = log(json!({"timeUnixNano": "0", "observedTimeUnixNano": "1767225601000000000"}));
    let run = convert("otlp", &format!("{}\n{late}\n", log(json!({}))));
    assert_eq!(events(&run, &["time"]), ["2026-01-01T00:00:00.000000001Z", "2026-01-01T00:00:01Z"]);
}

#[test]
fn debezium_changes_follow_each_row() {
    let source = json!({"name": "s", "db": "d", "table": "orders", "ts_ms": 1_767_225_600_000_u64});
    let change = |op: &str, before, after| json!({"op": op, "before": before, "after": after, "source": source});
    let (row, none) = (|owner: &str| json!({"id": 5, "owner": owner}), || Value::Null);
    let early = json!({"source": merged(source.clone(), json!({"snapshot": "true"}))});
    for (record, expected) in [
        (change("c", none(), row("ann")), "collect ann orders s/d/-/orders/5"),
        (change("r", none(), row("ann")), "derive ann orders s/d/-/orders/5 !snapshot"),
        (merged(change("c", none(), row("ann")), early), "derive ann orders s/d/-/orders/5 !snapshot"),
        (change("u", row("ann"), row("ann")), "update ann orders"),
        (change("u", row("ann"), row("bob")), "!several subjects"),
        (change("d", json!({"id": 5, "owner": 0}), none()), "delete s/d/-/orders/5"),
        (change("d", none(), none()), "!REPLICA IDENTITY"),
        (change("c", none(), json!({"id": 5})), "!no subject"),
        (change("c", none(), json!({"owner": "ann"})), "!primary key"),
        (change("t", none(), none()), "!truncated"),
        (json!({"ddl": "DROP TABLE orders"}), "!schema"),
        (json!({"ddl": "CREATE TABLE t ()"}), ""),
        (change("m", none(), none()), ""),
    ] {
        assert_gives("debezium", format!("{record}\nnull\n"), expected);
        assert_gives("debezium", json!({"schema": {}, "payload": record}), expected);
    }
    convert("debezium", &row("ann").to_string()).assert_refused(&["no op"]);
}

#[test]
fn pgaudit_statements_count_only_where_they_show_whose_rows() {
    let quote = |text: &str| format!("\"{}\"", text.replace('"', "\"\""));
    let row = |transaction: u8, state: &str, message: &str| {
        let start = "2026-01-01 10:00:00.5 UTC";
        format!(
            "{start},app,db,9,,s1,4,,{start},3/1,{transaction},{state},{},,,,,,,,,psql,client backend,,0\n",
            quote(message)
        )
    };
    let audit = |head: &str, sql: &str, parameters: &str| {
        row(0, "LOG,00000", &format!("AUDIT: SESSION,1,1,{head},{},{}", quote(sql), quote(parameters)))
    };
    let on_table = |command, sql, parameters| audit(&format!("WRITE,{command},TABLE,public.t"), sql, parameters);
    for (log, expected) in [
        (on_table("INSERT", "INSERT INTO t\nVALUES ($1, $2)", "\"a,\"\"b\",x"), "collect a,\"b public.t s1/4"),
        (on_table("SELECT", "PREPARE q AS SELECT * FROM t WHERE id = $1;", "a"), "use a public.t app"),
        (on_table("UPDATE", "UPDATE t SET x = $2 WHERE id = $1", "a,x"), "update a public.t"),
        (on_table("DELETE", "delete from t where id=$1", "a"), "delete a public.t"),
        (on_table("DELETE", "DELETE FROM t WHERE id = $1 AND old", "a"), "!which rows"),
        (on_table("SELECT", "SELECT * FROM t WHERE id >= $1", "a"), "!which rows"),
        (on_table("SELECT", "SELECT * FROM t WHERE id = $1 OR id = $2", "a,b"), "!more than one"),
        (on_table("INSERT", "INSERT INTO t VALUES ($1), ($2)", "a,b"), "!more than one"),
        (on_table("SELECT", "SELECT * FROM t WHERE id = $1", "<not logged>"), "!log_parameter"),
        (on_table("SELECT", "SELECT * FROM t WHERE id = 'a'", "<none>"), "!no parameter"),
        (audit("READ,SELECT,,", "SELECT * FROM t WHERE id = $1", "a"), "!log_relation"),
        (audit("READ,SELECT,,", "SELECT 1", "<none>"), ""),
        (audit("MISC,ROLLBACK,,", "ROLLBACK", "<none>"), ""),
        (row(7, "LOG,00000", "AUDIT: SESSION,1,1,MISC,ROLLBACK,,,ROLLBACK,<none>"), "!rolled back"),
        (row(7, "ERROR,23503", "violates a foreign key"), "!failed"),
        (row(0, "LOG,00000", "checkpoint starting"), ""),
        ("2026-01-01 10:00:00 UTC [9] LOG:  AUDIT: SESSION,1,1,READ,SELECT,,,x,y\n".to_owned(), "!csvlog"),
    ] {
        assert_gives("pgaudit", log, expected);
    }
}
