//! One log to batches of events.

use std::sync::atomic::Ordering::Relaxed;

use probity_model::intake::{Notes, Unreadable};
use probity_model::{Batch, Mark, Time};
use xxhash_rust::xxh3::xxh3_64;

use crate::InputError;
use crate::containers::chunked::Undecoded;
use crate::containers::chunks::Chunk;
use crate::containers::{Container, partitioned};
use crate::context::Context;
use crate::dates;
use crate::error::Stop;
use crate::limits::{LINE_TOO_LONG, MAX_LINE_BYTES};
use crate::mapping::{Fault, Item, Output, Queue};
use crate::native::{quick, strict};
use crate::record::Records;
use crate::rfc3339::Rfc3339;

/// The events of a stretch of one log, in order of time, and what else there was to say of it.
#[derive(Default)]
pub(crate) struct Parsed {
    pub batch: Batch,
    pub notes: Notes,
}

/// A stretch of one log that has been read, but perhaps not yet parsed.
pub(crate) enum Stretch<'a> {
    Lines(Chunk, Batch),
    Undecoded(Undecoded<'a>, Batch),
    Parsed(Parsed),
}

pub(crate) struct Reader<'a> {
    container: Container<'a>,
    context: &'a Context<'a>,
    queue: Queue<'a>,
    /// The next event's place. Several events can come from one line.
    mark: Mark,
    batch_size: usize,
}

impl<'a> Reader<'a> {
    pub fn new(container: Container<'a>, context: &'a Context<'a>, chunk_bytes: usize) -> Reader<'a> {
        let queue = Queue::new(context.mapping);
        Reader { container, context, queue, mark: context.mark(0), batch_size: chunk_bytes / 256 }
    }

    /// The part of the work that must be done in order. It reuses the memory of `spare`.
    pub fn next(&mut self, mut spare: Batch) -> Result<Option<Stretch<'a>>, Stop> {
        let records = match &mut self.container {
            Container::Native(chunks) => {
                let bytes = spare.reset(self.context.settings.names_ignored_fields);
                let chunk = chunks.next(bytes).map_err(|error| InputError::io(&self.context.name, &error))?;
                return Ok(chunk.map(|chunk| Stretch::Lines(chunk, spare)));
            }
            Container::Chunked(chunked) => {
                let buffer = spare.reset(false);
                let Some(top) = chunked.top.take() else {
                    return Ok(chunked.next(self.context, buffer)?.map(|chunk| Stretch::Undecoded(chunk, spare)));
                };
                let mut parsed = Parsed { batch: spare, ..Parsed::default() };
                self.context.map_all(top, &mut parsed)?;
                return Ok(Some(Stretch::Parsed(parsed)));
            }
            Container::Records(records) => records,
        };
        spare.reset(self.context.settings.names_ignored_fields);
        let (mut parsed, mut count) = (Parsed { batch: spare, ..Parsed::default() }, 0);
        while count < self.batch_size
            && parsed.batch.text().len() < MAX_LINE_BYTES
            && self.context.map_next(records, &mut self.queue, &mut self.mark, &mut parsed)?
        {
            count += 1;
        }
        Ok((count > 0).then_some(Stretch::Parsed(parsed)))
    }
}

impl Context<'_> {
    pub fn mark(&self, line: u64) -> Mark {
        Mark { time: Time::MIN, source: self.index, line, part: 0 }
    }

    /// The part of the work that any thread can do.
    pub fn parse(&self, stretch: Stretch<'_>) -> Result<Parsed, Stop> {
        let mut parsed = match stretch {
            Stretch::Lines(chunk, batch) => self.parse_lines(chunk, batch)?,
            Stretch::Undecoded(chunk, batch) => {
                let mut parsed = Parsed { batch, ..Parsed::default() };
                chunk.decode(self, &mut parsed)?;
                parsed
            }
            Stretch::Parsed(parsed) => parsed,
        };
        if let Some(identities) = &self.settings.identities {
            parsed.batch.identify(identities);
        }
        parsed.batch.sort();
        Ok(parsed)
    }

    fn parse_lines(&self, Chunk { bytes, first_line }: Chunk, batch: Batch) -> Result<Parsed, Stop> {
        let (mut parsed, length) = (Parsed { batch, ..Parsed::default() }, bytes.len());
        let bytes = match String::from_utf8(bytes) {
            Ok(text) if !self.settings.names_ignored_fields => text,
            other => {
                let bytes = other.map_or_else(|error| error.into_bytes(), String::into_bytes);
                for (bytes, line) in bytes.split(|&byte| byte == b'\n').zip(first_line..) {
                    self.parse_strictly(bytes, line, &mut parsed)?;
                }
                return Ok(parsed);
            }
        };
        parsed.batch.adopt(bytes);
        let (mut scanned, mut start, mut line) =
            (quick::Line::of(parsed.batch.text(), &self.mapping.events), 0, first_line);
        let mut clock = Rfc3339::default();
        while start < length {
            start = match self.parse_quickly(&mut scanned, &mut clock, start..length, line, &mut parsed.batch) {
                Some(next) => next,
                None => {
                    let rest = &parsed.batch.text().as_bytes()[start..length];
                    let bytes = rest[..memchr::memchr(b'\n', rest).unwrap_or(rest.len())].to_vec();
                    self.parse_strictly(&bytes, line, &mut parsed)?;
                    start + bytes.len() + 1
                }
            };
            line += 1;
        }
        Ok(parsed)
    }

    #[inline(always)]
    fn parse_quickly(
        &self,
        scanned: &mut quick::Line,
        clock: &mut Rfc3339,
        rest: std::ops::Range<usize>,
        line: u64,
        batch: &mut Batch,
    ) -> Option<usize> {
        let text = &batch.text()[..rest.end];
        let (kind, next) = scanned.scan(text, rest.start).filter(|(_, next)| next - rest.start <= MAX_LINE_BYTES)?;
        match clock.read(&text.as_bytes()[scanned.time.clone()]) {
            Some(time) => batch.add(&scanned.values, kind, Mark { time, ..self.mark(line) }).ok()?,
            None => {
                let reading = self.dates.read(&text[scanned.time.clone()]).ok()?;
                batch.add(&scanned.values, kind, Mark { time: reading.time, ..self.mark(line) }).ok()?;
                dates::qualify(batch, reading);
            }
        }
        Some(next)
    }

    fn parse_strictly(&self, bytes: &[u8], line: u64, parsed: &mut Parsed) -> Result<(), Stop> {
        // The end of such a line may not have been read, so it cannot be skipped.
        if bytes.len() > MAX_LINE_BYTES {
            return Err(InputError::at(&self.name, line, LINE_TOO_LONG).into());
        }
        let read = strict::parse(bytes, self.mark(line), &self.dates, &self.mapping.events, &mut parsed.batch);
        read.or_else(|cause| self.reject(self.mark(line), cause.into(), bytes, &mut parsed.notes))
    }

    /// Gives records that were cut into chunks the fields that they have from their folders.
    pub fn with_folders<'r>(&'r self, records: Records<'r>) -> Records<'r> {
        match self.partition {
            Some(partition) => partitioned::records(records, partition, self.mapping),
            None => records,
        }
    }

    /// For records that start on a line of their own, and need no others.
    pub fn map_all(&self, records: Records<'_>, parsed: &mut Parsed) -> Result<(), Stop> {
        self.map_from(&mut self.mark(0), records, parsed)
    }

    /// For records that need no others. `mark` is the place of the next event, if the first is on its line.
    pub fn map_from(&self, mark: &mut Mark, records: Records<'_>, parsed: &mut Parsed) -> Result<(), Stop> {
        let (mut records, mut queue) = (self.with_folders(records), Queue::new(self.mapping));
        while self.map_next(&mut records, &mut queue, mark, parsed)? {}
        Ok(())
    }

    /// Maps one record, and returns false if none was left.
    fn map_next(
        &self,
        records: &mut Records<'_>,
        queue: &mut Queue<'_>,
        mark: &mut Mark,
        parsed: &mut Parsed,
    ) -> Result<bool, Stop> {
        let Some((line, item)) = queue.next(records)? else { return Ok(false) };
        if line != mark.line {
            *mark = self.mark(line);
        }
        let before = parsed.batch.len();
        let mapped = match item {
            Item::Input(input) => {
                let output = Output { batch: &mut parsed.batch, mark, dates: &self.dates, times: None };
                let mapped = self.mapping.apply(&input, output);
                queue.note_mapped(&input);
                mapped.map_err(|fault| (fault, input.record.into_content()))
            }
            Item::Native(bytes) => strict::parse(&bytes, *mark, &self.dates, &self.mapping.events, &mut parsed.batch)
                .map_err(|cause| (cause.into(), bytes)),
            Item::Faulty(fault, content) => Err((fault, content)),
        };
        match mapped {
            Ok(()) if parsed.batch.len() == before => parsed.notes.skipped += 1,
            Ok(()) => {}
            Err((fault, content)) => self.reject(*mark, fault, &content, &mut parsed.notes)?,
        }
        mark.part += 1;
        Ok(true)
    }

    fn reject(&self, mark: Mark, fault: Fault, content: &[u8], notes: &mut Notes) -> Result<(), Stop> {
        let (cause, is_fatal) = match fault {
            _ if !self.has_sought_order && self.dates.lacks_order.load(Relaxed) => {
                return Err(Stop::NeedsSurvey(self.index));
            }
            Fault::Unreadable(cause) => (cause, !self.settings.skips_invalid),
            Fault::Unusable(cause) => (cause, false),
        };
        if is_fatal {
            return Err(InputError::at(&self.name, mark.line, cause).into());
        }
        notes.unreadable.push(Unreadable { mark, cause, fingerprint: xxh3_64(content.trim_ascii()) });
        Ok(())
    }
}
