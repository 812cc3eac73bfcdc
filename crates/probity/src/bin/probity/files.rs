//! Writing files so that they appear whole or not at all.

use std::io::{self, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use crate::failure::{Failure, Result};

/// Creates a file. It is an error if one is already there.
pub fn create(path: &Path, content: &str) -> Result<()> {
    write(path, content, 0o666, |file| Ok(file.persist_noclobber(path).map(drop)?))
}

/// As [`create`], but only its owner can read it, from the first instant.
pub fn create_private(path: &Path, content: &str) -> Result<()> {
    write(path, content, 0o600, |file| Ok(file.persist_noclobber(path).map(drop)?))
}

/// Creates a file, or takes the place of the one that is there.
pub fn replace(path: &Path, content: &str) -> Result<()> {
    write(path, content, 0o666, |file| Ok(file.persist(path).map(drop)?))
}

#[cfg_attr(not(unix), expect(unused_variables, unused_mut, reason = "only Unix has modes"))]
fn write(path: &Path, content: &str, mode: u32, put: impl FnOnce(NamedTempFile) -> io::Result<()>) -> Result<()> {
    let write = || -> io::Result<()> {
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(mode));
        let mut file = builder.tempfile_in(path.parent().unwrap_or(Path::new(".")))?;
        file.write_all(content.as_bytes())?;
        file.as_file().sync_all()?;
        put(file)
    };
    write().map_err(|error| Failure::new(format!("cannot write {}: {error}", path.display())))
}
