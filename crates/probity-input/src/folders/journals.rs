//! The files that SQLite keeps beside a database. They are read with it, and are no logs themselves.

use super::storage::{Entry, Storage};
use crate::containers::SQLITE_SIGNATURE;

const ENDINGS: [&str; 3] = ["-wal", "-shm", "-journal"];

/// The entries of one folder, without such files. A name is not enough: `audit-journal` may be a log.
pub(super) fn left_out<S: Storage>(
    storage: &mut S,
    mut entries: Vec<Entry<S::Details>>,
) -> Result<Vec<Entry<S::Details>>, S::Error> {
    let mut journals = Vec::new();
    for entry in entries.iter().filter(|entry| !entry.is_folder) {
        let name = entry.name();
        if let Some(stem) = ENDINGS.iter().find_map(|ending| name.strip_suffix(ending))
            && let Some(database) = entries.iter().find(|other| !other.is_folder && other.name() == stem)
            && storage.read(&database.path, SQLITE_SIGNATURE.len() as u64)? == SQLITE_SIGNATURE
        {
            journals.push(entry.path.clone());
        }
    }
    entries.retain(|entry| !journals.contains(&entry.path));
    Ok(entries)
}
