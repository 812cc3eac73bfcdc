//! Reads what is new, and gives the pipeline the events whose time has come.

use std::cell::RefCell;
use std::path::Path;

use probity_input::following::{Content, Excerpt, Layout, Likeness};
use probity_input::{InputError, Logs, MAX_UNREADABLE, Readers};
use probity_model::intake::{Intake, Late, SourceLogs, Unreadable};
use probity_model::{Batch, Event, Field, Mark, Time};

use super::kept_event::{KeptEvent, batch_of, digest_of};
use super::listing::{Candidate, SourcePaths};
use super::logs::KnownLog;
use super::pipe;
use super::progress::Progress;
use crate::error::{Error, Result};
use crate::pipeline::Pipeline;

const REVISED: &str = "the lines from here on change the meaning of an earlier one, which has been judged already";
const TOO_MANY_LATE: &str = "over 1,000,000 events are earlier than what has been judged; to read everything again, \
    add --rebuild";

/// What is new in one log.
pub struct Piece {
    pub log: usize,
    /// None for standard input.
    pub file: Option<Candidate>,
    pub content: Content,
    pub layout: Layout,
    pub excerpt: Excerpt,
}

impl Piece {
    fn path(&self) -> &Path {
        self.file.as_ref().map_or(Path::new(pipe::NAME), |file| &file.path)
    }

    /// About how much of it has not been seen, if the logs were as `before`.
    pub fn new_bytes(&self, before: &[KnownLog]) -> u64 {
        let seen = before.get(self.log).filter(|_| self.is_read_again()).map_or(0, |log| log.bookmark.bytes_seen());
        self.excerpt.length().saturating_sub(seen)
    }

    pub fn is_read_again(&self) -> bool {
        matches!(self.layout, Layout::Growing { is_read_again: true, .. })
    }

    /// From one in the excerpt. None for a line of its top.
    #[inline]
    fn mark_in_log(&self, mark: Mark) -> Option<Mark> {
        Some(Mark { source: self.log as u32, line: self.excerpt.line_in_log(mark.line)?, ..mark })
    }
}

pub enum Setback {
    /// The piece at this place cannot be read. The pipeline is as it was.
    Piece(usize, InputError),
    Fatal(Error),
}

/// What the pieces gave, apart from what the pipeline has had.
#[derive(Default)]
pub struct Arrivals {
    /// The new events that were not late. Unless they are all wanted, only those that must wait.
    pub events: Vec<KeptEvent>,
    pub late: Vec<Late>,
    pub unreadable: Vec<Unreadable>,
    pub warnings: Vec<String>,
    /// The time of the latest event from standard input.
    pub latest_in_pipe: Option<Time>,
    /// By piece that is read again: the digest of all its events, and of those that had been judged.
    digests: Vec<[u64; 2]>,
    /// How many of the events that had been waiting it has had.
    released: usize,
}

pub struct Feeder<'a> {
    pub sources: &'a [SourcePaths],
    pub readers: &'a Readers,
    pub before: &'a Progress,
    pub pieces: &'a [Piece],
    pub logs_by_source: &'a [SourceLogs],
    /// Later events wait.
    pub horizon: Time,
    pub keeps_all_events: bool,
    /// Gives the pipeline as it was before this round.
    pub reload: &'a dyn Fn() -> Result<Pipeline>,
}

/// A pipeline that can be put back, since the logs may have to be read a second time.
struct Undoable<'a> {
    pipeline: &'a mut Pipeline,
    has_been_fed: bool,
    failure: Option<Error>,
}

impl Feeder<'_> {
    /// Also notes in `logs` what each gave.
    pub fn feed(&self, pipeline: &mut Pipeline, logs: &mut [KnownLog]) -> std::result::Result<Arrivals, Setback> {
        let is_due = |event: &&KeptEvent| event.mark.time <= self.horizon && !self.reads_again(event.mark.source);
        let due = batch_of(self.before.waiting.iter().filter(is_due));
        pipeline.note_logs(self.logs_by_source);
        let target = RefCell::new(Undoable { pipeline, has_been_fed: false, failure: None });
        let read = self.read(logs, &due, &target);
        let mut target = target.into_inner();
        if read.is_err() {
            self.undo(&mut target);
        }
        if let Some(failure) = target.failure {
            return Err(Setback::Fatal(failure));
        }
        let (mut arrivals, intake) = read.map_err(|error| self.blame(error))?;
        target.pipeline.feed(&Vec::from_iter(due.range(arrivals.released..due.len())));
        self.note_intake(intake, &mut arrivals, logs).map_err(|error| Setback::Fatal(error.into()))?;
        Ok(arrivals)
    }

    /// What waits from such a log gives way to what it now says.
    fn reads_again(&self, log: u32) -> bool {
        self.pieces
            .binary_search_by_key(&(log as usize), |piece| piece.log)
            .is_ok_and(|at| self.pieces[at].is_read_again())
    }

    fn undo(&self, target: &mut Undoable<'_>) {
        if std::mem::take(&mut target.has_been_fed) {
            match (self.reload)() {
                Ok(earlier) => *target.pipeline = earlier,
                Err(failure) => target.failure = Some(failure),
            }
            target.pipeline.note_logs(self.logs_by_source);
        }
    }

    fn blame(&self, mut error: InputError) -> Setback {
        let Some(at) = self.pieces.iter().position(|piece| piece.path().to_string_lossy() == error.file) else {
            return Setback::Fatal(error.into());
        };
        error.line = error.line.map(|line| self.pieces[at].excerpt.line_in_log(line).unwrap_or(line));
        Setback::Piece(at, error)
    }

    fn add(
        &self,
        open: &mut Logs,
        piece: &Piece,
        excerpt: &Excerpt,
        logs: &[KnownLog],
    ) -> std::result::Result<(), InputError> {
        let mapping = self.readers.mapping(self.sources[logs[piece.log].scope.source].mapping);
        match &piece.file {
            // A database must be opened by its name.
            Some(file) if piece.layout == Layout::Whole => open.add_file(&file.path, mapping),
            _ => open.add_excerpt(piece.path(), &piece.content, excerpt, mapping),
        }
    }

    fn read(
        &self,
        logs: &[KnownLog],
        due: &Batch,
        target: &RefCell<Undoable<'_>>,
    ) -> std::result::Result<(Arrivals, Intake), InputError> {
        let mut open = Logs::default();
        for piece in self.pieces {
            self.add(&mut open, piece, &piece.excerpt, logs)?;
        }
        let start = || {
            self.undo(&mut target.borrow_mut());
            Arrivals { digests: vec![[0; 2]; self.pieces.len()], ..Arrivals::default() }
        };
        if self.pieces.is_empty() {
            return Ok((start(), Intake::default()));
        }
        let (arrivals, mut intake) = open.replay(&self.readers.settings, &(), start, |arrivals, events| {
            let mut ready = Vec::with_capacity(events.len());
            ready.extend(events.iter().filter_map(|event| self.sort_out(event, arrivals)));
            let Some(last) = ready.last().map(|event| event.mark) else { return };
            let earlier = due.range(arrivals.released..due.len()).take_while(|event| event.mark <= last).count();
            if earlier > 0 {
                ready.extend(due.range(arrivals.released..arrivals.released + earlier));
                ready.sort_by_key(|event| event.mark);
                arrivals.released += earlier;
            }
            let mut target = target.borrow_mut();
            target.has_been_fed = true;
            target.pipeline.feed(&ready);
        })?;
        for (piece, skipped) in self.pieces.iter().zip(&mut intake.skipped_by_log) {
            let now = piece.content.again().and_then(|content| logs[piece.log].bookmark.compare(&content));
            if piece.file.is_some() && !now.is_ok_and(|likeness| likeness == Likeness::Same) {
                return Err(InputError::whole(&piece.path().to_string_lossy(), "changed while it was being read"));
            }
            if let Some(top) = piece.excerpt.top_alone().filter(|_| *skipped > 0) {
                let mut alone = Logs::default();
                self.add(&mut alone, piece, &top, logs)?;
                let counted_before = alone.replay(&self.readers.settings, &(), || (), |(), _| ());
                *skipped = skipped.saturating_sub(counted_before.map_or(0, |((), intake)| intake.notes.skipped));
            }
        }
        Ok((arrivals, intake))
    }

    /// The event as the pipeline is to have it, unless it is old, late or early.
    #[inline]
    fn sort_out<'e>(&self, event: &Event<'e>, arrivals: &mut Arrivals) -> Option<Event<'e>> {
        let (at, mut event, judged) = (event.mark.source as usize, *event, self.before.judged);
        let piece = &self.pieces[at];
        event.mark = piece.mark_in_log(event.mark)?;
        let Mark { time, line, .. } = event.mark;
        if piece.is_read_again() {
            let (digest, [of_all, of_judged]) = (digest_of(&event), &mut arrivals.digests[at]);
            *of_all = of_all.wrapping_add(digest);
            if line <= piece.excerpt.last_old_line && time <= judged {
                *of_judged = of_judged.wrapping_add(digest);
                return None;
            }
        }
        if time < judged {
            if arrivals.late.len() <= MAX_UNREADABLE {
                arrivals.late.push(late(&event, judged));
            }
            return None;
        }
        if piece.file.is_none() {
            arrivals.latest_in_pipe = Some(time);
        }
        if self.keeps_all_events || time > self.horizon {
            arrivals.events.push(KeptEvent::from(&event));
        }
        (time <= self.horizon).then_some(event)
    }

    fn note_intake(
        &self,
        intake: Intake,
        arrivals: &mut Arrivals,
        logs: &mut [KnownLog],
    ) -> std::result::Result<(), InputError> {
        if let Some(Late { mark, .. }) = arrivals.late.get(MAX_UNREADABLE) {
            return Err(InputError::at(&logs[mark.source as usize].name, mark.line, TOO_MANY_LATE));
        }
        for ((piece, skipped), [of_all, of_judged]) in
            self.pieces.iter().zip(intake.skipped_by_log).zip(&arrivals.digests)
        {
            let (log, source) = (&mut logs[piece.log], piece.log as u32);
            if !piece.is_read_again() {
                log.skipped += skipped;
                continue;
            }
            let waiting = batch_of(self.before.waiting.iter().filter(|event| event.mark.source == source));
            if waiting.iter().fold(*of_judged, |sum, event| sum.wrapping_add(digest_of(&event))) != log.digest {
                let mark = Mark { time: Time::MIN, source, line: piece.excerpt.last_old_line + 1, part: 0 };
                let cause = REVISED.to_owned();
                arrivals.late.push(Late { mark, fingerprint: *of_all, subject: None, data_type: None, cause });
            }
            (log.skipped, log.digest, log.unreadable) = (skipped, *of_all, Vec::new());
        }
        for record in intake.notes.unreadable {
            let piece = &self.pieces[record.mark.source as usize];
            let Some(mark) = piece.mark_in_log(record.mark) else { continue };
            // A later line may yet make sense of a record of a log that is read again.
            let list = if piece.is_read_again() { &mut logs[piece.log].unreadable } else { &mut arrivals.unreadable };
            list.push(Unreadable { mark, ..record });
        }
        arrivals.warnings = intake.warnings;
        Ok(())
    }
}

#[cold]
fn late(event: &Event<'_>, judged: Time) -> Late {
    let (kind, behind) = (event.kind.name(), judged.since(event.mark.time));
    Late {
        mark: event.mark,
        fingerprint: event.content_digest(),
        subject: event.get(Field::Subject).map(str::to_owned),
        data_type: event.get(Field::Type).map(str::to_owned),
        cause: format!(
            "this `{kind}` is {behind} earlier than what had been judged when it was read, so it was not judged"
        ),
    }
}
