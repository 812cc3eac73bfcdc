//! The files that may hold a watch's logs at one moment.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashSet};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use probity_input::{Finder, InputError, LogPath};
use xxhash_rust::xxh3::xxh3_64;

use super::logs::{KnownLog, KnownLogs, Role, Scope, Stamp};
use crate::sources::Sources;

/// Where one source's logs are.
#[derive(Default)]
pub struct SourcePaths {
    pub name: Option<String>,
    pub mapping: Option<usize>,
    paths: Vec<LogPath>,
    pub has_standard_input: bool,
    taken: Option<String>,
}

#[derive(Clone)]
pub struct Candidate {
    pub path: PathBuf,
    pub name: String,
    pub scope: Scope,
    pub stamp: Stamp,
    pub claim: Claim,
    /// Whether its name is a followed file's, with a number or a date after it.
    pub has_rotated_name: bool,
}

/// What becomes of a file that holds no known log.
#[derive(Clone, Copy, PartialEq)]
pub enum Claim {
    /// A path of the plan stands for it, so it is read.
    Named,
    /// It is a rotated copy of such a file, so it is read too.
    Rotated,
    /// The same, but it was there when that file was first followed.
    Older,
    /// It is only near a known log, so it is left alone.
    Near,
}

#[derive(Default)]
pub struct Listing {
    /// Rotated files come first, and the oldest of those.
    pub files: Vec<Candidate>,
    pub followed: BTreeSet<String>,
    /// The paths and globs that find nothing.
    pub missing: Vec<String>,
    pub warnings: Vec<String>,
}

/// A project's sources. A command line may name other logs at each run, so it has one for each mapping.
pub fn paths_by_source(sources: &Sources) -> Vec<SourcePaths> {
    let is_project = sources.project.is_some();
    let count = if is_project { sources.list.len() } else { sources.reading.mappings.len() + 1 };
    let mut all = Vec::from_iter((0..count).map(|_| SourcePaths::default()));
    for (index, source) in sources.list.iter().enumerate() {
        let entry = &mut all[if is_project { index } else { source.mapping.map_or(0, |mapping| mapping + 1) }];
        entry.name.get_or_insert_with(|| source.name.clone());
        entry.mapping = source.mapping;
        entry.taken = source.mapping.and_then(|place| sources.reading.mappings[place].as_ref()?.taken.clone());
        entry.has_standard_input |= source.paths.iter().any(LogPath::is_standard_input);
        entry.paths.extend(source.paths.iter().filter(|path| !path.is_standard_input()).map(as_glob));
    }
    all
}

/// A shell would have expanded it once and for all, so a glob may come in quotes.
fn as_glob(path: &LogPath) -> LogPath {
    let text = path.as_path().filter(|path| !path.exists()).and_then(Path::to_str);
    text.and_then(|text| LogPath::parse(Path::new(""), text).ok()).unwrap_or_else(|| path.clone())
}

impl SourcePaths {
    pub fn has_files(&self) -> bool {
        !self.paths.is_empty()
    }

    /// None if there is no file at `path`.
    fn candidate(&self, source: usize, path: PathBuf, claim: Claim) -> Option<Candidate> {
        let stamp = Stamp::from(&path.metadata().ok().filter(|about| about.is_file())?);
        let folders = folder_of(&path).iter().map(|name| name.to_string_lossy()).filter(|name| name.contains('='));
        let given = Vec::from_iter(folders.chain(self.taken.as_deref().map(Into::into))).join("/");
        let (name, scope) = (path.to_string_lossy().into_owned(), Scope { source, given: xxh3_64(given.as_bytes()) });
        Some(Candidate { path, name, scope, stamp, claim, has_rotated_name: false })
    }

    /// The files beside where `log` was, that are that file or have the stem of its name.
    pub fn near(&self, log: &KnownLog) -> Vec<Candidate> {
        let path = Path::new(&log.name);
        let stem = path.with_file_name(path.file_prefix().unwrap_or_default()).to_string_lossy().into_owned();
        let all = files_in(folder_of(path)).filter_map(|path| self.candidate(log.scope.source, path, Claim::Near));
        all.filter(|file| Some(file.stamp.file) == log.file || file.name.starts_with(&stem)).collect()
    }

    /// `state` is the real path of the watch's own folder.
    fn list(&self, source: usize, known: &KnownLogs, state: &Path, listing: &mut Listing) -> Result<(), InputError> {
        let (mut paths, mut followed) = (Vec::new(), BTreeSet::new());
        for path in &self.paths {
            match path.as_path().map(|path| (path.to_string_lossy().into_owned(), path.metadata())) {
                Some((name, Err(error))) if error.kind() == ErrorKind::NotFound => {
                    followed.insert(name.clone());
                    listing.missing.push(name);
                }
                Some((name, Ok(about))) if !about.is_file() && !about.is_dir() => {
                    return Err(InputError::whole(&name, "is a pipe; give it as standard input, with -"));
                }
                Some(_) => paths.extend(Finder::files_now(path, &mut listing.warnings)?),
                None => {
                    let found = Finder::files_now(path, &mut listing.warnings)?;
                    followed.insert(path.to_string());
                    listing.missing.extend(found.is_empty().then(|| path.to_string()));
                    paths.extend(found);
                }
            }
        }
        let named = paths.into_iter().filter(|entry| !entry.real_path.starts_with(state));
        let mut files = Vec::from_iter(named.filter_map(|entry| self.candidate(source, entry.path, Claim::Named)));
        let mut names = HashSet::<String>::from_iter(files.iter().map(|file| file.name.clone()));
        followed.extend(names.iter().cloned());
        for folder in BTreeSet::from_iter(followed.iter().map(|name| folder_of(Path::new(name)))) {
            for path in files_in(folder) {
                let name = path.to_string_lossy().into_owned();
                if let Some(original) = rotated_from(&name, &followed).filter(|_| !names.contains(&name)) {
                    let claim = if known.followed.contains(original) { Claim::Rotated } else { Claim::Older };
                    files.extend(self.candidate(source, path, claim));
                    names.insert(name);
                }
            }
        }
        for log in known.logs.iter().filter(|log| log.role == Role::File && log.scope.source == source) {
            if log.file.is_some() && names.insert(log.name.clone()) {
                files.extend(self.candidate(source, log.name.clone().into(), Claim::Near));
            }
        }
        for file in &mut files {
            file.has_rotated_name = rotated_from(&file.name, &followed).is_some();
        }
        let age = |file: &Candidate| file.has_rotated_name.then(|| (file.stamp.modified, Reverse(file.name.clone())));
        // A file that is followed must be known before a copy of it is passed over.
        files.sort_by_cached_key(|file| (file.claim == Claim::Older, !file.has_rotated_name, age(file)));
        listing.files.append(&mut files);
        listing.followed.append(&mut followed);
        Ok(())
    }
}

pub fn list(sources: &[SourcePaths], known: &KnownLogs, state: &Path) -> Result<Listing, InputError> {
    let mut listing = Listing::default();
    for (source, paths) in sources.iter().enumerate() {
        paths.list(source, known, state, &mut listing)?;
    }
    Ok(listing)
}

/// It is empty for a bare name.
fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

/// None if the folder cannot be listed, as one may not be whose files can be read.
fn files_in(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let entries = Path::new(".").join(folder).read_dir().into_iter().flatten().flatten();
    entries.map(move |entry| folder.join(entry.file_name()))
}

/// The one of `followed` that `name` is a rotated copy of, as `app.log.1` and `app.log-20260301.gz` are of `app.log`.
fn rotated_from<'a>(name: &str, followed: &'a BTreeSet<String>) -> Option<&'a String> {
    let plain = name.strip_suffix(".gz").or(name.strip_suffix(".zst")).unwrap_or(name);
    let shortest = plain.trim_end_matches(|c: char| c.is_ascii_digit() || ".-_".contains(c)).len();
    let is_suffix = |end: &usize| matches!(plain.as_bytes()[*end..], [b'.' | b'-', b'0'..=b'9', ..]);
    let ends = (shortest..plain.len()).filter(is_suffix).chain((plain != name).then_some(plain.len()));
    ends.into_iter().find_map(|end| followed.get(&plain[..end]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rotated_copy_is_told_by_its_name() {
        let followed = BTreeSet::from(["logs/app.log", "db-1"].map(str::to_owned));
        let original = |name| rotated_from(name, &followed).map(String::as_str);
        for name in ["logs/app.log.1", "logs/app.log.12.gz", "logs/app.log-2026-03-01.zst", "logs/app.log.gz"] {
            assert_eq!(original(name), Some("logs/app.log"), "{name}");
        }
        assert_eq!(original("db-1.2"), Some("db-1"));
        for name in ["logs/app.log", "logs/app.log.seal", "logs/app.log2", "app.log.1", "db-12"] {
            assert_eq!(original(name), None, "{name}");
        }
    }
}
