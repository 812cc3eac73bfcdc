//! The files that a Spark stream has committed. Each batch lists its own, and now and then all so far.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde::Deserialize;

use super::storage::{Storage, read_list, refusal};
use crate::partition::unescaped;

pub(super) const LOG: &str = "_spark_metadata";

#[derive(Deserialize)]
struct Listed {
    path: String,
    action: Option<String>,
}

pub(super) fn live_files<S: Storage>(storage: &mut S, root: &Path) -> Result<BTreeSet<String>, S::Error> {
    let (mut batches, mut first) = (BTreeMap::new(), 0_u64);
    for entry in storage.entries(&root.join(LOG))? {
        let name = entry.name();
        if let Some(Ok(number)) = name.strip_suffix(".compact").map(str::parse) {
            first = first.max(number);
            batches.insert(number, entry.path);
        } else if let Ok(number) = name.parse() {
            batches.entry(number).or_insert(entry.path);
        }
    }
    let mut uris = BTreeSet::new();
    for ((&number, file), expected) in batches.range(first..).zip(first..=u64::MAX) {
        if number != expected {
            let cause = format!("is a Spark stream's output, whose {LOG} lacks batch {expected}; restore it");
            return Err(refusal(root, cause).into());
        }
        apply(&read_list(storage, file)?, &mut uris)
            .map_err(|cause| refusal(file, format!("cannot be read as a Spark stream's list of files: {cause}")))?;
    }
    // The list says where the files were written, and the folder may have been copied since.
    let mut partitions = BTreeSet::new();
    for entry in storage.entries(root)? {
        if entry.is_folder
            && let Some((key, _)) = entry.name().split_once('=')
        {
            partitions.insert(format!("{key}="));
        }
    }
    Ok(uris.iter().map(|uri| inner_path(uri, &partitions)).collect())
}

fn apply(list: &[u8], uris: &mut BTreeSet<String>) -> Result<(), String> {
    let files = list.strip_prefix(b"v1").filter(|rest| rest.first().is_none_or(u8::is_ascii_whitespace));
    for file in serde_json::Deserializer::from_slice(files.ok_or("it does not start with `v1`")?).into_iter() {
        let Listed { path, action } = file.map_err(|error| error.to_string())?;
        let uri = unescaped(&path).unwrap_or(path);
        match action.as_deref() {
            None | Some("add") => uris.insert(uri),
            Some("delete") => uris.remove(&uri),
            Some(_) => return Err("it has an action other than `add` and `delete`".to_owned()),
        };
    }
    Ok(())
}

/// The end of `uri`, from the folder that starts with one of `partitions`, or else the file's name.
fn inner_path(uri: &str, partitions: &BTreeSet<String>) -> String {
    let names = Vec::from_iter(uri.split('/'));
    let folders = &names[..names.len() - 1];
    let top = folders.iter().rposition(|name| partitions.iter().any(|start| name.starts_with(start)));
    names[top.unwrap_or(folders.len())..].join("/")
}
