//! The table of a `lookup`, which is written in the mapping or read from a file.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::path::{Path, PathBuf};

use probity_model::Calendar;
use probity_model::text::grouped;
use probity_model::toml_reader::{Document, Node, Result};
use serde::{Deserialize, Serialize};

use super::cells::without_zero_fraction;
use super::layout::scalars;
use super::projection::Projection;
use crate::{InputError, Settings};

const OWN_KEYS: [&str; 3] = ["file", "key", "value"];
const TABLE_ENDINGS: [&str; 8] = [".csv", ".tsv", ".json", ".jsonl", ".xlsx", ".parquet", ".sqlite", ".db"];

/// A table is held in memory, and sent to each machine of a cluster.
const MAX_KEYS: usize = 2_000_000;
const MAX_BYTES: usize = 256 << 20;

type Entries = BTreeMap<String, Vec<String>>;

#[derive(Clone, Debug)]
pub(super) struct Lookup {
    entries: Entries,
    /// As the mapping names it.
    pub file: Option<String>,
}

/// What was read from the file of one lookup.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LookupFile {
    /// The entry of `[values]` that it is for.
    name: String,
    pub(crate) path: PathBuf,
    pub(crate) entries: Entries,
    pub(crate) warnings: Vec<String>,
}

impl Lookup {
    /// The lookup `node` of the value `name`.
    pub fn parse(node: &Node<'_>, name: &str, is_lowercase: bool, files: &[LookupFile]) -> Result<Lookup> {
        if let Some((file, _)) = source(node)? {
            let read = files.iter().find(|read| read.name == name);
            let read = read.ok_or_else(|| node.error("this lookup's file has not been read"))?;
            return Ok(Lookup { entries: read.entries.clone(), file: Some(file.to_owned()) });
        }
        let mut entries = Entries::new();
        for entry in node.entries()? {
            if is_lowercase && entry.key() != entry.key().to_lowercase() {
                return Err(entry.key_error("after `lowercase`, a key with capitals is never found"));
            }
            entries.insert(entry.key().to_owned(), scalars(&entry)?);
        }
        Ok(Lookup { entries, file: None })
    }

    pub fn get(&self, key: &str) -> Option<&Vec<String>> {
        // A file's `42.0` was read as `42`.
        let as_in_file = || self.file.as_ref().and_then(|_| self.entries.get(without_zero_fraction(key)));
        self.entries.get(key).or_else(as_in_file)
    }
}

/// The file that a lookup names, and how to read it. None for a lookup that is written out, whose keys may be any words.
fn source<'a>(lookup: &Node<'a>) -> Result<Option<(&'a str, Projection)>> {
    let entries = lookup.entries()?;
    let [file, key, value] = OWN_KEYS.map(|name| entries.iter().find(|entry| entry.key() == name).cloned());
    let has_placeholder = |node: &Node<'_>| node.as_text().is_some_and(|text| text.contains('{'));
    let names_table =
        file.as_ref().and_then(Node::as_text).is_some_and(|name| TABLE_ENDINGS.iter().any(|it| name.ends_with(it)));
    let is_from_file = match (&file, &key, &value) {
        (Some(_), Some(_), Some(_)) if names_table => true,
        (Some(_), ..) => key.iter().chain(&value).any(has_placeholder),
        (None, Some(key), Some(value)) => has_placeholder(key) && has_placeholder(value),
        (None, ..) => false,
    };
    if !is_from_file {
        return Ok(None);
    }
    lookup.entries_among(&[&OWN_KEYS, Projection::KEYS].concat())?;
    let (key, value) = (lookup.require(key, "key")?, lookup.require(value, "value")?);
    if !has_placeholder(&key) {
        return Err(key.error("`key` needs a placeholder").help("put the column's name in braces, like \"{id}\""));
    }
    Ok(Some((lookup.require(file, "file")?.text()?, Projection::parse(lookup, &[key, value])?)))
}

/// Reads the files that a mapping's lookups name, from `folder`. Faults in the mapping are left for its parser.
pub(crate) fn read_files(mapping: &str, folder: &Path) -> std::result::Result<Vec<LookupFile>, InputError> {
    let Ok(document) = Document::parse("", mapping) else { return Ok(Vec::new()) };
    let mut files = Vec::new();
    for value in child(&document.root(), "values").and_then(|values| values.entries().ok()).unwrap_or_default() {
        if let Some(Ok(Some((file, projection)))) = child(&value, "lookup").as_ref().map(source) {
            let is_lowercase = child(&value, "lowercase").and_then(|flag| flag.as_flag()) == Some(true);
            files.push(read_file(value.key(), folder.join(file), &projection, is_lowercase)?);
        }
    }
    Ok(files)
}

fn child<'a>(table: &Node<'a>, key: &str) -> Option<Node<'a>> {
    table.entries().ok()?.into_iter().find(|entry| entry.key() == key)
}

fn read_file(
    name: &str,
    path: PathBuf,
    projection: &Projection,
    is_lowercase: bool,
) -> std::result::Result<LookupFile, InputError> {
    let (mut entries, mut bytes, mut has_records) = (Entries::new(), 0, false);
    let mut take = |_: &str, _: u64, texts: &[Vec<String>]| {
        has_records = true;
        let [keys, values] = texts else { return Ok(()) };
        // A blank is no answer, so the key stays unknown.
        for key in keys.iter().filter(|_| !values.is_empty()) {
            match entries.entry(if is_lowercase { key.to_lowercase() } else { key.clone() }) {
                Entry::Occupied(earlier) if earlier.get() == values => {}
                Entry::Occupied(_) => return Err("this record's key has another value further up; keep one".to_owned()),
                Entry::Vacant(place) => {
                    bytes += key.len() + values.iter().map(String::len).sum::<usize>();
                    place.insert(values.clone());
                }
            }
            if entries.len() > MAX_KEYS || bytes > MAX_BYTES {
                let keys = grouped(MAX_KEYS as u64);
                return Err(format!("the table is over the limit of {keys} keys or {} MiB", MAX_BYTES >> 20));
            }
        }
        Ok(())
    };
    let in_lookup =
        |error: InputError| InputError { cause: format!("{} (in the `lookup` of `{name}`)", error.cause), ..error };
    let warnings = projection.read(&path, &Settings::new(Calendar::default()), &mut take).map_err(in_lookup)?;
    // The flag is for logs, which are read later.
    let warnings =
        warnings.iter().map(|text| text.replace("pass --encoding", "set `encoding` in the lookup")).collect();
    // With a `default`, a misspelt column would give that to every record.
    if has_records && entries.is_empty() {
        let cause = "no record has both the `key` and the `value`; check their names";
        return Err(in_lookup(InputError::whole(&path.to_string_lossy(), cause)));
    }
    Ok(LookupFile { name: name.to_owned(), path, entries, warnings })
}
