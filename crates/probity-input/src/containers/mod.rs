//! The file formats that hold records, told apart by their content.

pub mod chunks;
pub mod csv;
mod document;
pub mod guard;
mod json;
mod lines;
mod monpoly;
mod parquet;
mod sheet;
mod table;

use std::fs::File;
use std::io::{self, BufReader, Seek};

use chunks::Chunks;
use encoding_rs::UTF_8;
use lines::Lines;

use crate::InputError;
use crate::bytes::decode::{self, Stream};
use crate::bytes::source::Source;
use crate::bytes::transcode::transcoded;
use crate::error::Stop;
use crate::reader::Context;
use crate::record::{Damage, Record};

/// How much of a file is looked at to tell its format.
const SAMPLE_BYTES: u64 = 4 << 10;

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
    stream: Stream<'a>,
    /// The file itself, if it is an uncompressed workbook or Parquet file.
    file: Option<File>,
}

impl<'a> Opened<'a> {
    pub fn new(source: &'a mut Source, context: &Context<'a>) -> Result<Opened<'a>, InputError> {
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
                    let (sample, stream) = decode::peek(transcoded(stream, encoding), SAMPLE_BYTES)?;
                    if sample.get(257..262) == Some(b"ustar") && sample.contains(&0) {
                        return Err(io::Error::other("it is a tar archive; unpack it, and give the folder"));
                    }
                    return Ok(Opened {
                        format: text_format(&String::from_utf8_lossy(&sample), context),
                        stream,
                        file: None,
                    });
                }
            };
            Ok(Opened { format, stream, file })
        };
        open().map_err(|error| InputError::io(&context.name, &error))
    }

    /// Whole lines from the middle of a log that is known to be JSON Lines in UTF-8.
    pub fn json_lines(bytes: &'a [u8]) -> Opened<'a> {
        Opened { format: Format::JsonLines, stream: Box::new(bytes), file: None }
    }

    pub fn container(self, context: &'a Context<'a>, chunk_bytes: usize) -> Result<Container<'a>, Stop> {
        Ok(Container::Records(match self.format {
            Format::JsonLines if context.mapping.is_native() => {
                return Ok(Container::Native(Chunks::new(self.stream, chunk_bytes)));
            }
            Format::JsonLines | Format::Json => json::records(BufReader::new(self.stream), self.format, context),
            Format::MonPoly => monpoly::records(Lines::new(self.stream, context), context)?,
            Format::Csv => csv::records(Lines::new(self.stream, context), context)?,
            Format::Xlsx => sheet::records(self.seekable(context)?, context)?,
            Format::Parquet => parquet::records(self.seekable(context)?, context)?,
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

fn text_format(sample: &str, context: &Context<'_>) -> Format {
    let mut lines =
        sample.trim_start_matches('\u{feff}').split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
    let (first, second) = (lines.next().unwrap_or("{}"), lines.next());
    let compact: String = first.chars().filter(|c| !c.is_whitespace()).collect();
    match compact.as_bytes() {
        [b'[', b'{' | b']', ..] | [b'['] => Format::Json,
        [b'{', ..] => {
            // Unless a list is open, a second record means that the first is only cut short.
            let goes_on =
                |next: &str| first.ends_with(['{', ',', ':']) && !next.starts_with("{\"") || first.ends_with('[');
            let opens_list = compact.contains("\":[{") && first.ends_with(',');
            let spans_lines = second.is_some_and(|next| goes_on(next) || opens_list || next.starts_with(['"', '}']));
            let wraps_events = compact.contains("\":[{") && context.mapping.is_native();
            let is_one_line = second.is_none() && (wraps_events || !context.mapping.records.is_empty());
            let has_only_cr = sample.contains('\r') && !sample.contains('\n');
            if spans_lines || is_one_line || has_only_cr { Format::Json } else { Format::JsonLines }
        }
        _ => {
            match [first].into_iter().chain(second).chain(lines).find(|line| !line.starts_with('#')).map(str::as_bytes)
            {
                Some([b'@', b'0'..=b'9' | b' ', ..]) => Format::MonPoly,
                // A log whose first line is damaged should be refused for that, not as a table.
                _ if second.is_some_and(|line| line.starts_with("{\"")) => Format::JsonLines,
                _ => Format::Csv,
            }
        }
    }
}
