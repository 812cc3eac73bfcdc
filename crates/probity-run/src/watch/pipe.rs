//! Standard input, as a log that grows. It is kept in a file that has no name, until it has been read.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::mpsc::{self, Receiver, TryRecvError};

use probity_input::following::{Bookmark, Content, Layout};
use probity_input::{InputError, Mapping, Settings};
use probity_model::Time;

use super::feeding::Piece;
use super::logs::{KnownLog, Role, Scope, note_fault};

pub const NAME: &str = "-";
const BLOCK_BYTES: usize = 64 << 10;
/// The most that one round takes, and the most that is kept once it has been read.
const ROUND_BYTES: u64 = 4 << 20;
const KEPT_BYTES: u64 = 16 << 20;

pub struct Pipe {
    /// It is of this run alone, so that the fault of an earlier one stays.
    pub scope: Scope,
    blocks: Receiver<io::Result<Vec<u8>>>,
    spool: File,
    /// None until it has given a record.
    log: Option<usize>,
    bookmark: Bookmark,
    /// The bookmark for after the piece that is being read.
    next: Option<(usize, Bookmark, Layout)>,
    has_news: bool,
    fault: Option<InputError>,
    pub is_closed: bool,
    /// Whether the last round left some of it.
    pub has_more: bool,
    last_heard: Time,
    /// The time of its latest event.
    pub latest: Time,
}

fn failed(error: io::Error) -> InputError {
    InputError::io(NAME, &error)
}

impl Pipe {
    pub fn open(source: usize, now: Time) -> Result<Pipe, InputError> {
        let (sender, blocks) = mpsc::sync_channel(ROUND_BYTES as usize / BLOCK_BYTES);
        let read = move || {
            let mut block = vec![0; BLOCK_BYTES];
            loop {
                let read = match io::stdin().read(&mut block) {
                    Ok(0) => return,
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                    read => read,
                };
                if sender.send(read.map(|count| block[..count].to_vec())).is_err() {
                    return;
                }
            }
        };
        std::thread::Builder::new().spawn(read).map_err(failed)?;
        Ok(Pipe {
            scope: Scope { source, given: now.nanos() as u64 },
            blocks,
            spool: tempfile::tempfile().map_err(failed)?,
            log: None,
            bookmark: Bookmark::default(),
            next: None,
            has_news: false,
            fault: None,
            is_closed: false,
            has_more: false,
            last_heard: now,
            latest: Time::MIN,
        })
    }

    /// Takes what has come, or waits for all of it.
    pub fn fill(&mut self, to_the_end: bool, now: Time) -> Result<(), InputError> {
        let (mut taken, was_closed) = (0, self.is_closed);
        self.spool.seek(SeekFrom::End(0)).map_err(failed)?;
        while to_the_end || taken < ROUND_BYTES {
            match if to_the_end { self.blocks.recv().map_err(Into::into) } else { self.blocks.try_recv() } {
                Ok(block) => {
                    taken += block.and_then(|it| self.spool.write_all(&it).map(|()| it.len() as u64)).map_err(failed)?
                }
                Err(end) => {
                    self.is_closed = end == TryRecvError::Disconnected;
                    break;
                }
            }
        }
        self.has_more = !self.is_closed && taken >= ROUND_BYTES;
        if taken > 0 || self.is_closed != was_closed {
            (self.has_news, self.fault, self.last_heard) = (true, None, now);
        }
        Ok(())
    }

    /// Whether it is still giving events from longer ago than `lateness`, so that the clock is no guide.
    pub fn is_behind(&self, now: Time, lateness: i128) -> bool {
        let is_recent = |time: Time| now.nanos() - time.nanos() < lateness;
        self.has_more || !self.is_closed && is_recent(self.last_heard) && !is_recent(self.latest)
    }

    /// It is not read again until more has come.
    pub fn set_aside(&mut self, fault: InputError) {
        (self.fault, self.next) = (Some(fault), None);
    }

    pub fn piece(&mut self, logs: &mut Vec<KnownLog>, mapping: &Mapping, settings: &Settings) -> Option<Piece> {
        let scope = self.scope;
        for log in logs.iter_mut().filter(|log| log.scope == scope) {
            log.gap = None;
        }
        if self.has_news && self.fault.is_none() {
            match self.try_piece(logs, scope, mapping, settings) {
                Ok(piece) => return piece,
                Err(fault) => self.set_aside(fault),
            }
        }
        if let Some(fault) = &self.fault {
            note_fault(logs, scope, NAME, fault.line.unwrap_or(1), &fault.cause);
        }
        None
    }

    fn try_piece(
        &mut self,
        logs: &mut Vec<KnownLog>,
        scope: Scope,
        mapping: &Mapping,
        settings: &Settings,
    ) -> Result<Option<Piece>, InputError> {
        let content = self.spool.try_clone().and_then(Content::of).map_err(failed)?;
        let layout = content.layout(NAME.as_ref(), mapping, settings)?;
        if (layout == Layout::Whole || content.was_packed) && !self.is_closed {
            return Err(InputError::whole(NAME, "standard input is in a form that can be read only once it has ended"));
        }
        let progression = self.bookmark.advance(&content, layout, self.is_closed).map_err(failed)?;
        if let Some(line) = progression.stuck_at {
            note_fault(logs, scope, NAME, line, "the lines from here on wait for a quote to be closed");
        }
        let Some(excerpt) = progression.excerpt else { return Ok(None) };
        let log = self.log.unwrap_or_else(|| {
            logs.push(KnownLog::new(Role::Pipe, scope, NAME.to_owned()));
            logs.len() - 1
        });
        self.next = Some((log, progression.bookmark, layout));
        Ok(Some(Piece { log, file: None, content, layout, excerpt }))
    }

    /// Call it once the piece has been read.
    pub fn finish_round(&mut self) -> Result<(), InputError> {
        let Some((log, bookmark, layout)) = self.next.take() else { return Ok(()) };
        (self.log, self.has_news, self.bookmark) = (Some(log), bookmark.has_unread_bytes(), bookmark);
        let Layout::Growing { has_quotes, is_read_again } = layout else { return Ok(()) };
        if self.bookmark.bytes_seen() > KEPT_BYTES && !self.is_closed {
            let (content, mut shorter) =
                (self.spool.try_clone().and_then(Content::of), tempfile::tempfile().map_err(failed)?);
            self.bookmark =
                content.and_then(|it| self.bookmark.shorten(&it, has_quotes, &mut shorter)).map_err(failed)?;
            // It cannot be read again from its start, so it goes on as a new log, as if it had been rotated.
            (self.spool, self.log) = (shorter, self.log.filter(|_| !is_read_again));
        }
        Ok(())
    }
}
