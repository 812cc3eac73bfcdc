//! Writing files so that they appear whole or not at all.

use std::io;
use std::path::Path;

use crate::draft::{Access, Draft};
use crate::failure::{Failure, Result};

/// Creates a file. It is an error if one is already there.
pub fn create(path: &Path, content: &str) -> Result<()> {
    write(path, content, 0o666, Draft::create)
}

/// As [`create`], but only its owner can read it, from the first instant.
pub fn create_private(path: &Path, content: &str) -> Result<()> {
    write(path, content, 0o600, Draft::create)
}

/// Creates a file, or takes the place of the one that is there.
pub fn replace(path: &Path, content: &str) -> Result<()> {
    write(path, content, 0o666, Draft::replace)
}

/// Creates `folder` if need be, and each named file in it, or none if one is there already or cannot be written.
pub fn create_all(folder: &Path, files: &[(&str, &str)]) -> Result<()> {
    if let Some(taken) = files.iter().map(|(name, _)| folder.join(name)).find(|path| path.symlink_metadata().is_ok()) {
        let taken = taken.display();
        return Err(Failure::new(format!("{taken} already exists, so nothing was written; name another folder")));
    }
    std::fs::create_dir_all(folder)
        .map_err(|error| Failure::new(format!("cannot create {}: {error}", folder.display())))?;
    for (index, (name, content)) in files.iter().enumerate() {
        if let Err(failure) = create(&folder.join(name), content) {
            for (written, _) in &files[..index] {
                // The first failure is the one to report.
                let _ = std::fs::remove_file(folder.join(written));
            }
            return Err(failure);
        }
    }
    Ok(())
}

fn write<'a>(path: &'a Path, content: &str, mode: u32, name: fn(Draft<'a>) -> io::Result<()>) -> Result<()> {
    let draft = Draft::write(path, Access::Mode(mode), |out| out.write_all(content.as_bytes()));
    draft.and_then(name).map_err(|error| cannot_write(path, &error))
}

pub fn cannot_write(path: &Path, error: &io::Error) -> Failure {
    Failure::new(format!("cannot write {}: {error}", path.display()))
}
