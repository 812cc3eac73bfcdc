//! On the executors: pieces of logs to blocks of events, and a summary of each piece.
//!
//! A fault in a log goes into the summary. It does not fail the task, which a retry would not mend.

use std::io::{self, Read, Seek, Write};

use probity_audit::PromiseRouter;
use probity_input::{InputError, Readers};
use probity_model::intake::{Notes, Unreadable};
use probity_model::{Batch, Field, Kind, Mark, Time};
use probity_run::{is_for_every_group, provenance};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::error::{Error, Result, ensure};
use crate::job::Job;
use crate::rows::{EventCodec, damaged};
use crate::transfer::ReceivedFile;
use crate::wire::{self, Frames, Tag, send, send_message, unexpected};

/// Spark hands on 10,000 blocks at a time.
const BLOCK_BYTES: usize = 4 << 10;
const NO_SUBJECT: &str = "has no `subject`, so Spark cannot tell whose it is; \
    log `subject` beside every `ref`, or run `probity check` on one machine";

const NO_TYPE: &str = "reads, and Spark judges that promise apart from the data; \
    log `type` beside every `ref`, or run `probity check` on one machine";

/// A whole file, the lines of one that start in some range of its bytes, or some row groups of one.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Piece {
    pub source: u32,
    pub start: u64,
}

/// Its lines are counted from the start of the piece.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Summary {
    pub piece: Piece,
    pub lines: u64,
    pub bytes: u64,
    pub is_whole: bool,
    /// Of the blocks, to tell whether a retry read the same.
    pub digest: u64,
    pub events: u64,
    /// These five leave out the events after `--as-of`.
    pub earliest: Option<Time>,
    pub latest: Option<Time>,
    /// How many events go to every shard.
    pub broadcasts: u64,
    /// How many go to some promise group.
    pub promise_events: u64,
    pub has_inventory: bool,
    pub skipped: u64,
    pub unreadable: u64,
    pub first_unreadable: Option<Unreadable>,
    pub warnings: Vec<String>,
    /// The log, perhaps the line, and the cause.
    pub fault: Option<(u32, Option<u64>, String)>,
}

/// One piece, on its way out.
struct Packer<'a, W> {
    job: &'a Job,
    codec: EventCodec,
    /// It is asked only whether an event goes to any promise group.
    promises: PromiseRouter,
    out: W,
    summary: Summary,
    events: Vec<u8>,
    unreadable: Vec<Unreadable>,
    /// The reader's callbacks cannot fail, so a failure waits here.
    failure: Option<Error>,
}

impl<'a, W: Write> Packer<'a, W> {
    fn new(job: &'a Job, piece: Piece, out: W) -> Packer<'a, W> {
        let summary = Summary { piece, ..Summary::default() };
        let (codec, promises) = (job.codec(), PromiseRouter::new(&job.plan.policy.parsed, 1, false));
        Packer { job, codec, promises, out, summary, events: Vec::new(), unreadable: Vec::new(), failure: None }
    }

    fn add(&mut self, batch: &Batch, notes: Notes, place: impl Fn(Mark) -> Mark) {
        for event in batch.iter() {
            let mark = place(event.mark);
            self.make_room();
            self.codec.put(&mut self.events, mark, &event);
            if self.job.ignores(mark.time) {
                continue;
            }
            self.summary.earliest = self.summary.earliest.into_iter().chain([mark.time]).min();
            self.summary.promise_events += u64::from(self.promises.first_group_of(&event).is_some());
            self.summary.latest = self.summary.latest.max(Some(mark.time));
            self.summary.has_inventory |= event.kind == Kind::Present;
            if is_for_every_group(&event) {
                self.summary.broadcasts += 1;
            } else if !event.has(Field::Subject) && event.has(Field::Ref) {
                self.refuse(mark.source, Some(mark.line), || format!("this `{}` {NO_SUBJECT}", event.kind.name()));
            } else if let Some(rule) = self.promises.obstacle(&event) {
                self.refuse(mark.source, Some(mark.line), || {
                    format!("this `{}` has no `type`, which [{rule}] {NO_TYPE}", event.kind.name())
                });
            }
        }
        self.summary.events += batch.len() as u64;
        self.summary.skipped += notes.skipped;
        for record in notes.unreadable {
            self.make_room();
            self.unreadable.push(Unreadable { mark: place(record.mark), ..record });
        }
    }

    fn make_room(&mut self) {
        if self.events.len() + 200 * self.unreadable.len() >= BLOCK_BYTES {
            self.failure = self.flush().err().or(self.failure.take());
        }
    }

    /// Keeps the earliest fault.
    fn refuse(&mut self, source: u32, line: Option<u64>, cause: impl FnOnce() -> String) {
        if self.summary.fault.as_ref().is_none_or(|fault| (source, line) < (fault.0, fault.1)) {
            self.summary.fault = Some((source, line, cause()));
        }
    }

    fn flush(&mut self) -> Result<()> {
        let (events, unreadable) = (std::mem::take(&mut self.events), std::mem::take(&mut self.unreadable));
        let mut block = postcard::to_stdvec(&(self.summary.piece, &unreadable))?;
        block.extend(events);
        self.summary.digest = xxh3_64_with_seed(&block, self.summary.digest);
        self.summary.unreadable += unreadable.len() as u64;
        self.summary.first_unreadable = self.summary.first_unreadable.take().or(unreadable.into_iter().next());
        if self.summary.fault.is_none() { send(&mut self.out, Tag::Block, &block) } else { Ok(()) }
    }

    fn finish(mut self) -> Result<W> {
        self.failure.take().map_or_else(|| self.flush(), Err)?;
        send_message(&mut self.out, Tag::Summary, &self.summary).map(|()| self.out)
    }

    /// With `places`, each line has its own log and number. Otherwise it follows the last.
    fn add_lines(&mut self, readers: &Readers, lines: &[u8], places: &[[u8; 8]]) -> Result<()> {
        let (count, source) = (memchr::memchr_iter(b'\n', lines).count(), self.summary.piece.source);
        ensure(places.is_empty() || places.len() == 2 * count, "rows and their places are out of step")?;
        let (before, number) = (self.summary.lines, |index: u64| u64::from_le_bytes(places[index as usize]));
        let place = |line: u64| match places {
            [] => (source, before + line),
            _ => (number(line - 1) as u32, number(count as u64 + line - 1)),
        };
        self.summary.lines += if places.is_empty() { count as u64 } else { 0 };
        self.summary.bytes += lines.len() as u64;
        if self.summary.fault.is_some() {
            return Ok(());
        }
        let read = self.job.logs[source as usize].reader(readers, source).read_lines(lines, |batch, notes| {
            self.add(batch, notes, |mark| {
                let (source, line) = place(mark.line);
                Mark { source, line, ..mark }
            });
        });
        if let Err(InputError { line, cause, .. }) = read {
            let at = line.map(place);
            self.refuse(at.map_or(source, |at| at.0), at.map(|at| at.1), || cause);
        }
        Ok(())
    }
}

pub fn read(input: impl Read, out: &mut dyn Write) -> Result<()> {
    let mut input = Frames::new(input);
    let job = Job::receive(&mut input)?;
    let (readers, mut places) = (job.readers()?, Vec::new());
    let (mut piece, mut open, mut received) = (None, None::<Packer<'_, Vec<u8>>>, None::<ReceivedFile>);
    loop {
        let frame = input.take()?;
        if let (None | Some((Tag::Piece, _)), Some(piece)) = (&frame, piece) {
            if let Some(packer) = open.take() {
                out.write_all(&packer.finish()?)?;
            }
            if let Some(file) = received.take() {
                read_file(&job, &readers, piece, file, out)?;
            }
        }
        let Some((tag, payload)) = frame else { return wire::end(out) };
        match (tag, piece) {
            (Tag::Piece, _) => {
                let next: Piece = serde_json::from_slice(payload)?;
                piece = Some(job.logs.get(next.source as usize).map(|_| next).ok_or_else(damaged)?);
            }
            (Tag::Places, _) => payload.clone_into(&mut places),
            (Tag::Lines, Some(piece)) => {
                let packer = open.get_or_insert_with(|| Packer::new(&job, piece, Vec::new()));
                packer.add_lines(&readers, payload, std::mem::take(&mut places).as_chunks().0)?;
                out.write_all(&std::mem::take(&mut packer.out))?;
            }
            (Tag::Content | Tag::Range, Some(piece)) => {
                let log = &job.logs[piece.source as usize];
                let so_far = received.take().map_or_else(|| ReceivedFile::start(&log.transfer, log.size), Ok)?;
                match (tag, payload.split_first_chunk()) {
                    (Tag::Content, _) => received.insert(so_far).append(payload)?,
                    (_, Some((&offset, bytes))) => received.insert(so_far).put_at(u64::from_le_bytes(offset), bytes)?,
                    (_, None) => return Err(damaged()),
                }
            }
            _ => return Err(unexpected(tag)),
        }
    }
}

/// The blocks wait in a temporary file, because the reader may have to start again.
fn read_file(job: &Job, readers: &Readers, piece: Piece, received: ReceivedFile, out: &mut dyn Write) -> Result<()> {
    let (log, (file, bytes)) = (&job.logs[piece.source as usize], received.finish()?);
    let part = log.transfer.part_at(piece.start);
    let footer_bytes = part.map_or(0, |(_, footer_start)| log.size.unwrap_or_default() - footer_start);
    let seal = job.provenance.as_ref().map(|provenance| &provenance.seals[piece.source as usize]);
    let witness = seal.map(|seal| provenance::witness(&log.name, seal)).transpose()?;
    let start = || Packer::new(job, piece, tempfile::SpooledTempFile::new(16 << 20));
    let add = |packer: &mut Packer<'_, _>, batch: &Batch, notes| packer.add(batch, notes, |mark| mark);
    let read = match part {
        Some((part, _)) if bytes != part.bytes.end - part.bytes.start + footer_bytes => {
            Err(InputError::whole(&log.name, "changed while it was being read"))
        }
        _ => log.reader(readers, piece.source).read_file(file, part.map(|(part, _)| part), witness, start, add),
    };
    let (mut packer, warnings) = read.unwrap_or_else(|error| {
        let mut packer = start();
        packer.refuse(piece.source, error.line, || error.cause);
        (packer, Vec::new())
    });
    packer.summary = match part {
        None => Summary { bytes, is_whole: true, warnings, ..packer.summary },
        // The first part accounts for the footer, and for the warnings about it.
        Some((part, _)) if piece.start == 0 => {
            Summary { bytes: part.bytes.end + footer_bytes, lines: part.rows, warnings, ..packer.summary }
        }
        Some((part, _)) => Summary { bytes: part.bytes.end - part.bytes.start, lines: part.rows, ..packer.summary },
    };
    let mut blocks = packer.finish()?;
    blocks.rewind()?;
    io::copy(&mut blocks, out)?;
    Ok(())
}
