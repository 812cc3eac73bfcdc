//! Which files a path stands for. One machine and a cluster both ask here, so that they read the same.

mod delta;
mod disk;
mod jobs;
pub(crate) mod partition;
mod sink;
mod tables;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use disk::Disk;
use tables::{Table, Visit};

use crate::InputError;

const GIVEN_TWICE: &str = "is given twice, which would count its events twice";
/// The most bytes in one file of a table's own records, which is read into memory.
const MAX_LIST_BYTES: u64 = 256 << 20;

/// Where the logs are kept.
pub trait Storage {
    type Error: From<InputError>;
    /// What else it knows of a file.
    type Details;

    fn look(&mut self, path: &Path) -> Result<Entry<Self::Details>, Self::Error>;
    /// In any order.
    fn entries(&mut self, folder: &Path) -> Result<Vec<Entry<Self::Details>>, Self::Error>;
    /// False also if nothing is there.
    fn is_folder(&mut self, path: &Path) -> Result<bool, Self::Error>;
    /// Up to `most` bytes from the start of a file.
    fn read(&mut self, file: &Path, most: u64) -> Result<Vec<u8>, Self::Error>;
}

/// A file or a folder.
pub struct Entry<D> {
    /// As findings cite it.
    pub path: PathBuf,
    /// From the root, with links followed. It is the same for two paths to one file.
    pub real_path: PathBuf,
    pub is_folder: bool,
    pub details: D,
}

impl<D> Entry<D> {
    fn name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }
}

/// Finds the logs of one run.
#[derive(Default)]
pub struct Finder {
    /// The seals that lay in the folders.
    pub seals: Vec<PathBuf>,
    /// Each names files that were passed over.
    pub warnings: Vec<String>,
    found: HashSet<PathBuf>,
    /// Of the folders above the paths that were given. A shell's `*` gives many paths below the same ones.
    tables_above: HashMap<PathBuf, Option<Arc<Table>>>,
    /// Likewise, the names of the files that jobs have committed in a folder.
    committed_in: HashMap<PathBuf, HashSet<String>>,
}

impl Finder {
    /// The file itself, or a folder's logs in order of name.
    pub fn find<S: Storage>(&mut self, storage: &mut S, path: &Path) -> Result<Vec<Entry<S::Details>>, S::Error> {
        let entry = storage.look(path)?;
        let (mut logs, earlier_warnings) = (Vec::new(), self.warnings.len());
        match self.table_above(storage, &entry)? {
            Some((table, inner_path)) => self.add_from_table(storage, entry, &table, &inner_path, &mut logs)?,
            None => {
                self.check_committed(storage, &entry)?;
                self.add(storage, entry, &mut logs)?;
            }
        }
        if logs.is_empty() {
            let but = if self.warnings.len() > earlier_warnings { " that a job has committed" } else { "" };
            return Err(refusal(path, format!("is a folder with no files{but}")).into());
        }
        Ok(logs)
    }

    /// Notes that `entry` is read, which it may be only once.
    pub(crate) fn claim<D>(&mut self, entry: &Entry<D>) -> Result<(), InputError> {
        if self.found.insert(entry.real_path.clone()) { Ok(()) } else { Err(refusal(&entry.path, GIVEN_TWICE)) }
    }

    fn add<S: Storage>(
        &mut self,
        storage: &mut S,
        entry: Entry<S::Details>,
        logs: &mut Vec<Entry<S::Details>>,
    ) -> Result<(), S::Error> {
        if !entry.is_folder {
            self.claim(&entry)?;
            logs.push(entry);
            return Ok(());
        }
        let entries = storage.entries(&entry.path)?;
        let folders = Vec::from_iter(entries.iter().filter(|inner| inner.is_folder).map(Entry::name));
        if let Some(table) = Table::open(storage, &entry.path, &folders)? {
            return self.add_from_table(storage, entry, &table, "", logs);
        }
        self.claim(&entry)?;
        let entries = self.sift(entries);
        for inner in jobs::committed(storage, entries, &mut self.warnings)? {
            self.add(storage, inner, logs)?;
        }
        Ok(())
    }

    /// Adds the table's live files at or below `entry`, which lies at `inner_path` in it.
    fn add_from_table<S: Storage>(
        &mut self,
        storage: &mut S,
        entry: Entry<S::Details>,
        table: &Table,
        inner_path: &str,
        logs: &mut Vec<Entry<S::Details>>,
    ) -> Result<(), S::Error> {
        let (path, is_folder) = (entry.path.clone(), entry.is_folder);
        let mut visit = Visit::new(table);
        let mut waiting = vec![(entry, inner_path.to_owned())];
        while let Some((entry, inner_path)) = waiting.pop() {
            self.claim(&entry)?;
            if !entry.is_folder {
                if visit.admits(&entry.path, &inner_path, !is_folder)? {
                    logs.push(entry);
                }
                continue;
            }
            for inner in self.sift(storage.entries(&entry.path)?).into_iter().rev() {
                let name = inner.name();
                let inner_path = if inner_path.is_empty() { name } else { format!("{inner_path}/{name}") };
                if !tables::is_bookkeeping(&inner_path) {
                    waiting.push((inner, inner_path));
                }
            }
        }
        if is_folder {
            self.warnings.extend(visit.finish(&path, inner_path)?);
        }
        Ok(())
    }

    /// The table that `entry` lies in, and its path inside that.
    fn table_above<S: Storage>(
        &mut self,
        storage: &mut S,
        entry: &Entry<S::Details>,
    ) -> Result<Option<(Arc<Table>, String)>, S::Error> {
        let mut names = Vec::new();
        for (inner, folder) in entry.real_path.ancestors().zip(entry.real_path.ancestors().skip(1)) {
            // All that is left of a URI is its scheme.
            if folder.as_os_str().is_empty() || folder.to_string_lossy().ends_with(':') {
                break;
            }
            names.insert(0, inner.file_name().unwrap_or_default().to_string_lossy());
            if tables::LISTS.contains(&&*names[0]) {
                let cause = "holds a table's list of files, and no events; give the folder above it, with no `*`";
                // A file in it is named on purpose, as by a mapping of the table's history.
                return if names.len() == 1 { Err(refusal(&entry.path, cause).into()) } else { Ok(None) };
            }
            if !self.tables_above.contains_key(folder) {
                let table = Table::probe(storage, folder)?;
                self.tables_above.insert(folder.to_owned(), table.map(Arc::new));
            }
            if let Some(table) = &self.tables_above[folder] {
                return Ok(Some((table.clone(), names.join("/"))));
            }
        }
        Ok(None)
    }

    /// Refuses a path that would be passed over if its folder were given.
    fn check_committed<S: Storage>(&mut self, storage: &mut S, entry: &Entry<S::Details>) -> Result<(), S::Error> {
        let name = entry.real_path.file_name().unwrap_or_default().to_string_lossy();
        let Some(folder) = entry.real_path.parent().filter(|_| jobs::depends_on_markers(&name)) else { return Ok(()) };
        if !self.committed_in.contains_key(folder) {
            let entries = storage.entries(folder)?;
            let committed = jobs::committed(storage, entries, &mut Vec::new())?;
            self.committed_in.insert(folder.to_owned(), committed.iter().map(Entry::name).collect());
        }
        if !self.committed_in[folder].contains(&*name) {
            let cause = "is not among the files that a job has committed; give the folder above it, with no `*`";
            return Err(refusal(&entry.path, cause).into());
        }
        Ok(())
    }

    /// Drops the clutter, sets the seals aside, and puts the rest in order of name.
    fn sift<D>(&mut self, mut entries: Vec<Entry<D>>) -> Vec<Entry<D>> {
        entries.retain(|entry| !is_clutter(&entry.name()));
        entries.sort_by(|one, other| one.path.cmp(&other.path));
        let seals = entries.extract_if(.., |entry| !entry.is_folder && entry.name().ends_with(".seal"));
        self.seals.extend(seals.map(|seal| seal.path));
        entries
    }
}

/// Hidden files, the markers of Spark and S3, Excel's locks and the parts of seals are not logs.
pub(crate) fn is_clutter(name: &str) -> bool {
    name.starts_with('.')
        || name.starts_with("~$")
        || name.ends_with(".seal.parts")
        || name.ends_with("_$folder$")
        || ["_SUCCESS", "_metadata", "_common_metadata", "Thumbs.db", "desktop.ini"].contains(&name)
}

fn refusal(path: &Path, cause: impl Into<String>) -> InputError {
    InputError::whole(&path.to_string_lossy(), cause)
}

/// The whole of a file in which a table or a job lists its files.
fn read_list<S: Storage>(storage: &mut S, file: &Path) -> Result<Vec<u8>, S::Error> {
    let bytes = storage.read(file, MAX_LIST_BYTES + 1)?;
    if bytes.len() as u64 > MAX_LIST_BYTES {
        return Err(refusal(file, format!("is over the limit of {} MiB", MAX_LIST_BYTES >> 20)).into());
    }
    Ok(bytes)
}

/// One warning for all the files of a folder that their writer never committed.
fn uncommitted_warning(paths: &[PathBuf]) -> Option<String> {
    let others = match paths.len() {
        0 => return None,
        1 => String::new(),
        count => format!(", nor were {} more like it", count - 1),
    };
    Some(format!(
        "{}: was not read{others}, as the job that wrote it has not committed it; if the job is running, check again later",
        paths[0].display()
    ))
}
