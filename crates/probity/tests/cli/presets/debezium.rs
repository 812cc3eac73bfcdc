use serde_json::{Value, json};

use super::{assert_gives, convert, merged, sandbox};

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
        (change("u", row("ann"), row("ann")), "update ann orders s/d/-/orders/5"),
        (change("u", none(), row("ann")), "update ann orders s/d/-/orders/5; store ann orders s/d/-/orders/5"),
        (change("u", row("ann"), row("bob")), "!several subjects"),
        (change("d", json!({"id": 5, "owner": 0}), none()), "delete s/d/-/orders/5"),
        (change("d", none(), none()), "!REPLICA IDENTITY"),
        (change("c", none(), json!({"id": 5})), "!no subject"),
        (change("c", none(), json!({"owner": "ann"})), "!primary key"),
        (change("c", none(), row("__debezium_unavailable_value")), "!could not read"),
        (change("c", none(), row("A+k=")), "collect A+k= orders s/d/-/orders/5 ?base64"),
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

/// A change to one row at position `lsn`. As PostgreSQL does by default, it gives only a deleted row's key.
fn change(op: &str, id: u8, owner: &str, lsn: u64) -> Value {
    let source = json!({"name": "s", "db": "d", "table": "t", "ts_ms": 1_767_225_600_000 + lsn, "lsn": lsn});
    json!({"op": op, if op == "d" { "before" } else { "after" }: {"id": id, "owner": owner}, "source": source})
}

fn lines(changes: &[Value]) -> String {
    changes.iter().map(|change| format!("{change}\n")).collect()
}

#[test]
fn a_row_that_changes_its_owner_or_its_key_is_doubted() {
    let (deleted, renamed) = (change("d", 1, "", 2), change("c", 2, "ann", 2));
    for (later, expected) in [
        (vec![change("u", 1, "ann", 2)], "update ann t s/d/-/t/1"),
        (
            vec![change("u", 1, "bob", 2), change("u", 1, "bob", 3)],
            "derive bob t s/d/-/t/1; update bob t s/d/-/t/1 ?one subject to",
        ),
        (vec![deleted.clone(), Value::Null, renamed.clone()], "delete s/d/-/t/1; derive ann t s/d/-/t/2 ?primary key"),
        (vec![renamed, deleted.clone()], "collect ann t s/d/-/t/2; delete s/d/-/t/1 ?primary key"),
        (vec![deleted, change("c", 2, "ann", 3)], "delete s/d/-/t/1; collect ann t s/d/-/t/2"),
    ] {
        let log = lines(&[change("c", 1, "ann", 1)]) + &lines(&later);
        assert_gives("debezium", log, &format!("collect ann t s/d/-/t/1; {expected}"));
    }
}

#[test]
fn an_update_is_checked_against_the_rows_of_other_files() {
    let sandbox = sandbox("debezium", &lines(&[change("c", 1, "ann", 1), change("c", 2, "bob", 2)]));
    for (update, findings) in [
        (change("u", 1, "ann", 3), &[][..]),
        (change("u", 1, "bob", 3), &["untracked-data"]),
        (change("u", 3, "ann", 3), &["untracked-data"]),
    ] {
        let run = sandbox
            .write("next.jsonl", lines(&[update]))
            .run("check --format json --map map.toml log.jsonl next.jsonl");
        assert_eq!(run.findings(&["rule"]), findings);
    }
}

#[test]
fn a_subject_in_base64_is_refused_by_its_schema() {
    for (column, refusal) in [("owner", "!decimal.handling.mode"), ("total", "")] {
        let schema = json!({"fields": [{"field": "after", "fields": [{"field": column, "type": "bytes"}]}]});
        let log = json!({"schema": schema, "payload": change("c", 1, "AYag", 1)});
        assert_gives("debezium", log, &format!("collect AYag t s/d/-/t/1 {refusal}"));
    }
}
