//! This machine's own files.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::storage::{Entry, Storage};
use crate::InputError;

pub(crate) struct Disk;

fn entry(path: PathBuf) -> Entry<()> {
    let real_path = path.canonicalize().unwrap_or_else(|_| path.clone());
    Entry { is_folder: path.is_dir(), path, real_path, details: () }
}

impl Storage for Disk {
    type Error = InputError;
    type Details = ();

    fn look(&mut self, path: &Path) -> Result<Entry<()>, InputError> {
        path.metadata().map_err(|error| InputError::io(&path.to_string_lossy(), &error))?;
        Ok(entry(path.to_owned()))
    }

    fn entries(&mut self, folder: &Path) -> Result<Vec<Entry<()>>, InputError> {
        let entries = folder.read_dir().and_then(|all| all.map(|inner| Ok(entry(inner?.path()))).collect());
        entries.map_err(|error| InputError::io(&folder.to_string_lossy(), &error))
    }

    fn is_folder(&mut self, path: &Path) -> Result<bool, InputError> {
        Ok(path.is_dir())
    }

    fn read(&mut self, file: &Path, most: u64) -> Result<Vec<u8>, InputError> {
        let mut bytes = Vec::new();
        match File::open(file).and_then(|file| file.take(most).read_to_end(&mut bytes)) {
            Ok(_) => Ok(bytes),
            Err(error) => Err(InputError::io(&file.to_string_lossy(), &error)),
        }
    }
}
