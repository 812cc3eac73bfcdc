//! Which files a path stands for. One machine and a cluster both ask here, so that they read the same.

mod delta;
mod disk;
mod jobs;
mod journals;
mod log_path;
mod sink;
mod storage;
mod tables;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use disk::Disk;
pub use log_path::LogPath;
pub(crate) use storage::is_clutter;
use storage::refusal;
pub use storage::{Entry, Storage};
use tables::{LiveFileCheck, Table};

use crate::InputError;
use crate::mapping::Selection;

const GIVEN_TWICE: &str = "is given twice, which would count its events twice";

/// Finds the logs of one run.
#[derive(Default)]
pub struct Finder {
    /// The seals that lay in the folders.
    pub seals: Vec<PathBuf>,
    /// Each names files that were passed over.
    pub warnings: Vec<String>,
    /// Tells apart the readings of one file, such as two tables of a database. A file is found once for each.
    pub reading: usize,
    /// Likewise, what is wanted of a database.
    pub(crate) selection: Option<Selection>,
    /// Whether a glob or a folder may have no file, as it may until a log is written there.
    may_find_none: bool,
    found: HashSet<(PathBuf, usize, Option<Selection>)>,
    /// Of the folders above the paths that were given. A shell's `*` gives many paths below the same ones.
    tables_above: HashMap<PathBuf, Option<Arc<Table>>>,
    /// Likewise, the names of the files that jobs have committed in a folder.
    committed_in: HashMap<PathBuf, HashSet<String>>,
}

impl Finder {
    /// The files on this machine that `path` stands for at present, which may be none. Warnings go to `warnings`.
    pub fn files_now(path: &LogPath, warnings: &mut Vec<String>) -> Result<Vec<Entry<()>>, InputError> {
        let mut finder = Finder { may_find_none: true, ..Finder::default() };
        let files = finder.find_all(&mut Disk, path)?;
        warnings.append(&mut finder.warnings);
        Ok(files)
    }

    /// The logs of each file or folder that `path` stands for.
    pub fn find_all<S: Storage>(
        &mut self,
        storage: &mut S,
        path: &LogPath,
    ) -> Result<Vec<Entry<S::Details>>, S::Error> {
        let mut logs = Vec::new();
        let paths = path.expand(storage, &mut self.seals)?;
        if paths.is_empty() && !self.may_find_none {
            return Err(path.finds_none().into());
        }
        let journals = journals::among(storage, &paths)?;
        for path in paths.iter().filter(|path| !journals.contains(path)) {
            logs.extend(self.find(storage, path)?);
        }
        Ok(logs)
    }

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
        if logs.is_empty() && !self.may_find_none {
            let but = if self.warnings.len() > earlier_warnings { " that a job has committed" } else { "" };
            return Err(refusal(path, format!("is a folder with no files{but}")).into());
        }
        Ok(logs)
    }

    /// Notes that `entry` is read, which it may be only once.
    pub(crate) fn note_as_read<D>(&mut self, entry: &Entry<D>) -> Result<(), InputError> {
        if self.found.insert((entry.real_path.clone(), self.reading, self.selection.clone())) {
            Ok(())
        } else {
            Err(refusal(&entry.path, GIVEN_TWICE))
        }
    }

    fn add<S: Storage>(
        &mut self,
        storage: &mut S,
        entry: Entry<S::Details>,
        logs: &mut Vec<Entry<S::Details>>,
    ) -> Result<(), S::Error> {
        if !entry.is_folder {
            self.note_as_read(&entry)?;
            logs.push(entry);
            return Ok(());
        }
        let entries = storage.entries(&entry.path)?;
        let folders = Vec::from_iter(entries.iter().filter(|inner| inner.is_folder).map(Entry::name));
        if let Some(table) = Table::open(storage, &entry.path, &folders)? {
            return self.add_from_table(storage, entry, &table, "", logs);
        }
        self.note_as_read(&entry)?;
        let mut entries = self.keep_logs(entries);
        let journals = journals::among(storage, &Vec::from_iter(entries.iter().map(|inner| inner.path.clone())))?;
        entries.retain(|inner| !journals.contains(&inner.path));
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
        let mut check = LiveFileCheck::new(table);
        let mut waiting = vec![(entry, inner_path.to_owned())];
        while let Some((entry, inner_path)) = waiting.pop() {
            self.note_as_read(&entry)?;
            if !entry.is_folder {
                let is_live = check.note_file(&entry.path, &inner_path, !is_folder)?;
                if is_live {
                    logs.push(entry);
                }
                continue;
            }
            for inner in self.keep_logs(storage.entries(&entry.path)?).into_iter().rev() {
                let name = inner.name();
                let inner_path = if inner_path.is_empty() { name } else { format!("{inner_path}/{name}") };
                if !tables::is_bookkeeping(&inner_path) {
                    waiting.push((inner, inner_path));
                }
            }
        }
        if is_folder && let Some(warning) = check.finish(&path, inner_path)? {
            self.warnings.push(warning);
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
    fn keep_logs<D>(&mut self, mut entries: Vec<Entry<D>>) -> Vec<Entry<D>> {
        entries.retain(|entry| !is_clutter(&entry.name()));
        entries.sort_by(|one, other| one.path.cmp(&other.path));
        let seals = entries.extract_if(.., |entry| !entry.is_folder && entry.name().ends_with(".seal"));
        self.seals.extend(seals.map(|seal| seal.path));
        entries
    }
}
