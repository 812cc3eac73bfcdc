//! One log in each container.

use serde_json::json;

use super::stories::{Event, Value};
use crate::writers::{gzip, sheet, text_parquet, xlsx};

/// The name and content of a file for each container. A row can be cut short only in CSV.
pub fn each(log: &[Event]) -> Vec<(&'static str, Vec<u8>)> {
    let csv = table(log);
    let mut files = vec![("log.csv", csv.clone().into_bytes()), ("log.tsv.gz", gzip(csv.replace(',', "\t")))];
    if log.iter().all(|event| event.cut_after.is_none()) {
        let objects = Vec::from_iter(log.iter().map(object));
        files.extend([
            ("log.jsonl", objects.iter().map(|event| format!("{event}\n")).collect::<String>().into_bytes()),
            ("log.json", serde_json::to_vec_pretty(&objects).unwrap()),
            ("log.xlsx", xlsx([sheet(&csv)])),
            ("log.parquet", text_parquet(&csv)),
        ]);
    }
    files
}

fn time(event: &Event) -> String {
    format!("2026-01-{:02}T09:00:00Z", event.day)
}

fn object(event: &Event) -> serde_json::Value {
    let mut object = json!({"time": time(event), "event": event.kind});
    for (key, value) in &event.fields {
        object[key] = match value {
            Value::Text(text) => json!(text),
            Value::EmptyList => json!([]),
        };
    }
    object
}

fn table(log: &[Event]) -> String {
    // A row that is cut loses its last fields, so its order of columns comes first.
    let (cut, whole): (Vec<_>, Vec<_>) = log.iter().partition(|event| event.cut_after.is_some());
    let mut columns: Vec<&str> = Vec::new();
    for (key, _) in cut.into_iter().chain(whole).flat_map(|event| &event.fields) {
        if !columns.contains(&key.as_str()) {
            columns.push(key);
        }
    }
    let row = |event: &Event| {
        let cell = |&column: &&str| match event.fields.iter().find(|(key, _)| key == column) {
            Some((_, Value::Text(text))) => format!(",{text}"),
            Some((_, Value::EmptyList)) => ",[]".to_owned(),
            None => ",".to_owned(),
        };
        let cells: String = columns.iter().take(event.cut_after.unwrap_or(usize::MAX)).map(cell).collect();
        format!("{},{}{cells}\n", time(event), event.kind)
    };
    format!("time,event,{}\n{}", columns.join(","), log.iter().map(row).collect::<String>())
}
