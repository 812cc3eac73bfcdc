//! A file that has no name until it is complete, so that an interrupted run leaves nothing behind.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

use tempfile::{Builder, NamedTempFile};

pub struct Draft<'a> {
    file: File,
    /// Where it will be.
    path: &'a Path,
    access: Access,
    /// Whether the system can give this very file a name. If not, it is copied at the last moment.
    is_linkable: bool,
}

/// Who may read and write a file.
#[derive(Clone)]
pub enum Access {
    /// This Unix mode, less the umask.
    Mode(u32),
    /// That of the file which it replaces.
    Same(std::fs::Permissions),
}

impl Access {
    #[cfg(unix)]
    fn first_mode(&self) -> u32 {
        if let Access::Mode(mode) = self { *mode } else { 0o600 }
    }

    fn settle(&self, file: &File) -> io::Result<()> {
        if let Access::Same(permissions) = self {
            file.set_permissions(permissions.clone())?;
        }
        file.sync_all()
    }
}

impl<'a> Draft<'a> {
    pub fn write(
        path: &'a Path,
        access: Access,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<Draft<'a>> {
        let linkable = unnamed::open(folder_of(path), &access).ok();
        let is_linkable = linkable.is_some();
        let file = linkable.map_or_else(|| tempfile::tempfile_in(folder_of(path)), Ok)?;
        fill(&file, write)?;
        if is_linkable {
            access.settle(&file)?;
        }
        Ok(Draft { file, path, access, is_linkable })
    }

    /// Gives it its name. It is an error if a file has that name already.
    pub fn create(self) -> io::Result<()> {
        if self.is_linkable && unnamed::link(&self.file, self.path).is_ok() {
            return Ok(());
        }
        self.named_copy()?.persist_noclobber(self.path)?;
        Ok(())
    }

    /// Gives it its name, in the place of any file that has it.
    pub fn replace(self) -> io::Result<()> {
        if self.is_linkable {
            if unnamed::link(&self.file, self.path).is_ok() {
                return Ok(());
            }
            // Only a rename replaces a file in one step, and that needs a name for an instant.
            if let Ok(named) = Builder::new().make_in(folder_of(self.path), |name| unnamed::link(&self.file, name)) {
                return Ok(named.persist(self.path)?);
            }
        }
        self.named_copy()?.persist(self.path)?;
        Ok(())
    }

    #[cfg_attr(not(unix), expect(unused_mut, reason = "only Unix has modes"))]
    fn named_copy(&self) -> io::Result<NamedTempFile> {
        let mut builder = Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(self.access.first_mode()));
        let (mut original, copy) = (&self.file, builder.tempfile_in(folder_of(self.path))?);
        original.rewind()?;
        io::copy(&mut original, &mut copy.as_file())?;
        self.access.settle(copy.as_file())?;
        Ok(copy)
    }
}

pub fn fill(file: &File, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(64 << 10, file);
    write(&mut out).and_then(|()| out.flush())
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::Path;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    pub fn open(folder: &Path, access: &super::Access) -> io::Result<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        Ok(rustix::fs::open(folder, flags, Mode::from_raw_mode(access.first_mode()))?.into())
    }

    /// Fails if `name` is taken.
    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        let own = format!("/proc/self/fd/{}", file.as_raw_fd());
        Ok(rustix::fs::linkat(CWD, own, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    pub fn open(_: &Path, _: &super::Access) -> io::Result<File> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn a_draft_has_no_name_until_it_is_whole_whether_it_is_linked_or_copied() {
        for may_link in [true, false] {
            let folder = tempfile::tempdir().unwrap();
            let (path, files) = (folder.path().join("report"), || fs::read_dir(&folder).unwrap().count());
            let draft = |text: &str| {
                let before = files();
                let draft = Draft::write(&path, Access::Mode(0o666), |out| out.write_all(text.as_bytes())).unwrap();
                // Windows lists a file that is to be deleted on closing.
                assert!(cfg!(windows) || files() == before);
                Draft { is_linkable: draft.is_linkable && may_link, ..draft }
            };
            draft("first").create().unwrap();
            assert_eq!(draft("second").create().unwrap_err().kind(), io::ErrorKind::AlreadyExists);
            assert_eq!(fs::read_to_string(&path).unwrap(), "first");
            draft("third").replace().unwrap();
            assert_eq!((fs::read_to_string(&path).unwrap().as_str(), files()), ("third", 1));
        }
    }
}
