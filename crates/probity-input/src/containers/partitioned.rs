//! Gives each record the fields that it has from its folders.

use std::sync::Arc;

use probity_model::text::shortened;
use serde_json::Value;
use serde_json::value::RawValue;

use crate::Mapping;
use crate::mapping::document::members;
use crate::names::{folded, trimmed};
use crate::native::describe;
use crate::partition::Partition;
use crate::record::{Damage, Record, Records, Row};

pub(crate) fn records<'a>(records: Records<'a>, partition: &'a Partition, mapping: &'a Mapping) -> Records<'a> {
    let mut fields = FolderFields { partition, mapping, columns: None };
    Box::new(records.map(move |entry| entry.map(|(line, record)| (line, fields.fill(record)))))
}

struct FolderFields<'a> {
    partition: &'a Partition,
    mapping: &'a Mapping,
    /// Those of the folders and then the table's own, once a row has been seen.
    columns: Option<Columns>,
}

struct Columns {
    names: Arc<[String]>,
    /// For each field of the folders, the table's own column for it.
    places: Vec<Option<usize>>,
}

impl FolderFields<'_> {
    fn fill(&mut self, record: Result<Record, Damage>) -> Result<Record, Damage> {
        let filled = record.and_then(|mut record| {
            let outcome = match &mut record {
                Record::Raw(bytes) => self.fill_text(bytes),
                Record::Tree(tree) => self.fill_tree(tree),
                Record::Row(row) => self.fill_row(row),
            };
            match outcome {
                Ok(()) => Ok(record),
                Err(cause) => Err(Damage::new(cause, record.into_content())),
            }
        });
        // The same bad row in two partitions is two records.
        filled.map_err(|mut damage| {
            for (key, value) in &self.partition.fields {
                damage.content.extend(format!("\0{key}={value}").bytes());
            }
            damage
        })
    }

    /// The folders' cells go first, so that a short row is still short of its own last cells.
    fn fill_row(&mut self, row: &mut Row) -> Result<(), String> {
        let (fields, mapping) = (&self.partition.fields, self.mapping);
        let columns = self.columns.get_or_insert_with(|| {
            let place = |key: &String| row.columns.iter().position(|name| mapping.column_name(name) == *key);
            let names = fields.iter().map(|(key, _)| key).chain(row.columns.iter());
            Columns { names: names.cloned().collect(), places: fields.iter().map(|(key, _)| place(key)).collect() }
        });
        let mut cells = Vec::new();
        for ((key, value), place) in fields.iter().zip(&columns.places) {
            let own = place.and_then(|index| row.cells.get(index)).map_or("", String::as_str);
            if matches!(own, "" | "NULL" | "\\N") {
                cells.push(value.clone());
            } else if agrees(key, value, own, mapping) || own.split('|').any(|item| agrees(key, value, item, mapping)) {
                cells.push(own.to_owned());
            } else {
                return Err(conflict(key));
            }
        }
        row.cells.splice(..0, cells);
        row.columns = columns.names.clone();
        Ok(())
    }

    fn fill_tree(&self, tree: &mut Value) -> Result<(), String> {
        let Value::Object(members) = tree else { return Ok(()) };
        for (key, value) in self.given() {
            let own = members.iter_mut().find(|(name, _)| self.mapping.column_name(name) == *key);
            match own {
                Some((_, own)) if is_blank(own) => *own = value.as_str().into(),
                Some((_, own)) => self.check(key, value, own)?,
                None => {
                    members.insert(key.clone(), value.as_str().into());
                }
            }
        }
        Ok(())
    }

    /// Keeps the record's own members as they were written, so that its reader still sees each fault in them.
    fn fill_text(&self, bytes: &mut Vec<u8>) -> Result<(), String> {
        if !bytes.trim_ascii_start().starts_with(b"{") {
            return Ok(());
        }
        let whole: &RawValue = serde_json::from_slice(bytes).map_err(describe)?;
        let (mut kept, mut stated) = (Vec::new(), Vec::new());
        for (name, text) in members(whole)? {
            let column = self.mapping.column_name(&name);
            if let Some((key, value)) = self.given().find(|(key, _)| *key == column) {
                let own = serde_json::from_str(text.get()).map_err(describe)?;
                if is_blank(&own) {
                    continue;
                }
                self.check(key, value, &own)?;
                stated.push(key);
            }
            kept.push(format!("{}:{text}", Value::from(name)));
        }
        for (key, value) in self.given().filter(|(key, _)| !stated.contains(&key)) {
            kept.push(format!("{}:{}", Value::from(key.as_str()), Value::from(value.as_str())));
        }
        *bytes = format!("{{{}}}", kept.join(",")).into_bytes();
        Ok(())
    }

    fn given(&self) -> impl Iterator<Item = &(String, String)> {
        self.partition.fields.iter().filter(|(_, value)| !value.is_empty())
    }

    fn check(&self, key: &str, value: &str, own: &Value) -> Result<(), String> {
        let items = own.as_array().map_or(std::slice::from_ref(own), Vec::as_slice);
        let is_it = |item: &Value| match item {
            Value::String(text) => agrees(key, value, text, self.mapping),
            other => agrees(key, value, &other.to_string(), self.mapping),
        };
        if items.iter().any(is_it) { Ok(()) } else { Err(conflict(key)) }
    }
}

fn is_blank(value: &Value) -> bool {
    value.is_null() || value == ""
}

/// Whether a record with its `own` value belongs in the folder `key=value`. Its own is then the more exact.
fn agrees(key: &str, value: &str, own: &str, mapping: &Mapping) -> bool {
    let is_narrower =
        folded(own).strip_prefix(&folded(value)).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'));
    let is_same_number = value.parse::<i128>().is_ok_and(|number| trimmed(own).parse() == Ok(number));
    value.is_empty() || is_narrower || is_same_number || mapping.is_time_column(key)
}

/// Tools disagree on which of the two wins, so neither is trusted.
fn conflict(key: &str) -> String {
    let key = shortened(key, 60);
    format!("the record has another `{key}` than its folder `{key}=` gives; move the record, or rename the folder")
}
