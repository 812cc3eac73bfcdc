//! A log's bytes, which can be read a second time even when they come from a pipe.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::SpooledTempFile;

use super::decode::{self, Stream};
use crate::InputError;
use crate::following::ExcerptBytes;

/// A pipe's first bytes are kept in memory, and the rest in a file that has no name.
const SPOOL_IN_MEMORY: usize = 16 << 20;
const PRIVATE_KEY: &[u8] = b"PRIVATE+KEY+";

/// Sees the very bytes that are parsed, once decompressed, and may refuse them.
pub trait Witness: Send {
    fn see(&mut self, bytes: &[u8]);
    /// The log has been seen from its start to its end. It may then be read again.
    fn end_pass(&mut self) -> Result<(), InputError>;
}

/// A file's content, decompressed if need be, as a [`Witness`] would see it.
pub fn open_content(file: File) -> io::Result<impl Read + Send> {
    decode::decompressed(file, &())
}

pub(crate) struct Source {
    pub path: PathBuf,
    pub name: String,
    /// Unknown for a pipe.
    pub size: Option<u64>,
    bytes: Bytes,
}

enum Bytes {
    File(File),
    /// `spool` holds everything read from `pipe` so far. A spool that failed is an error only
    /// if it is needed, so that a log in order streams even with no room for temporary files.
    Pipe {
        pipe: Box<dyn Read + Send>,
        spool: io::Result<SpooledTempFile>,
    },
    Witnessed(Witnessed),
    Excerpt(ExcerptBytes),
}

struct Witnessed {
    file: File,
    witness: Box<dyn Witness>,
    /// None until a pass reads something.
    pass: Option<Stream<'static>>,
    /// Kept, since a survey passes over errors.
    has_failed: bool,
}

impl Witnessed {
    /// A pass that was given up is read to its end too, since what it saw can decide how the next one reads.
    fn end_pass(&mut self, name: &str) -> Result<(), InputError> {
        let had_failed = std::mem::replace(&mut self.has_failed, true);
        io::copy(self, &mut io::sink()).map_err(|error| InputError::io(name, &error))?;
        self.pass = None;
        self.witness.end_pass()?;
        self.has_failed = had_failed;
        if had_failed { Err(InputError::whole(name, "changed while it was being read")) } else { Ok(()) }
    }
}

impl Read for Witnessed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let pass = match &mut self.pass {
            Some(pass) => pass,
            None => {
                self.file.rewind()?;
                self.pass.insert(Box::new(open_content(self.file.try_clone()?)?))
            }
        };
        let count = pass.read(buffer)?;
        // The witness must not see more than the parser did, if the file grows after its end was met.
        if count == 0 && !buffer.is_empty() {
            *pass = Box::new(io::empty());
        }
        self.witness.see(&buffer[..count]);
        Ok(count)
    }
}

impl Source {
    /// Opens a file, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Source, InputError> {
        let name = path.to_string_lossy().into_owned();
        if name == "-" {
            return Ok(Source::from_pipe(path, Box::new(io::stdin())));
        }
        let opened = File::open(path).and_then(|file| Ok((file.metadata()?, file)));
        match opened.map_err(|error| InputError::io(&name, &error))? {
            (about, file) if about.is_file() => {
                Ok(Source { path: path.to_owned(), name, size: Some(about.len()), bytes: Bytes::File(file) })
            }
            (_, pipe) => Ok(Source::from_pipe(path, Box::new(pipe))),
        }
    }

    pub fn from_file(name: &str, file: File) -> Source {
        Source { path: name.into(), name: name.to_owned(), size: None, bytes: Bytes::File(file) }
    }

    pub fn from_excerpt(path: &Path, bytes: ExcerptBytes) -> Source {
        let name = path.to_string_lossy().into_owned();
        Source { path: path.to_owned(), name, size: Some(bytes.length()), bytes: Bytes::Excerpt(bytes) }
    }

    pub fn from_pipe(path: &Path, pipe: Box<dyn Read + Send>) -> Source {
        let bytes = Bytes::Pipe { pipe, spool: Ok(SpooledTempFile::new(SPOOL_IN_MEMORY)) };
        Source { path: path.to_owned(), name: path.to_string_lossy().into_owned(), size: None, bytes }
    }

    pub fn witnessed_by(self, witness: Box<dyn Witness>) -> Result<Source, InputError> {
        let Bytes::File(file) = self.bytes else {
            return Err(InputError::whole(&self.name, "is a pipe, and only a file can be verified"));
        };
        Ok(Source { bytes: Bytes::Witnessed(Witnessed { file, witness, pass: None, has_failed: false }), ..self })
    }

    pub fn is_witnessed(&self) -> bool {
        matches!(self.bytes, Bytes::Witnessed(_))
    }

    /// Asks the witness, if there is one, about the latest pass.
    pub fn end_pass(&mut self) -> Result<(), InputError> {
        match &mut self.bytes {
            Bytes::Witnessed(bytes) => bytes.end_pass(&self.name),
            _ => Ok(()),
        }
    }

    /// Another handle on the file, for a format that is read by seeking, if its first 16 bytes are wanted.
    pub fn file_if(&mut self, is_wanted: impl Fn(&[u8]) -> bool) -> io::Result<Option<File>> {
        let mut start = Vec::new();
        match &mut self.bytes {
            Bytes::File(file) => Read::by_ref(file).take(16).read_to_end(&mut start).and_then(|_| file.rewind())?,
            Bytes::Excerpt(bytes) => bytes.take(16).read_to_end(&mut start).map(|_| bytes.position = 0)?,
            Bytes::Pipe { .. } | Bytes::Witnessed(_) => {}
        }
        // A parser's complaint would quote it.
        if start.starts_with(PRIVATE_KEY) {
            return Err(io::Error::other("it is a private key; keep it apart from the logs"));
        }
        let Bytes::File(file) = &self.bytes else { return Ok(None) };
        is_wanted(&start).then(|| file.try_clone()).transpose()
    }

    pub fn rewind(&mut self) -> Result<(), InputError> {
        match &mut self.bytes {
            Bytes::File(file) => file.rewind(),
            Bytes::Excerpt(bytes) => {
                bytes.position = 0;
                Ok(())
            }
            Bytes::Witnessed(Witnessed { pass: None, .. }) => Ok(()),
            Bytes::Witnessed(bytes) => return bytes.end_pass(&self.name),
            Bytes::Pipe { spool: Ok(spool), .. } => spool.rewind(),
            Bytes::Pipe { spool: Err(error), .. } => {
                let cause = format!("must be read again, and the temporary copy needed for that failed: {error}");
                return Err(InputError::whole(&self.name, cause));
            }
        }
        .map_err(|error| InputError::io(&self.name, &error))
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (pipe, spool) = match &mut self.bytes {
            Bytes::File(file) => return file.read(buffer),
            Bytes::Witnessed(bytes) => return bytes.read(buffer),
            Bytes::Excerpt(bytes) => return bytes.read(buffer),
            Bytes::Pipe { pipe, spool } => (pipe, spool),
        };
        let Ok(kept) = spool else { return pipe.read(buffer) };
        let replayed = kept.read(buffer)?;
        if replayed > 0 {
            return Ok(replayed);
        }
        let fresh = pipe.read(buffer)?;
        if let Err(error) = kept.write_all(&buffer[..fresh]) {
            *spool = Err(error);
        }
        Ok(fresh)
    }
}
