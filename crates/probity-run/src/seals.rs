//! The files beside a sealed log, and the keys to them.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};

use probity_input::{InputError, read_document};
use probity_model::text::counted;
use probity_seal::{Breach, Checkpoint, Fault, Note, PrivateKey, PublicKey, Scan, Seal};

use crate::error::Result;

pub fn fault(path: &Path, cause: impl Into<String>) -> InputError {
    InputError::whole(&path.to_string_lossy(), cause)
}

pub fn fault_at(path: &Path, Fault { line, cause }: Fault) -> InputError {
    InputError::at(&path.to_string_lossy(), line, cause)
}

pub fn public_key(path: &Path) -> Result<PublicKey> {
    Ok(PublicKey::parse(&read_document(path)?).map_err(|cause| fault(path, cause))?)
}

pub fn private_key(path: &Path) -> Result<PrivateKey> {
    Ok(PrivateKey::parse(&read_document(path)?).map_err(|cause| fault(path, cause))?)
}

pub fn read_note(path: &Path) -> Result<Note> {
    Ok(Note::parse(&read_document(path)?).map_err(|why| fault_at(path, why))?)
}

/// `path` with `suffix` at the end of its name.
pub fn suffixed(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// A log, which may have a seal beside it.
pub struct LogFile {
    pub path: PathBuf,
    /// Its path before it was compressed. A seal is of the content, and outlasts that.
    plain: PathBuf,
}

impl LogFile {
    pub fn new(path: &Path) -> LogFile {
        let is_packed = path.extension().is_some_and(|end| end == "gz" || end == "zst");
        LogFile { path: path.to_owned(), plain: if is_packed { path.with_extension("") } else { path.to_owned() } }
    }

    pub fn name(&self) -> Cow<'_, str> {
        self.plain.file_name().unwrap_or_default().to_string_lossy()
    }

    pub fn seal_path(&self) -> PathBuf {
        suffixed(&self.plain, ".seal")
    }

    pub fn parts_path(&self) -> PathBuf {
        suffixed(&self.plain, ".seal.parts")
    }

    pub fn note(&self) -> Result<Option<Note>> {
        let path = self.seal_path();
        match path.symlink_metadata() {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            _ => read_note(&path).map(Some),
        }
    }

    pub fn unsealed(&self) -> InputError {
        if self.path.extension().is_some_and(|end| end == "seal") {
            return fault(&self.path, "is a seal; name the log that lies beside it");
        }
        fault(&self.path, format!("has no seal; there is no {}", self.seal_path().display()))
    }

    /// The seal in `note`, if `key` signed it.
    pub fn seal(&self, note: &Note, key: &PublicKey) -> std::result::Result<Seal, InputError> {
        let checkpoint = note.open(key).map_err(|cause| fault(&self.seal_path(), cause))?;
        Ok(Seal::new(checkpoint.clone(), &read_document(&self.parts_path()).unwrap_or_default()))
    }

    /// Rotation renames logs, so this is no failure. But so does putting one log in another's place.
    pub fn renaming_warning(&self, checkpoint: &Checkpoint) -> Option<String> {
        let cause = || format!("was sealed under another name, as {}", checkpoint.origin);
        (!checkpoint.names(&self.name())).then(|| fault(&self.path, cause()).to_string())
    }

    pub fn open(&self) -> Result<File> {
        match self.path.metadata() {
            Err(error) if self.path.as_os_str() != "-" => Err(self.unreadable(&error).into()),
            Ok(about) if about.is_file() => Ok(File::open(&self.path).map_err(|error| self.unreadable(&error))?),
            _ => Err(fault(&self.path, "is not a file; a seal belongs to one file, and lies beside it").into()),
        }
    }

    pub fn content(&self) -> Result<impl BufRead + use<>> {
        let content = probity_input::open_content(self.open()?).map_err(|error| self.unreadable(&error))?;
        Ok(BufReader::with_capacity(128 << 10, content))
    }

    pub fn scan(&self, seal: Option<Seal>) -> Result<Scan> {
        let (mut content, mut scan) = (self.content()?, Scan::new(seal));
        loop {
            let bytes = content.fill_buf().map_err(|error| self.unreadable(&error))?;
            let count @ 1.. = bytes.len() else { return Ok(scan) };
            scan.update(bytes);
            content.consume(count);
        }
    }

    pub fn unreadable(&self, error: &io::Error) -> InputError {
        InputError::io(&self.path.to_string_lossy(), error)
    }

    pub fn breached(&self, Breach { lines, cause }: Breach) -> InputError {
        let (first, last) = lines.into_inner();
        let span =
            if first < last { format!("; the first difference is in lines {first} to {last}") } else { String::new() };
        fault_at(&self.path, Fault { line: first, cause: cause + &span })
    }

    /// Says that `count` lines follow the sealed ones.
    pub fn tail(&self, checkpoint: &Checkpoint, count: u64, scan: &Scan) -> InputError {
        let why = if scan.is_mid_line() { ", and the last cannot be until it ends with a line break" } else { "" };
        let cause = format!("{} not sealed{why}", counted(count, "line from here on is", "lines from here on are"));
        fault_at(&self.path, Fault { line: checkpoint.lines + 1, cause })
    }
}
