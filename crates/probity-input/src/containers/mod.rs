//! The file formats that hold records, told apart by their content.

pub mod chunks;
pub mod csv;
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
use crate::error::Stop;
use crate::reader::Context;
use crate::record::Record;

/// How much of a file is looked at to tell its format.
const SAMPLE_BYTES: u64 = 4 << 10;

/// A record or why it cannot be read, and the line, row or number that findings cite for it.
pub(crate) type Entry = (u64, Result<Record, String>);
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
                _ => {
                    let encoding = decode::marked_encoding(&start).or(context.encoding).unwrap_or(UTF_8);
                    let (sample, stream) = decode::peek(decode::transcoded(stream, encoding), SAMPLE_BYTES)?;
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
        let copy = || tempfile::tempfile().and_then(|mut file| io::copy(&mut self.stream, &mut file).map(|_| file));
        let file = self.file.map_or_else(copy, Ok).and_then(|mut file| file.rewind().map(|()| file));
        file.map_err(|error| InputError::io(&context.name, &error))
    }
}

fn text_format(sample: &str, context: &Context<'_>) -> Format {
    let mut lines =
        sample.trim_start_matches('\u{feff}').split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
    let (first, second) = (lines.next().unwrap_or("{}"), lines.next());
    let compact: String = first.chars().filter(|c| !c.is_whitespace()).take(200).collect();
    match compact.as_bytes() {
        [b'[', b'{' | b']', ..] | [b'['] => Format::Json,
        [b'{', ..] => {
            let spans_lines = first.ends_with(['{', '[', ',', ':']) && second.is_some()
                || second.is_some_and(|next| next.starts_with(['"', '}']));
            let wraps_events = compact.split_once("\":").is_some_and(|(_, value)| value.starts_with("[{"))
                && context.mapping.is_native();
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
