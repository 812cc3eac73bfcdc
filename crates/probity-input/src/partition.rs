//! The fields that folders named `key=value` give to the records below them, as in Hive.

use std::path::{Component, Path};

use percent_encoding::percent_decode_str;
use probity_model::text::shortened;

use crate::Mapping;
use crate::names::trimmed;

/// How Hive and Spark name the folder of the rows that have no value.
const NO_VALUE: &str = "__HIVE_DEFAULT_PARTITION__";

pub(crate) struct Folder {
    pub key: String,
    /// None if it is not text.
    pub value: Option<String>,
}

/// The fields that one file has from its folders, but only those that its mapping reads.
#[derive(Default)]
pub(crate) struct Partition {
    /// Each key, as a column would be named, with its value. That may be empty.
    pub fields: Vec<(String, String)>,
}

impl Partition {
    pub fn of(file: &Path, mapping: &Mapping) -> Result<Partition, String> {
        let mut partition = Partition::default();
        for Folder { key, value } in folders_of(file) {
            let key = mapping.column_name(&key);
            if !mapping.reads_column(&key) {
                continue;
            }
            let shown = shortened(&key, 60);
            let value = value.ok_or_else(|| format!("the name of its folder `{shown}=` is not UTF-8; rename it"))?;
            match partition.value(&key) {
                None => partition.fields.push((key, trimmed(&value).to_owned())),
                Some(outer) if outer == trimmed(&value) => {}
                Some(_) => return Err(format!("lies in two folders `{shown}=` with different values; rename one")),
            }
        }
        Ok(partition)
    }

    /// For a file of this machine, whose folders count however it was named: from inside one, or through a link.
    pub fn on_disk(file: &Path, mapping: &Mapping) -> Result<Partition, String> {
        let mut partition = Partition::of(&std::path::absolute(file).unwrap_or_else(|_| file.to_owned()), mapping)?;
        if let Ok(real_path) = file.canonicalize() {
            for (key, value) in Partition::of(&real_path, mapping)?.fields {
                if partition.value(&key).is_none() {
                    partition.fields.push((key, value));
                }
            }
        }
        Ok(partition)
    }

    pub fn value(&self, key: &str) -> Option<&str> {
        self.fields.iter().find(|(name, _)| name == key).map(|(_, value)| value.as_str())
    }

    /// Whether any record could be changed by it.
    pub fn has_values(&self) -> bool {
        self.fields.iter().any(|(_, value)| !value.is_empty())
    }
}

/// The `key=value` folders on the way to `file`, from the outside in.
pub(crate) fn folders_of(file: &Path) -> Vec<Folder> {
    let mut names = Vec::new();
    for component in file.parent().into_iter().flat_map(Path::components) {
        match component {
            Component::Normal(name) => names.push(name.to_string_lossy()),
            Component::ParentDir => {
                names.pop();
            }
            _ => {}
        }
    }
    let mut folders = Vec::new();
    for (key, value) in names.iter().filter_map(|name| name.split_once('=')) {
        let value = unescaped(if value == NO_VALUE { "" } else { value });
        if let Some(key) = unescaped(key) {
            folders.push(Folder { key, value });
        }
    }
    folders
}

/// With each `%2F` and the like undone. None if that is not UTF-8, since a stand-in could make two subjects one.
pub(crate) fn unescaped(text: &str) -> Option<String> {
    let text = percent_decode_str(text).decode_utf8().ok()?;
    (!text.contains(char::REPLACEMENT_CHARACTER)).then(|| text.into_owned())
}
