//! Reads one log, or some lines of one, apart from the others. A cluster puts the events in order later.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;
use std::sync::Arc;

use encoding_rs::UTF_8;
use probity_model::Batch;
use probity_model::intake::Notes;

use crate::bytes::decode;
use crate::bytes::source::{Source, Witness};
use crate::containers::parquet::{self, ParquetPart};
use crate::containers::{Format, Opened};
use crate::context::Context;
use crate::error::Stop;
use crate::log::Log;
use crate::partition::Partition;
use crate::reader::{Parsed, Reader};
use crate::{InputError, MAX_LINE_BYTES, Mapping, Settings, survey};

const CHUNK_BYTES: usize = 1 << 20;
const LACKS_DATE_ORDER: &str =
    "has dates that could be day first or month first, and is read in parts; pass --date-order dmy or mdy";
const SQLITE_ON_CLUSTER: &str =
    "is a SQLite database, which is not read on Spark; export its table as CSV or Parquet, or use `probity check`";

/// One log whose bytes someone else fetches.
pub struct FetchedLog<'a> {
    pub name: &'a str,
    /// Its [`probity_model::Mark::source`].
    pub index: u32,
    pub mapping: &'a Arc<Mapping>,
    pub settings: &'a Settings,
}

impl FetchedLog<'_> {
    /// Whether a log that starts with `head` is JSON Lines in UTF-8 with no mark, plain or under a `.gz` name.
    /// Its lines must also mean the same without its name, which they do not if its folders give them fields.
    pub fn has_separable_lines(&self, head: &[u8]) -> bool {
        let Some(partition) = self.partition().ok().filter(|partition| !partition.has_values()) else { return false };
        let mut start = [0; 8];
        let is_plain = decode::decompressed(head, &()).and_then(|mut text| text.read_exact(&mut start)).is_ok()
            && if self.name.ends_with(".gz") { head.starts_with(b"\x1f\x8b") } else { head.starts_with(&start) }
            && decode::marked_encoding(&start).is_none();
        let source = Source::from_pipe(self.name.as_ref(), Box::new(Cursor::new(head.to_vec()).chain(UnfetchedRest)));
        is_plain
            && !self.mapping.needs_neighbours()
            && Log::new(source, self.mapping, partition).open(self.index, self.settings, &()).is_ok_and(
                |(context, opened)| {
                    opened.format == Format::JsonLines && context.encoding.is_none_or(|encoding| encoding == UTF_8)
                },
            )
    }

    /// The parts of a Parquet file whose bytes from `footer_start` on are `footer`. None if it must be read whole.
    pub fn parquet_parts(&self, footer: &[u8], footer_start: u64, least_bytes: u64) -> Option<Vec<ParquetPart>> {
        let context = Context::new(self.name, self.index, self.mapping, self.settings, &());
        parquet::parts(footer, footer_start, least_bytes, &context).filter(|_| !self.mapping.needs_neighbours())
    }

    /// Refuses a log whose name leaves out a folder that is in its `real_path` and gives it a field.
    pub fn check_folders(&self, real_path: &Path) -> Result<(), InputError> {
        let named = self.partition()?;
        let real = Partition::of(real_path, self.mapping).map_err(|cause| InputError::whole(self.name, cause))?;
        match real.fields.iter().find(|(key, _)| named.value(key).is_none()) {
            Some((key, _)) => Err(InputError::whole(
                self.name,
                format!(
                    "lies in a folder `{key}=` that this path does not show; give Spark its whole path, with no link"
                ),
            )),
            None => Ok(()),
        }
    }

    fn partition(&self) -> Result<Partition, InputError> {
        Partition::of(Path::new(self.name), self.mapping).map_err(|cause| InputError::whole(self.name, cause))
    }

    /// Reads whole lines of such a log, which are numbered from 1.
    pub fn read_lines(&self, lines: &[u8], take: impl FnMut(&Batch, Notes)) -> Result<(), InputError> {
        // Nothing can be read again here, and of JSON Lines only a very long line would call for that.
        let may_split =
            lines.len() <= MAX_LINE_BYTES || lines.split(|&byte| byte == b'\n').all(|line| line.len() < MAX_LINE_BYTES);
        let context = Context { may_split, ..Context::new(self.name, self.index, self.mapping, self.settings, &()) };
        let chunk_bytes = (lines.len() + 1).clamp(8 << 10, CHUNK_BYTES);
        scan(&context, Opened::json_lines(lines, &Partition::default()), chunk_bytes, take).map_err(|stop| match stop {
            Stop::Failed(error) => error,
            _ => InputError::whole(self.name, LACKS_DATE_ORDER),
        })
    }

    /// Reads a log in any format into a consumer from `start`, and returns that with the warnings.
    /// With a `part`, the file need have only that, its signature and its footer. The rows are then numbered from 1.
    pub fn read_file<C>(
        &self,
        file: File,
        part: Option<&ParquetPart>,
        witness: Option<Box<dyn Witness>>,
        mut start: impl FnMut() -> C,
        mut take: impl FnMut(&mut C, &Batch, Notes),
    ) -> Result<(C, Vec<String>), InputError> {
        let source = witness.into_iter().try_fold(Source::from_file(self.name, file), Source::witnessed_by)?;
        let mut log = Log::new(source, self.mapping, self.partition()?);
        loop {
            let mut consumer = start();
            let read = log.open_for_events(self.index, self.settings, &()).map_err(Stop::Failed).and_then(
                |(context, opened)| {
                    if opened.format == Format::Sqlite {
                        return Err(InputError::whole(self.name, SQLITE_ON_CLUSTER).into());
                    }
                    let context = Context { row_groups: part.map(|part| part.groups.clone()), ..context };
                    scan(&context, opened, CHUNK_BYTES, |batch, notes| take(&mut consumer, batch, notes))?;
                    Ok(context.warnings.into_inner().unwrap_or_default())
                },
            );
            // A witness's refusal comes first: tampering is the likely cause of any other fault.
            log.source.end_pass()?;
            match read {
                Ok(warnings) => return Ok((consumer, warnings)),
                Err(Stop::Failed(error)) => return Err(error),
                Err(Stop::CannotSplit(_)) => log.may_split = false,
                Err(_) if part.is_some() => return Err(InputError::whole(self.name, LACKS_DATE_ORDER)),
                Err(_) => survey::survey(&mut log, self.index, true, self.settings)?,
            }
            log.source.end_pass()?;
        }
    }
}

/// What follows a log's head. Taking it for the end could give another format than the whole log has.
struct UnfetchedRest;

impl Read for UnfetchedRest {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::ErrorKind::UnexpectedEof.into())
    }
}

fn scan(
    context: &Context<'_>,
    opened: Opened<'_>,
    chunk_bytes: usize,
    mut take: impl FnMut(&Batch, Notes),
) -> Result<(), Stop> {
    let mut reader = Reader::new(opened.container(context, chunk_bytes)?, context, chunk_bytes);
    let mut spare = Batch::default();
    while let Some(stretch) = reader.next(spare)? {
        let Parsed { batch, notes } = context.parse(stretch)?;
        take(&batch, notes);
        spare = batch;
    }
    Ok(())
}
