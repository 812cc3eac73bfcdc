use serde_json::{Value, json};

use super::{assert_gives, merged, sandbox};
use crate::sandbox::{Sandbox, event};

/// A row of `versions` about the row 5 of a model.
fn version(model: &str, event: &str, more: Value) -> Value {
    merged(json!({"item_type": model, "item_id": 5, "event": event, "created_at": "2026-01-01 10:00:00"}), more)
}

/// As a database exports it, with JSON as text.
fn csv(versions: &[Value]) -> String {
    let columns = ["id", "item_type", "item_id", "event", "whodunnit", "object", "object_changes", "created_at"];
    let cell = |value: &Value| match value {
        Value::Null => String::new(),
        Value::String(text) => format!("\"{}\"", text.replace('"', "\"\"")),
        other => format!("\"{}\"", other.to_string().replace('"', "\"\"")),
    };
    let rows = versions.iter().map(|version| columns.map(|column| cell(&version[column])).join(",") + "\n");
    format!("{}\n{}", columns.join(","), String::from_iter(rows))
}

#[track_caller]
fn assert_both_formats_give(version: Value, expected: &str) {
    assert_gives("paper-trail", &version, expected);
    assert_gives("paper-trail", csv(&[version]), expected);
}

#[test]
fn a_user_is_a_person() {
    let soft_delete = json!({"object_changes": "---\ndeleted_at:\n- \n- 2026-01-01 10:00:00 Z\n"});
    for (event, more, expected) in [
        ("create", json!({"item_subtype": "Admin"}), "collect 5 User User/5"),
        ("update", json!({"object": "---\nuser_id: 8\n"}), "update 5 User User/5"),
        ("update", soft_delete, "update 5 User User/5"),
        ("destroy", json!({"whodunnit": "reaper"}), "delete 5 User User/5 reaper"),
        ("destroy", json!({"object": "---\nid: 5\ndeleted_at: \n"}), "delete 5 User User/5 ?only have marked"),
        ("destroy", json!({"object": r#"{"deleted_at":null}"#}), "delete 5 User User/5 ?only have marked"),
        ("destroy", json!({"object": "---\ndeleted_at: 2025-12-01 00:00:00 Z\n"}), "delete 5 User User/5"),
        ("erase", json!({}), "!not create, update or destroy"),
    ] {
        assert_both_formats_give(version("User", event, more), expected);
    }
}

#[test]
fn another_row_belongs_to_its_user_id_in_yaml() {
    let yaml = |object: &str, changes: &str| json!({"object": format!("---\n{object}"), "object_changes": format!("---\n{changes}")});
    for (event, more, expected) in [
        ("create", json!({"object_changes": "---\nid:\n-\n- 5\nuser_id:\n-\n- 7\n"}), "collect 7 Order Order/5"),
        ("update", yaml("last_user_id: 1\nuser_id: '007'\n", "total:\n- 1\n- 2\n"), "update 007 Order Order/5"),
        ("update", yaml("user_id: \ntotal: 1\n", "user_id:\n- \n- 7\n"), "collect 7 Order Order/5"),
        ("update", yaml("user_id: 7\n", "user_id:\n- 7\n- \ntotal:\n- 1\n- 2\n"), "update 7 Order Order/5"),
        ("update", yaml("user_id: 7\n", "user_id:\n- 7\n- 8\n"), "derive 8 Order Order/5 ?another"),
        ("destroy", json!({"object": "---\r\nuser_id: 7\r\nid: 5\r\n"}), "delete 7 Order Order/5"),
        ("destroy", json!({"object_changes": "---\nuser_id:\n- 7\n-\n"}), "delete 7 Order Order/5"),
        ("destroy", json!({"object": "---\nuser_id:\n"}), "delete Order/5 !whose row"),
        ("update", yaml("note: |-\n  user_id: 7\n", ""), "!whose row"),
        ("create", json!({"whodunnit": "7"}), "!whose row"),
    ] {
        assert_both_formats_give(version("Order", event, more), expected);
    }
}

#[test]
fn another_row_belongs_to_its_user_id_in_json() {
    for (event, more, expected) in [
        ("create", json!({"object_changes": {"user_id": [null, 7]}}), "collect 7 Order Order/5"),
        ("update", json!({"object": {"user_id": 7}}), "update 7 Order Order/5"),
        ("update", json!({"object_changes": {"user_id": [7, 8]}}), "derive 8 Order Order/5 ?another"),
        ("destroy", json!({"object": {"user_id": 7}}), "delete 7 Order Order/5"),
        ("update", json!({"object": {"settings": {"user_id": 7}}}), "!whose row"),
    ] {
        assert_both_formats_give(version("Order", event, more), expected);
    }
}

#[test]
fn times_are_in_utc_whatever_the_policy_says() {
    let policy = "version = 1\ntimezone = 'Asia/Tokyo'\n[policy.p]\ntypes = ['*']\n";
    let sandbox = Sandbox::with(policy, csv(&[version("User", "create", json!({}))]));
    assert!(sandbox.run("convert --map paper-trail log.jsonl").out.contains("2026-01-01T10:00:00Z"));
}

#[test]
fn a_model_is_passed_over_only_once_it_is_listed() {
    let versions = csv(&[version("User", "create", json!({})), version("Product", "create", json!({}))]);
    let sandbox = sandbox("paper-trail", &versions);
    let check = || sandbox.run("check --map map.toml --format json log.jsonl");
    assert_eq!(check().findings(&["verdict", "rule"]), ["undecidable unreadable-record"]);
    sandbox.write("map.toml", sandbox.read("map.toml").replace("item_type = []", "item_type = ['Product']"));
    let run = check();
    assert_eq!((run.status, &run.json()["skipped_records"]), (0, &json!(1)));
}

#[test]
fn only_a_destroy_meets_an_erasure_and_the_history_can_be_counted() {
    let findings = |last_event: &str, counts_history: bool| {
        let row = json!({"object": "---\nemail: a@example.org\n", "created_at": "2026-01-03 10:00:00"});
        let sandbox = sandbox("paper-trail", &csv(&[version("User", last_event, row)]));
        sandbox.write("policy.toml", "version = 1\n[policy.p]\ntypes = ['User']\nrequests = { within = '1mo' }\n");
        sandbox.write("requests.jsonl", event(2, "delete_request", r#""subject":"5""#));
        if counts_history {
            let commented = "# [[match]]\n# when = { event = \"destroy\"";
            let map = sandbox.read("map.toml").replace(commented, &commented.replace("# ", ""));
            sandbox.write("map.toml", map.replace("# emit = [{ event = \"update\"", "emit = [{ event = \"update\""));
        }
        let command = "check --preexisting --as-of 2026-03-01 --format json requests.jsonl --map map.toml log.jsonl";
        sandbox.run(command).findings(&["verdict", "rule"])
    };
    assert_eq!(findings("destroy", false), [""; 0]);
    assert_eq!(findings("update", false), ["violation erasure-deadline"]);
    assert_eq!(findings("destroy", true), ["violation erasure-deadline"]);
}
