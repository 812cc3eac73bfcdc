//! Lists the files in a folder that may be exports.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use crate::InputError;
use crate::folders::{Disk, Finder, is_clutter};

const MAX_FILES: usize = 10_000;
/// The endings of probity's own files, and of those that a database keeps beside itself.
const NOT_EXPORTS: [&str; 7] = [".toml", ".schema.json", ".arch", ".seal", "-wal", "-shm", "-journal"];

pub(super) fn too_many(folder: &Path, what: &str) -> InputError {
    let cause = format!("is over the limit of {what}; put those that matter in a folder of their own");
    InputError::whole(&folder.to_string_lossy(), cause)
}

/// Within the folder, in order of name. The folders below it are listed as `check` would list them.
pub(super) fn list(
    folder: &Path,
    ignored: &[&str],
    passed_over: &mut Vec<InputError>,
) -> Result<Vec<PathBuf>, InputError> {
    let listing = folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.file_name())).collect());
    let names: BTreeSet<_> = listing.map_err(|error| InputError::io(&folder.to_string_lossy(), &error))?;
    let (mut files, mut seen) = (Vec::new(), HashSet::new());
    for name in
        names.iter().filter(|name| name.to_str().is_none_or(|name| !is_clutter(name) && !ignored.contains(&name)))
    {
        let entries = Finder::default().find(&mut Disk, &folder.join(name)).unwrap_or_else(|error| {
            passed_over.push(error);
            Vec::new()
        });
        for entry in entries {
            let name = entry.path.to_string_lossy();
            if NOT_EXPORTS.iter().any(|ending| name.ends_with(ending)) {
                continue;
            }
            if !entry.path.is_file() {
                passed_over.push(InputError::whole(&name, "is not a plain file"));
            } else if entry.path.to_str().is_none() {
                passed_over.push(InputError::whole(&name, "has a name that is not UTF-8; rename it"));
            } else if !seen.insert(entry.real_path) {
                passed_over.push(InputError::whole(&name, "is another name for a file that is read already"));
            } else {
                files.push(entry.path.strip_prefix(folder).unwrap_or(&entry.path).to_owned());
            }
        }
        if files.len() > MAX_FILES {
            return Err(too_many(folder, "10,000 files"));
        }
    }
    Ok(files)
}
