//! Writing files so that they appear whole or not at all.

use std::io::{self, Write};
use std::path::Path;

use crate::failure::{Failure, Result};

/// Creates a file. It is an error if one is already there.
pub fn create(path: &Path, content: &str) -> Result<()> {
    let write = || -> io::Result<()> {
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let mut file = builder.tempfile_in(path.parent().unwrap_or(Path::new(".")))?;
        file.write_all(content.as_bytes())?;
        file.as_file().sync_all()?;
        file.persist_noclobber(path)?;
        Ok(())
    };
    write().map_err(|error| Failure::new(format!("cannot write {}: {error}", path.display())))
}
