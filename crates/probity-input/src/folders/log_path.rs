//! The path of a log or a folder, which in a project may be a glob.

use std::collections::{BTreeSet, HashSet};
use std::fmt;
use std::path::{Path, PathBuf};

use glob::Pattern;

use super::Disk;
use super::storage::{Entry, Storage, is_clutter, refusal};
use crate::InputError;

/// As a step of a glob, it stands for any number of folders.
const ANY_FOLDERS: &str = "**";

#[derive(Clone, Debug)]
pub struct LogPath {
    /// Up to the first step that has a wildcard.
    start: PathBuf,
    steps: Vec<Pattern>,
}

impl From<PathBuf> for LogPath {
    fn from(path: PathBuf) -> LogPath {
        LogPath { start: path, steps: Vec::new() }
    }
}

impl fmt::Display for LogPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.steps.iter().fold(self.start.clone(), |path, step| path.join(step.as_str())).display().fmt(f)
    }
}

impl LogPath {
    /// `text` is relative to `folder`, unless it starts at the root or is a URI.
    pub fn parse(folder: &Path, text: &str) -> Result<LogPath, String> {
        let wildcard = text.find(['*', '?', '[']);
        let (start, rest) =
            text.split_at(wildcard.map_or(text.len(), |at| text[..at].rfind('/').map_or(0, |end| end + 1)));
        let step = |step| Pattern::new(step).map_err(|error| format!("not a glob: {}", error.msg));
        let mut steps = rest.split('/').filter(|step| !step.is_empty()).map(step).collect::<Result<Vec<_>, _>>()?;
        // A folder already stands for all that is below it.
        while steps.pop_if(|last| last.as_str() == ANY_FOLDERS).is_some() {}
        let mut start = if text.contains("://") { start.into() } else { folder.join(start) };
        // Alone, these would be no path and standard input.
        if steps.is_empty() && ["", "-"].map(Path::new).contains(&start.as_path()) {
            start = Path::new(".").join(start);
        }
        Ok(LogPath { start, steps })
    }

    pub fn is_standard_input(&self) -> bool {
        self.steps.is_empty() && self.start.as_os_str() == "-"
    }

    /// The files and folders on this machine that it stands for. A glob must find one.
    pub fn on_disk(&self) -> Result<Vec<PathBuf>, InputError> {
        let paths = self.expand(&mut Disk, &mut Vec::new())?;
        if paths.is_empty() { Err(self.finds_none()) } else { Ok(paths) }
    }

    pub(super) fn finds_none(&self) -> InputError {
        refusal(Path::new(&self.to_string()), "finds no file; if its export failed, run that again")
    }

    /// None for a glob.
    pub fn as_path(&self) -> Option<&Path> {
        self.steps.is_empty().then_some(&self.start)
    }

    /// Whether a file that was written at `path` would be found. Its links must have been followed.
    pub fn matches(&self, path: &Path) -> bool {
        let Ok(start) = Path::new(".").join(&self.start).canonicalize() else { return false };
        let steps = Vec::from_iter(self.steps.iter().map(Pattern::as_str));
        let options = glob::MatchOptions { require_literal_separator: true, ..glob::MatchOptions::new() };
        let is_found =
            |inner: &Path| Pattern::new(&steps.join("/")).is_ok_and(|glob| glob.matches_path_with(inner, options));
        path.strip_prefix(start).is_ok_and(|inner| inner.ancestors().any(is_found))
    }

    /// In order of name. The seals of the logs that it would find are added to `seals`.
    pub(super) fn expand<S: Storage>(
        &self,
        storage: &mut S,
        seals: &mut Vec<PathBuf>,
    ) -> Result<Vec<PathBuf>, S::Error> {
        if self.steps.is_empty() {
            return Ok(vec![self.start.clone()]);
        }
        let mut folders = Vec::new();
        if self.start.as_os_str().is_empty() || storage.is_folder(&self.start)? {
            folders.push((self.start.clone(), 0));
        }
        // Under `**` a folder's files are reached by themselves, and would be found twice.
        let takes_folders = self.steps.iter().all(|step| step.as_str() != ANY_FOLDERS);
        let (mut found, mut entered) = (BTreeSet::new(), HashSet::new());
        while let Some((folder, depth)) = folders.pop() {
            let (step, is_last) = (&self.steps[depth], depth + 1 == self.steps.len());
            let is_any_folders = step.as_str() == ANY_FOLDERS;
            if is_any_folders {
                folders.push((folder.clone(), depth + 1));
            }
            for entry in entries(storage, &folder)? {
                let name = entry.name();
                let path = folder.join(&name);
                // A name may have brackets of its own.
                let fits = |name: &str| name == step.as_str() || step.matches(name) && !is_clutter(name);
                match name.strip_suffix(".seal").filter(|_| is_last && !entry.is_folder) {
                    Some(log) if fits(log) => seals.push(path),
                    Some(_) => {}
                    None if !fits(&name) => {}
                    None if is_last && (takes_folders || !entry.is_folder) => drop(found.insert(path)),
                    // A link may lead back to a folder above.
                    None if !is_last && entry.is_folder && entered.insert((entry.real_path, depth)) => {
                        folders.push((path, if is_any_folders { depth } else { depth + 1 }));
                    }
                    None => {}
                }
            }
        }
        Ok(Vec::from_iter(found))
    }
}

/// In order of name, so that of two ways to one folder every machine takes the same.
fn entries<S: Storage>(storage: &mut S, folder: &Path) -> Result<Vec<Entry<S::Details>>, S::Error> {
    let mut entries = storage.entries(if folder.as_os_str().is_empty() { Path::new(".") } else { folder })?;
    entries.sort_by(|one, other| one.path.cmp(&other.path));
    Ok(entries)
}
