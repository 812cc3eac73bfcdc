//! The file formats that hold records, told apart by their content.

pub mod chunks;
pub mod csv;
mod document;
pub mod guard;
mod header;
mod json;
mod lines;
mod monpoly;
pub mod parquet;
mod partitioned;
mod sheet;
mod sniff;
mod table;

use std::fs::File;
use std::io::{self, BufReader, Seek};

use chunks::Chunks;
use encoding_rs::UTF_8;
use header::Expected;
use lines::Lines;
use sniff::Sample;

use crate::InputError;
use crate::bytes::decode::{self, Stream};
use crate::bytes::source::Source;
use crate::bytes::transcode::transcoded;
use crate::error::Stop;
use crate::folders::partition::Partition;
use crate::reader::Context;
use crate::record::{Damage, Record};

/// A record or why it cannot be read, and the line, row or number that findings cite for it.
pub(crate) type Entry = (u64, Result<Record, Damage>);
pub(crate) type Records<'a> = Box<dyn Iterator<Item = Result<Entry, Stop>> + Send + 'a>;

pub(crate) enum Container<'a> {
    /// Native JSON Lines, which several threads can parse at once.
    Native(Chunks<'a>),
    Records(Records<'a>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    JsonLines,
    Json,
    MonPoly,
    Csv,
    Xlsx,
    Parquet,
}

/// A log's format, and its content: decompressed, and in UTF-8 if it is text.
pub(crate) struct Opened<'a> {
    pub format: Format,
    /// Whether it has nothing but spaces and line breaks.
    pub is_empty: bool,
    partition: &'a Partition,
    stream: Stream<'a>,
    /// The file itself, if it is an uncompressed workbook or Parquet file.
    file: Option<File>,
}

impl<'a> Opened<'a> {
    pub fn new(
        source: &'a mut Source,
        partition: &'a Partition,
        context: &Context<'a>,
    ) -> Result<Opened<'a>, InputError> {
        let open = || {
            let file = source.binary_file()?;
            let (start, stream) = decode::peek(decode::decompressed(source, context.progress)?, 8)?;
            let format = match start[..] {
                [b'P', b'K', 3, 4, ..] => Format::Xlsx,
                [b'P', b'A', b'R', b'1', ..] => Format::Parquet,
                [0xd0, 0xcf, 0x11, 0xe0, ..] => {
                    return Err(io::Error::other("it is an old or encrypted workbook; save it as xlsx or CSV"));
                }
                [b'B', b'Z', b'h', b'1'..=b'9', b'1', ..]
                | [0xfd, b'7', b'z', b'X', ..]
                | [b'7', b'z', 0xbc, 0xaf, ..]
                | [4, 0x22, 0x4d, 0x18, ..]
                | [0x1f, 0x8b, ..]
                | [0x28, 0xb5, 0x2f, 0xfd, ..] => {
                    return Err(io::Error::other("only one layer of gzip or Zstandard is undone; decompress it first"));
                }
                [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
                    return Err(io::Error::other("it is UTF-32; save it as UTF-8"));
                }
                _ => {
                    let encoding = decode::marked_encoding(&start).or(context.encoding).unwrap_or(UTF_8);
                    let mut stream = transcoded(stream, encoding);
                    let sample = Sample::read(&mut stream)?;
                    if sample.is_tar() {
                        return Err(io::Error::other("it is a tar archive; unpack it, and give the folder"));
                    }
                    let (format, is_empty) = (sample.format(context.mapping), sample.is_blank());
                    return Ok(Opened { format, is_empty, partition, stream: sample.followed_by(stream), file: None });
                }
            };
            Ok(Opened { format, is_empty: false, partition, stream, file })
        };
        open().map_err(|error| InputError::io(&context.name, &error))
    }

    /// Whole lines from the middle of a log that is known to be JSON Lines in UTF-8.
    pub fn json_lines(bytes: &'a [u8], partition: &'a Partition) -> Opened<'a> {
        Opened { format: Format::JsonLines, is_empty: false, partition, stream: Box::new(bytes), file: None }
    }

    pub fn container(self, context: &'a Context<'a>, chunk_bytes: usize) -> Result<Container<'a>, Stop> {
        let (partition, mapping) = (self.partition, context.mapping);
        let expected = Expected { context, partition };
        let records = match self.format {
            Format::JsonLines if mapping.is_native() && !partition.has_values() => {
                return Ok(Container::Native(Chunks::new(self.stream, chunk_bytes)));
            }
            Format::JsonLines | Format::Json => {
                json::records(BufReader::new(self.stream), self.format, partition, context)
            }
            Format::MonPoly => monpoly::records(Lines::new(self.stream, context), context)?,
            Format::Csv => csv::records(Lines::new(self.stream, context), expected)?,
            Format::Xlsx => sheet::records(self.seekable(context)?, expected)?,
            Format::Parquet => parquet::records(self.seekable(context)?, expected)?,
        };
        Ok(Container::Records(if partition.has_values() {
            partitioned::records(records, partition, mapping)
        } else {
            records
        }))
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
