//! Folders that keep a list of their live files. The other files in them are old or unfinished.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use super::storage::{EXPORT, Storage, refusal, uncommitted_warning};
use super::{delta, sink};
use crate::InputError;

const ICEBERG: &str = "metadata";
const HUDI: &str = ".hoodie";
/// The folders that hold the lists which can be read.
pub(super) const LISTS: [&str; 2] = [delta::LOG, sink::LOG];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Delta,
    Sink,
}

pub(super) struct Table {
    kind: Kind,
    root: PathBuf,
    /// Each by its path inside the table.
    live_files: BTreeSet<String>,
}

impl Table {
    /// The table at `root`, if the `folders` in it show one. One that cannot be read by its list is refused.
    pub fn open<S: Storage>(storage: &mut S, root: &Path, folders: &[String]) -> Result<Option<Table>, S::Error> {
        let has = |name: &str| folders.iter().any(|folder| folder == name);
        let refuse = |what: &str| {
            let cause = format!("is {what} table, whose files may hold rows that were deleted or replaced; {EXPORT}");
            Err(refusal(root, cause).into())
        };
        let (kind, live_files) = if has(delta::LOG) {
            (Kind::Delta, delta::live_files(storage, root)?)
        } else if has(HUDI) {
            return refuse("a Hudi");
        } else if has(ICEBERG) && is_iceberg(storage, root) {
            return refuse("an Iceberg");
        } else if has(sink::LOG) {
            (Kind::Sink, sink::live_files(storage, root)?)
        } else {
            return Ok(None);
        };
        Ok(Some(Table { kind, root: root.to_owned(), live_files }))
    }

    /// As `open`, without listing `root`, which may be large or private.
    pub fn probe<S: Storage>(storage: &mut S, root: &Path) -> Result<Option<Table>, S::Error> {
        let mut folders = Vec::new();
        for name in [delta::LOG, sink::LOG, HUDI, ICEBERG] {
            if storage.is_folder(&root.join(name))? {
                folders.push(name.to_owned());
            }
        }
        Table::open(storage, root, &folders)
    }

    fn describe(&self) -> String {
        let what = if self.kind == Kind::Delta { "the Delta table" } else { "the Spark stream's output" };
        format!("{what} at {}", self.root.display())
    }
}

/// Any folder may have a `metadata` in it. Iceberg's has numbered versions, such as `v3.metadata.json`.
fn is_iceberg<S: Storage>(storage: &mut S, root: &Path) -> bool {
    let is_version = |name: String| {
        name.trim_start_matches('v').starts_with(|c: char| c.is_ascii_digit())
            && name.trim_end_matches(".gz").ends_with(".metadata.json")
    };
    storage.entries(&root.join(ICEBERG)).is_ok_and(|entries| entries.iter().any(|entry| is_version(entry.name())))
}

/// Whether a path inside a table is one that the table keeps for itself, such as `_change_data`.
pub(super) fn is_bookkeeping(inner_path: &str) -> bool {
    inner_path == ICEBERG || inner_path.starts_with('_') && !inner_path.contains('=')
}

/// Compares the files that lie in a table with its list.
pub(super) struct LiveFileCheck<'a> {
    table: &'a Table,
    met: HashSet<&'a str>,
    uncommitted: Vec<PathBuf>,
}

impl<'a> LiveFileCheck<'a> {
    pub fn new(table: &'a Table) -> LiveFileCheck<'a> {
        LiveFileCheck { table, met: HashSet::new(), uncommitted: Vec::new() }
    }

    /// Notes a file, and says whether it is live. One that the user named, or another program left, must be.
    pub fn note_file(&mut self, path: &Path, inner_path: &str, is_named: bool) -> Result<bool, InputError> {
        if let Some(live) = self.table.live_files.get(inner_path) {
            self.met.insert(live);
            return Ok(true);
        }
        let name = inner_path.rsplit('/').next().unwrap_or_default();
        let is_leftover = match self.table.kind {
            Kind::Delta => name.ends_with(".parquet") || name.starts_with("deletion_vector_"),
            Kind::Sink => name.starts_with("part-"),
        };
        if is_named || !is_leftover {
            let remedy = if is_leftover { "give that folder, with no `*`" } else { "move it out of that folder" };
            return Err(refusal(path, format!("is not among the live files of {}; {remedy}", self.table.describe())));
        }
        if self.table.kind == Kind::Sink {
            self.uncommitted.push(path.to_owned());
        }
        Ok(false)
    }

    /// Refuses the folder at `inner_path` if a live file is missing from it. Gives a warning, if one is due.
    pub fn finish(self, path: &Path, inner_path: &str) -> Result<Option<String>, InputError> {
        for file in &self.table.live_files {
            if Path::new(file).starts_with(inner_path) && !self.met.contains(file.as_str()) {
                let cause = format!("lacks {file}, a live file of {}; restore it", self.table.describe());
                return Err(refusal(path, cause));
            }
        }
        Ok(uncommitted_warning(&self.uncommitted))
    }
}
