//! Whether writing to some path would harm a file that the run reads.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use probity_input::{LogPath, MappingFile, preset};
use probity_run::seals::LogFile;

use crate::draft::folder_of;

/// What a run reads.
#[derive(Default)]
pub struct ReadFiles {
    pub paths: Vec<PathBuf>,
    /// Those of a project, which would find a report as a log the next time.
    pub globs: Vec<LogPath>,
}

impl FromIterator<PathBuf> for ReadFiles {
    fn from_iter<I: IntoIterator<Item = PathBuf>>(paths: I) -> ReadFiles {
        ReadFiles { paths: Vec::from_iter(paths), globs: Vec::new() }
    }
}

impl ReadFiles {
    /// The input that `target` is or lies in. `target` is resolved.
    pub fn find(self, target: &Path) -> Option<String> {
        let glob = self.globs.iter().find(|glob| glob.matches(target)).map(LogPath::to_string);
        find(target, self.paths).map(|path| path.display().to_string()).or(glob)
    }
}

/// `path` with every link followed. Its last part need not exist.
pub fn resolve(path: &Path) -> std::io::Result<PathBuf> {
    path.canonicalize().or_else(|error| Ok(folder_of(path).canonicalize()?.join(path.file_name().ok_or(error)?)))
}

/// The files that belong to a log, whether or not they exist yet: itself, its seal and the seal's parts.
pub fn of_log(log: &Path) -> Vec<PathBuf> {
    if log.as_os_str() == "-" {
        return vec![PathBuf::from("/dev/stdin")];
    }
    // Spark also takes a local file as a URI.
    let local = log.strip_prefix("file:").map_or(log.to_owned(), |rest| Path::new("/").join(rest));
    let mut files = Vec::new();
    // The seal of a log that is named through a link may lie beside either.
    for path in [local.canonicalize().ok(), Some(local)].into_iter().flatten().rev() {
        let log = LogFile::new(&path);
        files.extend([path, log.seal_path(), log.parts_path()]);
    }
    files
}

/// The mapping's own file, and those of its lookups.
pub fn of_mapping(mapping: &MappingFile) -> Vec<PathBuf> {
    let name = &mapping.source.file;
    let itself = preset(name).is_none().then_some(Path::new(name));
    itself.into_iter().chain(mapping.files_read()).map(Path::to_owned).collect()
}

/// The one of `inputs`, or of the files in them, that `target` is or lies in. `target` is resolved.
pub fn find(target: &Path, inputs: Vec<PathBuf>) -> Option<PathBuf> {
    // A terminal or a pipe can be both read and written.
    if fs::metadata(target).is_ok_and(|about| !about.is_file()) {
        return None;
    }
    let (mut waiting, mut folders) = (inputs, HashSet::new());
    waiting.reverse();
    while let Some(input) = waiting.pop() {
        let Ok(resolved) = resolve(&input) else { continue };
        if target.starts_with(&resolved) || is_same_file(target, &input) {
            return Some(input);
        }
        // A link in a folder of logs can lead anywhere, even back to that folder.
        if resolved.is_dir() && folders.insert(resolved) {
            waiting.extend(fs::read_dir(&input).into_iter().flatten().flatten().map(|entry| entry.path()));
        }
    }
    None
}

/// Tells hard links, which have no path in common.
#[cfg(unix)]
fn is_same_file(a: &Path, b: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |path| fs::metadata(path).ok().map(|about| (about.dev(), about.ino()));
    identity(a).is_some_and(|ours| identity(b) == Some(ours))
}

/// Elsewhere a hard link is replaced, which leaves the file's other names as they were.
#[cfg(not(unix))]
fn is_same_file(_: &Path, _: &Path) -> bool {
    false
}
