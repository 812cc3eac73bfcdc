//! Where the logs are kept, and what every kind of folder needs of that.

use std::path::{Path, PathBuf};

use crate::InputError;

/// What to do about a table that cannot be read.
pub(super) const EXPORT: &str = "export its current rows to another folder, as Parquet or JSON Lines, and give that";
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
    pub(super) fn name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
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

pub(super) fn refusal(path: &Path, cause: impl Into<String>) -> InputError {
    InputError::whole(&path.to_string_lossy(), cause)
}

/// The whole of a file in which a table or a job lists its files.
pub(super) fn read_list<S: Storage>(storage: &mut S, file: &Path) -> Result<Vec<u8>, S::Error> {
    let bytes = storage.read(file, MAX_LIST_BYTES + 1)?;
    if bytes.len() as u64 > MAX_LIST_BYTES {
        return Err(refusal(file, format!("is over the limit of {} MiB", MAX_LIST_BYTES >> 20)).into());
    }
    Ok(bytes)
}

/// One warning for all the files of a folder that their writer never committed.
pub(super) fn uncommitted_warning(paths: &[PathBuf]) -> Option<String> {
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
