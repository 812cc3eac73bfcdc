//! Where a report goes: to standard output, or to a file that is replaced whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use probity_report::Page;

use crate::failure::{Failure, Result};
use crate::terminal;

/// The width of text in a file.
const WIDTH: usize = 100;

pub struct Destination<'a>(Option<&'a Path>);

impl<'a> Destination<'a> {
    /// Refuses, before the work is done, a file that is one of `inputs` or that has no folder.
    pub fn new<'i>(path: Option<&'a Path>, inputs: impl IntoIterator<Item = &'i PathBuf>) -> Result<Destination<'a>> {
        let Some(path) = path.filter(|path| path.as_os_str() != "-") else { return Ok(Destination(None)) };
        let target = resolve(path).map_err(|error| cannot_write(path, &error))?;
        match inputs.into_iter().find(|input| input.canonicalize().is_ok_and(|input| target.starts_with(input))) {
            Some(input) => Err(Failure::new(format!(
                "--output {} would write into the input {}; choose another place",
                path.display(),
                input.display()
            ))),
            None => Ok(Destination(Some(path))),
        }
    }

    pub fn write(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        match self.0 {
            Some(path) => replace(path, write).map_err(|error| cannot_write(path, &error)),
            None => terminal::print(write),
        }
    }

    pub fn write_page(&self, write: impl FnOnce(&mut Page<'_>) -> io::Result<()>) -> Result<()> {
        match self.0 {
            Some(_) => self.write(|out| write(&mut Page::new(out, WIDTH, false))),
            None => terminal::print_page(write),
        }
    }
}

fn cannot_write(path: &Path, error: &io::Error) -> Failure {
    Failure::new(format!("cannot write {}: {error}", path.display()))
}

/// Follows links, so that a link's target is replaced rather than the link.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    if path.is_dir() {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    path.canonicalize().or_else(|error| {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        Ok(folder.canonicalize()?.join(path.file_name().ok_or(error)?))
    })
}

fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let fill = |file: &File| {
        let mut out = BufWriter::with_capacity(64 << 10, file);
        write(&mut out).and_then(|()| out.flush())
    };
    let earlier = fs::metadata(path).ok();
    // A pipe or a device cannot be replaced, only written to.
    if earlier.as_ref().is_some_and(|earlier| !earlier.is_file()) {
        return fill(&File::options().write(true).open(path)?);
    }
    let (target, mut builder) = (resolve(path)?, tempfile::Builder::new());
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(if earlier.is_some() { 0o600 } else { 0o666 }));
    let draft = builder.tempfile_in(target.parent().unwrap_or(Path::new(".")))?;
    fill(draft.as_file())?;
    earlier.into_iter().try_for_each(|earlier| draft.as_file().set_permissions(earlier.permissions()))?;
    draft.as_file().sync_all()?;
    draft.persist(target)?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_that_fails_halfway_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("report");
        fs::write(&path, "old").unwrap();
        let half = |out: &mut dyn Write| out.write_all(&[b'x'; 1 << 20]).and(Err(io::ErrorKind::StorageFull.into()));
        assert!(replace(&path, half).is_err());
        assert_eq!((fs::read_to_string(&path).unwrap().as_str(), fs::read_dir(&folder).unwrap().count()), ("old", 1));
    }
}
