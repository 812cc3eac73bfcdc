//! What a file holds at one moment, unpacked.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

use encoding_rs::{UTF_16BE, UTF_16LE};

use super::ExcerptBytes;
use crate::bytes::decode;
use crate::bytes::source::Source;
use crate::containers::{Format, Opened};
use crate::context::Context;
use crate::partition::Partition;
use crate::{InputError, Mapping, Settings};

/// So much of the start is kept at hand, since it is compared with every log that is known.
pub(super) const START_BYTES: u64 = 4 << 10;

pub struct Content {
    /// If the file was packed, this is a temporary one with no name.
    pub(super) file: File,
    pub length: u64,
    pub was_packed: bool,
    start: Vec<u8>,
}

/// Where a log may be cut.
#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    /// Nowhere. It is read once, when it is complete.
    Whole,
    Growing {
        /// Whether a line break between quotes is inside a record.
        has_quotes: bool,
        /// Whether a record's meaning may depend on others, so that each piece is read with all that came before it.
        is_read_again: bool,
    },
}

impl Content {
    /// It fails on a packed file that is not complete.
    pub fn of(file: File) -> io::Result<Content> {
        let content = Content::as_it_is(file)?;
        if !decode::is_packed(&content.start) {
            return Ok(content);
        }
        let mut unpacked = tempfile::tempfile()?;
        (&content.file).rewind()?;
        io::copy(&mut decode::decompressed(&content.file, &())?, &mut unpacked)?;
        Ok(Content { was_packed: true, ..Content::as_it_is(unpacked)? })
    }

    fn as_it_is(file: File) -> io::Result<Content> {
        let mut content = Content { length: file.metadata()?.len(), file, was_packed: false, start: Vec::new() };
        content.start = content.bytes(0..content.length.min(START_BYTES))?.into_owned();
        Ok(content)
    }

    /// The same file as it is now.
    pub fn again(&self) -> io::Result<Content> {
        Content::as_it_is(self.file.try_clone()?)
    }

    pub fn bytes(&self, range: Range<u64>) -> io::Result<Cow<'_, [u8]>> {
        if let Some(known) = self.start.get(range.start as usize..range.end as usize) {
            return Ok(known.into());
        }
        let (mut file, mut bytes) = (&self.file, vec![0; (range.end - range.start) as usize]);
        file.seek(SeekFrom::Start(range.start))?;
        file.read_exact(&mut bytes)?;
        Ok(bytes.into())
    }

    /// `path` is what errors call it.
    pub fn layout(&self, path: &Path, mapping: &Mapping, settings: &Settings) -> Result<Layout, InputError> {
        let name = path.to_string_lossy();
        let bytes = ExcerptBytes::new(self, 0, 0..self.length).map_err(|error| InputError::io(&name, &error))?;
        let context = Context::new(&name, 0, mapping, settings, &());
        let format = Opened::new(&mut Source::from_excerpt(path, bytes), &Partition::default(), &context)?.format;
        let encoding = decode::marked_encoding(&self.start).or(context.encoding);
        let is_wide = encoding.is_some_and(|encoding| [UTF_16LE, UTF_16BE].contains(&encoding));
        Ok(match format {
            Format::Json | Format::Xlsx | Format::Parquet | Format::Sqlite => Layout::Whole,
            // An export that was taken at one time does not grow.
            _ if is_wide || mapping.taken.is_some() => Layout::Whole,
            Format::JsonLines | Format::MonPoly | Format::Csv | Format::Plain => Layout::Growing {
                has_quotes: format == Format::Csv && !mapping.reads_whole_lines(),
                is_read_again: format == Format::MonPoly || mapping.needs_neighbours(),
            },
        })
    }
}
