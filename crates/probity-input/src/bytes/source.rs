//! A log's bytes, which can be read a second time even when they come from a pipe.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;

use tempfile::SpooledTempFile;

use crate::InputError;

/// A pipe's first bytes are kept in memory, and the rest in a file that has no name.
const SPOOL_IN_MEMORY: usize = 16 << 20;

pub(crate) struct Source {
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
}

impl Source {
    /// Opens a file, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Source, InputError> {
        let name = path.to_string_lossy().into_owned();
        if name == "-" {
            return Ok(Source::from_pipe(name, Box::new(io::stdin())));
        }
        let opened = File::open(path).and_then(|file| Ok((file.metadata()?, file)));
        match opened.map_err(|error| InputError::io(&name, &error))? {
            (about, file) if about.is_file() => Ok(Source { name, size: Some(about.len()), bytes: Bytes::File(file) }),
            (_, pipe) => Ok(Source::from_pipe(name, Box::new(pipe))),
        }
    }

    fn from_pipe(name: String, pipe: Box<dyn Read + Send>) -> Source {
        Source { name, size: None, bytes: Bytes::Pipe { pipe, spool: Ok(SpooledTempFile::new(SPOOL_IN_MEMORY)) } }
    }

    /// Another handle on the file, if it is one that is read by seeking: a workbook, or Parquet.
    pub fn binary_file(&mut self) -> io::Result<Option<File>> {
        let Bytes::File(file) = &mut self.bytes else { return Ok(None) };
        let mut start = Vec::new();
        Read::by_ref(file).take(4).read_to_end(&mut start).and_then(|_| file.rewind())?;
        matches!(&start[..], b"PK\x03\x04" | b"PAR1").then(|| file.try_clone()).transpose()
    }

    pub fn rewind(&mut self) -> Result<(), InputError> {
        match &mut self.bytes {
            Bytes::File(file) => file.rewind(),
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
