//! The live files of a Delta table: those of its last checkpoint, and the changes of each commit since.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use probity_model::text::shortened;
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::storage::{EXPORT, Storage, read_list, refusal};
use crate::InputError;
use crate::containers::parquet;
use crate::partition::{self, unescaped};

pub(super) const LOG: &str = "_delta_log";

/// These leave a file's rows as they are, or are refused where they are put to use.
const KNOWN_FEATURES: [&str; 7] = [
    "columnMapping",
    "deletionVectors",
    "timestampNtz",
    "typeWidening",
    "typeWidening-preview",
    "v2Checkpoint",
    "vacuumProtocolCheck",
];

/// One line of a commit, or one row of a checkpoint.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Action {
    add: Option<DataFile>,
    remove: Option<DataFile>,
    protocol: Option<Protocol>,
    meta_data: Option<Metadata>,
    sidecar: Option<IgnoredAny>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct DataFile {
    path: String,
    partition_values: Option<BTreeMap<String, Option<String>>>,
    deletion_vector: Option<IgnoredAny>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Protocol {
    /// A number in a commit, and text as a checkpoint is read.
    min_reader_version: serde_json::Value,
    reader_features: Option<Vec<String>>,
}

#[derive(Deserialize)]
struct Metadata {
    configuration: Option<BTreeMap<String, Option<String>>>,
}

/// The table at one version.
#[derive(Default)]
struct Snapshot {
    files: BTreeMap<String, DataFile>,
    protocol: Option<Protocol>,
    metadata: Option<Metadata>,
    has_sidecars: bool,
}

/// The files of the log, by version.
#[derive(Default)]
struct History {
    commits: BTreeMap<u64, PathBuf>,
    /// By version and the number of parts that it should have.
    checkpoints: BTreeMap<(u64, usize), Vec<PathBuf>>,
    latest: u64,
}

pub(super) fn live_files<S: Storage>(storage: &mut S, root: &Path) -> Result<BTreeSet<String>, S::Error> {
    let refuse = |cause: String| refusal(root, format!("is a Delta table {cause}; {EXPORT}"));
    let mut history = History::default();
    for entry in storage.entries(&root.join(LOG))? {
        history.add(&entry.name(), entry.path);
    }
    let (mut snapshot, mut checkpointed) = (Snapshot::default(), None);
    if let Some(((version, _), parts)) = history.checkpoints.iter().rfind(|((_, count), parts)| parts.len() == *count) {
        for part in parts {
            snapshot.apply(checkpoint(part, &read_list(storage, part)?)?);
        }
        checkpointed = Some(*version);
    }
    for version in (checkpointed.unwrap_or(0)..=history.latest).skip(usize::from(checkpointed.is_some())) {
        let Some(file) = history.commits.get(&version) else {
            return Err(refuse(format!("whose log lacks version {version}")).into());
        };
        snapshot.apply(commit(file, &read_list(storage, file)?)?);
    }
    Ok(snapshot.live_files().map_err(refuse)?)
}

fn commit(file: &Path, bytes: &[u8]) -> Result<Vec<Action>, InputError> {
    let actions = serde_json::Deserializer::from_slice(bytes).into_iter().collect::<Result<Vec<_>, _>>();
    match actions {
        Ok(actions) if actions.is_empty() => Err(refusal(file, "is a Delta table's commit, and is empty; restore it")),
        Ok(actions) => Ok(actions),
        Err(error) => Err(refusal(file, format!("cannot be read as a Delta table's commit: {error}"))),
    }
}

fn checkpoint(file: &Path, bytes: &[u8]) -> Result<Vec<Action>, InputError> {
    parquet::rows_as(bytes, &["add", "protocol", "metaData", "sidecar"])
        .map_err(|cause| refusal(file, format!("cannot be read as a Delta table's checkpoint: {cause}")))
}

impl History {
    fn add(&mut self, name: &str, path: PathBuf) {
        let parts = Vec::from_iter(name.split('.'));
        let Ok(version) = parts[0].parse() else { return };
        match parts[1..] {
            ["json"] => {
                self.commits.insert(version, path);
            }
            ["checkpoint", "parquet"] => self.checkpoints.entry((version, 1)).or_default().push(path),
            ["checkpoint", _, count, "parquet"] => {
                self.checkpoints.entry((version, count.parse().unwrap_or(0))).or_default().push(path);
            }
            // A checksum, say, which still shows that its version exists.
            _ => {}
        }
        self.latest = self.latest.max(version);
    }
}

impl Snapshot {
    fn apply(&mut self, actions: Vec<Action>) {
        let name = |file: &DataFile| unescaped(&file.path).unwrap_or_else(|| file.path.clone());
        // A commit that deletes rows in place removes a file and adds it again, in either order.
        for file in actions.iter().filter_map(|action| action.remove.as_ref()) {
            self.files.remove(&name(file));
        }
        for Action { add, protocol, meta_data, sidecar, .. } in actions {
            if let Some(file) = add {
                self.files.insert(name(&file), file);
            }
            self.protocol = protocol.or(self.protocol.take());
            self.metadata = meta_data.or(self.metadata.take());
            self.has_sidecars |= sidecar.is_some();
        }
    }

    /// Or why the files alone would not give the table's rows.
    fn live_files(self) -> Result<BTreeSet<String>, String> {
        let (Some(protocol), Some(metadata)) = (self.protocol, self.metadata) else {
            return Err("whose log does not say what format it has".to_owned());
        };
        if !["1", "2", "3"].contains(&protocol.min_reader_version.to_string().trim_matches('"')) {
            return Err("in a newer format than probity reads".to_owned());
        }
        if let Some(name) = protocol.reader_features.iter().flatten().find(|it| !KNOWN_FEATURES.contains(&it.as_str()))
        {
            return Err(format!("with the feature `{}`, which probity does not read", shortened(name, 60)));
        }
        let mode = metadata.configuration.and_then(|mut all| all.remove("delta.columnMapping.mode")).flatten();
        if mode.is_some_and(|mode| !mode.eq_ignore_ascii_case("none")) {
            return Err("with column mapping, which probity does not read".to_owned());
        }
        if self.has_sidecars {
            return Err("whose checkpoint has sidecar files, which probity does not read".to_owned());
        }
        for (path, file) in &self.files {
            file.check(path)?;
        }
        Ok(self.files.into_keys().collect())
    }
}

impl DataFile {
    fn check(&self, path: &str) -> Result<(), String> {
        if self.deletion_vector.is_some() {
            return Err("with deletion vectors, which probity does not read".to_owned());
        }
        if path.starts_with('/') || path.contains(":/") {
            return Err("that lists files outside its folder, as a shallow clone does".to_owned());
        }
        // The readers take these values from the folders' names, so those must say the same.
        let folders = partition::folders_of(Path::new(path));
        for (key, value) in self.partition_values.iter().flatten() {
            let value = value.as_deref().unwrap_or_default();
            if !folders.iter().any(|folder| folder.key == *key && folder.value.as_deref() == Some(value)) {
                return Err(format!("whose folders are not named after its partitions by `{}`", shortened(key, 60)));
            }
        }
        Ok(())
    }
}
