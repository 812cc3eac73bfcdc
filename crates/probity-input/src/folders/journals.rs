//! The files that SQLite keeps beside a database. They are read with it, and are no logs themselves.

use std::path::{Path, PathBuf};

use super::storage::Storage;
use crate::containers::SQLITE_SIGNATURE;

const ENDINGS: [&str; 3] = ["-wal", "-shm", "-journal"];

/// Those of `paths` that belong to a database among them. A name is not enough: `audit-journal` may be a log.
pub(super) fn among<S: Storage>(storage: &mut S, paths: &[PathBuf]) -> Result<Vec<PathBuf>, S::Error> {
    let mut journals = Vec::new();
    for path in paths {
        if let Some(database) = ENDINGS.iter().find_map(|ending| path.to_str()?.strip_suffix(ending)).map(Path::new)
            && paths.iter().any(|other| other == database)
            && !storage.is_folder(database)?
            && storage.read(database, SQLITE_SIGNATURE.len() as u64)? == SQLITE_SIGNATURE
        {
            journals.push(path.clone());
        }
    }
    Ok(journals)
}
