//! The file formats that hold records, told apart by their content.

mod cells;
pub mod chunked;
pub mod chunks;
mod csv;
mod document;
mod format;
pub mod guard;
mod header;
mod json;
mod lines;
pub mod logfmt;
mod monpoly;
pub mod parquet;
pub mod partitioned;
mod plain;
mod sheet;
mod sniff;
pub mod sqlite;
mod table;
mod unsupported;

use std::fs::File;
use std::io::{self, BufReader, Seek};

use chunked::Chunked;
use chunks::Chunks;
use encoding_rs::UTF_8;
use format::SIGNATURE_BYTES;
pub(crate) use format::{Format, SQLITE_SIGNATURE};
use header::ExpectedColumns;
pub(crate) use header::HEADER_SEARCH_ROWS;
use lines::Lines;
use sniff::Sample;
use sqlite::Origin;

use crate::InputError;
use crate::bytes::decode::{self, Stream};
use crate::bytes::source::Source;
use crate::bytes::transcode::transcoded;
use crate::context::Context;
use crate::error::Stop;
use crate::mapping::Selection;
use crate::partition::Partition;
use crate::record::Records;

pub(crate) enum Container<'a> {
    /// Native JSON Lines, which several threads can parse at once.
    Native(Chunks<'a>),
    /// So can these, through their mapping.
    Chunked(Chunked<'a>),
    Records(Records<'a>),
}

/// A log's format, and its content: decompressed, and in UTF-8 if it is text.
pub(crate) struct Opened<'a> {
    pub format: Format,
    /// Whether it has nothing but spaces and line breaks.
    pub is_empty: bool,
    pub partition: &'a Partition,
    stream: Stream<'a>,
    /// The file itself, if it is in a binary format and not compressed.
    file: Option<File>,
    origin: Origin,
}

impl<'a> Opened<'a> {
    pub fn new(
        source: &'a mut Source,
        partition: &'a Partition,
        context: &Context<'a>,
    ) -> Result<Opened<'a>, InputError> {
        let open = || {
            let file = source.file_if(|start| Format::from_signature(start).is_some())?;
            let origin = match &file {
                Some(_) if source.size.is_some() => Origin::File(source.path.clone()),
                _ => Origin::Stream,
            };
            let (start, stream) = decode::peek(decode::decompressed(source, context.progress)?, SIGNATURE_BYTES)?;
            if let Some(format) = Format::from_signature(&start) {
                return Ok(Opened { format, is_empty: false, partition, stream, file, origin });
            }
            if let Some(refusal) = unsupported::by_signature(&start) {
                return Err(io::Error::other(refusal));
            }
            let encoding = decode::marked_encoding(&start).or(context.encoding).unwrap_or(UTF_8);
            let mut stream = transcoded(stream, encoding);
            let sample = Sample::read(&mut stream)?;
            if sample.is_tar() {
                return Err(io::Error::other("it is a tar archive; unpack it, and give the folder"));
            }
            if !context.mapping.reads_whole_lines()
                && let Some(refusal) = unsupported::markup(sample.text())
            {
                return Err(io::Error::other(refusal));
            }
            let (format, is_empty) = (sample.format(context.mapping), sample.is_blank());
            Ok(Opened { format, is_empty, partition, stream: sample.followed_by(stream), file: None, origin })
        };
        open().map_err(|error| InputError::io(&context.name, &error))
    }

    /// Whole lines from the middle of a log that is known to be JSON Lines in UTF-8.
    pub fn json_lines(bytes: &'a [u8], partition: &'a Partition) -> Opened<'a> {
        let stream = Box::new(bytes);
        Opened { format: Format::JsonLines, is_empty: false, partition, stream, file: None, origin: Origin::Stream }
    }

    pub fn container(self, context: &'a Context<'a>, chunk_bytes: usize) -> Result<Container<'a>, Stop> {
        let (partition, mapping) = (self.partition, context.mapping);
        let expected = ExpectedColumns { context, partition };
        let refuse = |cause| Err(InputError::whole(&context.name, cause).into());
        // Reading every record in place of those that a query picks would be a silent misreading.
        if matches!(mapping.selection, Some(Selection::Query(_))) && self.format != Format::Sqlite && !self.is_empty {
            return refuse("is not a SQLite database, which `query` needs");
        }
        let cut_at = (context.may_split && !mapping.needs_neighbours()).then_some(chunk_bytes);
        let container = match self.format {
            _ if let Some(line) = &mapping.line => match self.format {
                Format::Plain => plain::container(self.stream, line, expected, cut_at)?,
                _ => return refuse("is not plain text, which `line` needs"),
            },
            Format::JsonLines if mapping.is_native() && !partition.has_values() => {
                Container::Native(Chunks::new(self.stream, chunk_bytes))
            }
            Format::JsonLines if cut_at.is_some() => {
                Container::Chunked(Chunked::json_lines(self.stream, context, chunk_bytes))
            }
            Format::JsonLines | Format::Json => {
                Container::Records(json::records(BufReader::new(self.stream), self.format, partition, context))
            }
            Format::MonPoly if cut_at.is_some() && !mapping.is_native() => {
                Container::Chunked(Chunked::monpoly(self.stream, context, chunk_bytes))
            }
            Format::MonPoly => Container::Records(monpoly::records(Lines::new(self.stream, context), context)?),
            Format::Csv | Format::Plain => csv::container(Lines::new(self.stream, context), expected, cut_at)?,
            Format::Xlsx => Container::Records(sheet::records(self.seekable(context)?, expected)?),
            Format::Parquet => parquet::container(self.seekable(context)?, expected, cut_at)?,
            Format::Sqlite => Container::Records(sqlite::records(self.origin, self.stream, expected)?),
        };
        Ok(match container {
            Container::Records(records) if partition.has_values() => {
                Container::Records(partitioned::records(records, partition, mapping))
            }
            other => other,
        })
    }

    fn seekable(mut self, context: &Context<'_>) -> Result<File, InputError> {
        let no_room = |error| io::Error::other(format!("it needs a temporary copy in TMPDIR, which failed: {error}"));
        let copy = || {
            let mut file = tempfile::tempfile().map_err(no_room)?;
            io::copy(&mut self.stream, &mut file).map(|_| file)
        };
        let file = self.file.map_or_else(copy, Ok).and_then(|mut file| file.rewind().map(|()| file));
        file.map_err(|error| InputError::io(&context.name, &error))
    }
}
