//! Where a report goes: to standard output, or to a file that is replaced whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use probity_report::Page;

use crate::draft::{Access, Draft, fill};
use crate::failure::{Failure, Result};
use crate::files::cannot_write;
use crate::read_files::{self, ReadFiles};
use crate::terminal;

/// The width of text in a file.
const WIDTH: usize = 100;

#[derive(clap::Args)]
pub struct Output {
    /// Write the report to this file, whole or not at all; - is standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Output {
    /// The format that the file's extension names, if any.
    pub fn implied_format<F: ValueEnum>(&self) -> Option<F> {
        F::from_str(self.output.as_ref()?.extension()?.to_str()?, true).ok()
    }

    /// Refuses, before the work is done, a file that is one of `inputs` or that has no folder.
    pub fn destination(&self, inputs: ReadFiles) -> Result<Destination<'_>> {
        let Some(path) = self.output.as_deref().filter(|path| path.as_os_str() != "-") else {
            return Ok(Destination(None));
        };
        let target = resolve(path).map_err(|error| cannot_write(path, &error))?;
        match inputs.find(&target) {
            Some(input) => Err(Failure::new(format!(
                "--output {} would write into the input {input}; choose another place",
                path.display()
            ))),
            None => Ok(Destination(Some(path))),
        }
    }
}

pub struct Destination<'a>(Option<&'a Path>);

impl Destination<'_> {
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

/// Follows links, so that a link's target is replaced rather than the link.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    if path.is_dir() {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    read_files::resolve(path)
}

fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let earlier = fs::metadata(path).ok();
    // A pipe or a device cannot be replaced, only written to.
    if earlier.as_ref().is_some_and(|earlier| !earlier.is_file()) {
        return fill(&File::options().write(true).open(path)?, write);
    }
    let access = earlier.map_or(Access::Mode(0o666), |earlier| Access::Same(earlier.permissions()));
    Draft::write(&resolve(path)?, access, write)?.replace()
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
