use serde_json::{Value, json};

use super::{assert_gives, convert, merged, sandbox};
use crate::mappings::events;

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

fn text(key: &str, value: &str) -> Value {
    json!({"key": key, "value": {"stringValue": value}})
}

fn request(record: Value) -> Value {
    json!({"resourceLogs": [{"scopeLogs": [{"logRecords": [record]}]}]})
}

fn consent(more: &[Value]) -> Value {
    let attributes = [&[text("probity.event", "consent"), text("probity.subject", "a")], more].concat();
    request(json!({"timeUnixNano": "1767225600000000000", "attributes": attributes}))
}

#[test]
fn an_event_is_doubted_as_a_native_one_is() {
    let purpose = |value| json!({"key": "probity.purpose", "value": value});
    let map = json!({"kvlistValue": {"values": [{"key": "ads", "value": {"boolValue": false}}]}});
    for (more, expected) in [
        (vec![text("probity.trace", "x"), text("purposes", "x"), text("probity.reason", "")], "consent a"),
        (vec![purpose(json!({}))], "consent a"),
        (vec![text("probity.purposes", "x")], "consent a ?rename that key to `purpose`"),
        (vec![text("Probity.Purpose", "x")], "consent a ?rename that key to `purpose`"),
        (vec![text("probity_purpose", "x")], "consent a ?`purpose` is empty"),
        (vec![text("probity.purpose", "")], "consent a ?`purpose` is empty"),
        (vec![text("probity.purpose", "x"), text("probity.purpose", "y")], "consent a [x,y] ?twice"),
        (vec![text("probity.doubt", "unsure")], "consent a ?unsure"),
        (vec![text("probity.status", "denied")], "withdraw a"),
        (vec![purpose(json!({"arrayValue": {}}))], "consent a []"),
        (vec![purpose(json!({"arrayValue": {"values": []}}))], "consent a []"),
        (vec![purpose(map.clone())], "!a map"),
        (vec![purpose(json!({"arrayValue": {"values": [map]}}))], "!a map"),
        (vec![purpose(json!({"bytesValue": "YWRz"}))], "!bytes"),
    ] {
        assert_gives("otlp", consent(&more), expected);
    }
}

#[test]
fn an_attribute_that_is_left_out_is_no_assumption() {
    let sandbox = sandbox("otlp", &consent(&[]).to_string());
    let run = sandbox.run("check --format json --map map.toml log.jsonl");
    assert_eq!(run.status, 0);
    assert!(!run.out.contains("blank-means-all"), "{}", run.out);
}

#[test]
fn an_event_in_the_wrong_place_is_not_skipped() {
    let event = text("probity.event", "forward");
    let map = |entry| json!({"kvlistValue": {"values": [entry]}});
    let nested = |key: &str, entry| request(json!({"attributes": [{"key": key, "value": map(entry)}]}));
    for (log, expected) in [
        (nested("cache", text("event", "miss")), ""),
        (nested("probity", text("event", "forward")), "!no probity.event"),
        (nested("extra", event.clone()), "!inside another"),
        (request(json!({"attributes": [text("probity_event", "forward")]})), "!no probity.event"),
        (request(json!({"body": map(event.clone())})), "!in its body"),
        (request(json!({"body": {"stringValue": r#"{"probity.event": "forward"}"#}})), "!in its body"),
        (json!({"resourceLogs": [{"resource": {"attributes": [text("probity.place", "eu")]}}]}), "!a resource has"),
        (json!({"resourceLogs": [{"scopeLogs": [{"scope": {"attributes": [event]}}]}]}), "!a scope has"),
        (json!({"resourceLogs": [{"scopeLogs": [{"scope": {"name": "probity.audit"}}]}]}), ""),
        (json!({"resourceLogs": [{"scope_logs": [{"log_records": [{}]}]}]}), "!under another key"),
        (json!({"resourceSpans": [{"scopeSpans": [{"spans": [{"attributes": [event]}]}]}]}), "!a span"),
        (json!({"resourceSpans": [{"scopeSpans": []}]}), ""),
        (json!({"resourceMetrics": [{"scopeMetrics": []}]}), ""),
    ] {
        assert_gives("otlp", format!("{}\n{log}\n", consent(&[])), &format!("consent a {expected}"));
    }
    convert("otlp", r#"{"resource_logs": [{}]}"#).assert_refused(&["nothing at the path"]);
}
