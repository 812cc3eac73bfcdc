//! Every log that a watch has met. Its place in the list is its [`Mark::source`] for good.

use std::collections::BTreeSet;
use std::fs::Metadata;

use probity_input::following::Bookmark;
use probity_model::intake::{Intake, Notes, SourceLogs, Unreadable};
use probity_model::{Mark, Time};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct KnownLogs {
    pub logs: Vec<KnownLog>,
    /// None for a source that no run has named.
    pub source_names: Vec<Option<String>>,
    /// The files that were followed at the last round. A rotated copy of one is read, unless it was there before it.
    pub followed: BTreeSet<String>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct KnownLog {
    pub role: Role,
    pub scope: Scope,
    /// Its path when it was last seen.
    pub name: String,
    pub bookmark: Bookmark,
    /// None once it is gone.
    pub file: Option<FileId>,
    /// Of each file that held it at the last round, which need not be opened while it stays like that.
    pub stamps: Vec<Stamp>,
    pub is_rotated: bool,
    pub skipped: u64,
    /// A line from which on it may not have been judged, and why.
    pub gap: Option<(u64, String)>,
    /// If each piece is read with all before it: the sum of its events' digests, and its records that gave none.
    pub digest: u64,
    pub unreadable: Vec<Unreadable>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Role {
    File,
    Pipe,
    /// A rotated copy from before the watch began, which no one asked for.
    PassedOver,
    /// Only a name for findings to cite: that of a file that cannot be read, or of a log from before a rebuild.
    Name,
}

/// Equal content is one log only if it is read alike.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Scope {
    pub source: usize,
    /// A digest of what gives its records fields: its `key=value` folders, and its source's `taken`.
    pub given: u64,
}

/// A file, under any name. The system soon gives a deleted file's number to another, so its birth is a part of that.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct FileId {
    number: (u64, u64),
    born: Option<Time>,
}

/// It changes whenever a file is written to.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Stamp {
    pub file: FileId,
    pub length: u64,
    pub modified: Time,
}

impl From<&Metadata> for Stamp {
    fn from(about: &Metadata) -> Stamp {
        #[cfg(unix)]
        let number = (std::os::unix::fs::MetadataExt::dev(about), std::os::unix::fs::MetadataExt::ino(about));
        #[cfg(not(unix))]
        let number = (0, 0);
        let file = FileId { number, born: about.created().ok().map(Time::from) };
        Stamp { file, length: about.len(), modified: about.modified().map_or(Time::MIN, Time::from) }
    }
}

impl KnownLog {
    pub fn new(role: Role, scope: Scope, name: String) -> KnownLog {
        KnownLog {
            role,
            scope,
            name,
            bookmark: Bookmark::default(),
            file: None,
            stamps: Vec::new(),
            is_rotated: false,
            skipped: 0,
            gap: None,
            digest: 0,
            unreadable: Vec::new(),
        }
    }
}

/// Says in `logs` that the file `name` cannot be read from `line` on.
pub fn note_fault<'a>(
    logs: &'a mut Vec<KnownLog>,
    scope: Scope,
    name: &str,
    line: u64,
    cause: &str,
) -> &'a mut KnownLog {
    let known = logs.iter().position(|log| log.role == Role::Name && log.scope == scope && log.name == name);
    let log = match known {
        Some(index) => &mut logs[index],
        None => logs.push_mut(KnownLog::new(Role::Name, scope, name.to_owned())),
    };
    log.gap = Some((line, cause.to_owned()));
    log
}

/// `names` are those of the sources.
pub fn by_source(logs: &[KnownLog], names: &[Option<String>]) -> Vec<SourceLogs> {
    let empty = |name: &Option<String>| SourceLogs { name: name.clone().unwrap_or_default(), logs: Vec::new() };
    let mut sources = Vec::from_iter(names.iter().map(empty));
    for (index, log) in (0..).zip(logs).filter(|(_, log)| matches!(log.role, Role::File | Role::Pipe)) {
        sources[log.scope.source].logs.push(index);
    }
    sources
}

impl KnownLogs {
    pub fn names(&self) -> Vec<String> {
        self.logs.iter().map(|log| log.name.clone()).collect()
    }

    pub fn intake(&self) -> Intake {
        let skipped_by_log = Vec::from_iter(self.logs.iter().map(|log| log.skipped));
        let notes = Notes { skipped: skipped_by_log.iter().sum(), unreadable: self.doubts() };
        let sources = by_source(&self.logs, &self.source_names);
        Intake { names: self.names(), sources, notes, skipped_by_log, ..Intake::default() }
    }

    /// What has not been read, and may yet be.
    fn doubts(&self) -> Vec<Unreadable> {
        let mut all = Vec::new();
        for (source, log) in (0..).zip(&self.logs) {
            all.extend_from_slice(&log.unreadable);
            if let Some((line, cause)) = &log.gap {
                let mark = Mark { time: Time::MIN, source, line: *line, part: 0 };
                // A clearance of one gap must not cover the next under that name.
                let fingerprint = xxh3_64(format!("{source} {line} {}", log.name).as_bytes());
                all.push(Unreadable { mark, cause: cause.clone(), fingerprint });
            }
        }
        all
    }

    /// Forgets all that was read. What was passed over stays so.
    pub fn start_again(&mut self) {
        for log in self.logs.iter_mut().filter(|log| log.role != Role::PassedOver) {
            *log = KnownLog::new(Role::Name, log.scope, std::mem::take(&mut log.name));
        }
        self.source_names.clear();
    }
}
