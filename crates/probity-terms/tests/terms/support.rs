//! Comparing, mending and auditing policies that are given as text.

use std::sync::Arc;

use probity_audit::{Audit, Options};
use probity_model::{Batch, Outcome, PolicyFile};
use probity_terms::Comparison;
use probity_terms::mismatch::{Change, Edit, Mismatch};
use toml::{Table, Value};

pub fn parse(source: &str) -> Arc<PolicyFile> {
    Arc::new(PolicyFile::parse("test.toml", source).unwrap_or_else(|error| panic!("{error}\n{source}")))
}

/// The sticky policy, or the mismatches.
pub fn compare(preferences: &str, policy: &str) -> Result<String, Vec<Mismatch>> {
    match probity_terms::compare(&parse(preferences), &parse(policy)) {
        Comparison::Agreed(sticky) => Ok(sticky.toml),
        Comparison::Mismatched(mismatches) => Err(mismatches),
    }
}

pub fn audit(policy: &Arc<PolicyFile>, log: &[String]) -> Outcome {
    let (mut batch, mut audit) = (Batch::default(), Audit::new(policy.clone(), Options::default()));
    for (number, line) in (1..).zip(log) {
        probity_input::parse_line(line.as_bytes(), 0, number, policy, &mut batch).unwrap();
    }
    for event in batch.iter() {
        audit.feed(event);
    }
    audit.finish(vec!["log".to_owned()]).unwrap()
}

/// `policy`, changed as a person would who followed each mend.
pub fn mended(policy: &str, mismatches: &[Mismatch]) -> String {
    let mut root = Value::Table(policy.parse().unwrap());
    for edit in mismatches.iter().flat_map(|mismatch| &mismatch.mend) {
        apply(&mut root, edit);
    }
    toml::to_string(&root).unwrap()
}

fn apply(root: &mut Value, Edit { path, change }: &Edit) {
    let (key, parents) = path.split_last().unwrap();
    let parent = parents.iter().fold(root, |value, key| match value {
        Value::Array(duties) => duties.iter_mut().find(|duty| duty["id"].as_str() == Some(key)).unwrap(),
        other => as_table(other).entry(key).or_insert(Table::new().into()),
    });
    let (table, read) = (as_table(parent), |text| format!("v = {text}").parse::<Table>().unwrap()["v"].clone());
    match change {
        Change::Set(text) => drop(table.insert(key.clone(), read(text))),
        Change::Remove => drop(table.remove(key)),
        Change::Append(text) => {
            table.entry(key).or_insert(Value::Array(Vec::new())).as_array_mut().unwrap().push(read(text));
        }
    }
}

/// A stage set to `true` is a table with no keys.
fn as_table(value: &mut Value) -> &mut Table {
    if !value.is_table() {
        *value = Table::new().into();
    }
    value.as_table_mut().unwrap()
}
