//! Says which log each file holds, by its content, and what is new in it.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fs::File;
use std::io;
use std::path::Path;

use probity_input::following::{Bookmark, Content, Layout, Likeness};
use probity_input::{InputError, Readers};
use probity_model::Time;

use super::feeding::Piece;
use super::listing::{Candidate, Claim, SourcePaths};
use super::logs::{KnownLog, Role, Scope, Stamp, note_fault};

const SECOND: i128 = 1_000_000_000;
/// No writer takes this long over one line.
const ABANDONED_AFTER: i128 = 86_400 * SECOND;
/// A file that could not be read is tried again this often, even if it looks the same.
const RETRY_AFTER: i128 = 60 * SECOND;
/// A copy that lacks no more of the end than this was made just before the last lines were written.
const RACE_BYTES: u64 = 64 << 10;

const TRUNCATED: &str = "this file was emptied or written over, and no copy of it was found, so lines from here on \
    may have been lost";
const UNFINISHED: &str = "this file was removed while this line was still being written, so lines from here on may \
    have been lost";
const ROTATED_AWAY: &str = "this file was rotated more than once since it was last read, and no copy of it was found, so \
    lines from here on may have been lost";
const SHORTER: &str = "this file starts like a log that has been read, but is shorter, so it is not clear which of \
    its lines are new";
const CHANGING: &str = "this file can be read only when it is complete, and it is still being written";
const STUCK: &str = "the lines from here on wait for a quote to be closed, or for a line feed";

/// What is remembered of files between rounds, and not between runs.
#[derive(Default)]
pub struct FileMemory {
    /// Those that are not read as they are now, each with when that was found, and any fault.
    set_aside: HashMap<(Scope, Stamp), (Time, Option<InputError>)>,
    /// By name.
    failing_since: HashMap<String, Time>,
    /// By log. A file can be read to its end through one of these, wherever it has gone.
    open: HashMap<usize, Content>,
}

impl FileMemory {
    pub fn set_aside(&mut self, file: &Candidate, fault: InputError, now: Time) {
        self.set_aside.insert((file.scope, file.stamp), (now, Some(fault)));
    }

    /// Call it once the `pieces` have been read.
    pub fn keep_open(&mut self, pieces: Vec<Piece>, logs: &[KnownLog]) {
        let may_grow = |piece: &Piece| piece.layout != Layout::Whole && !piece.content.was_packed;
        self.open.extend(pieces.into_iter().filter(may_grow).map(|piece| (piece.log, piece.content)));
        self.open.retain(|&log, _| logs[log].file.is_some());
    }
}

/// What the files come to.
pub struct Matches {
    /// As they will be once the pieces have been read.
    pub logs: Vec<KnownLog>,
    /// By log.
    pub pieces: BTreeMap<usize, Piece>,
    /// False if some file cannot be read yet.
    pub is_complete: bool,
    /// Whether some file has been like that for long enough to be a finding.
    pub has_faults: bool,
}

pub struct Matcher<'a> {
    pub sources: &'a [SourcePaths],
    pub readers: &'a Readers,
    pub before: &'a [KnownLog],
    pub memory: &'a mut FileMemory,
    pub now: Time,
    /// How long a file may be in the middle of something, in nanoseconds. None if there will be no other round.
    pub patience: Option<i128>,
}

struct Matching<'a> {
    matcher: Matcher<'a>,
    matches: Matches,
    by_stamp: HashMap<(Scope, Stamp), usize>,
    found: HashSet<usize>,
    failing: HashSet<String>,
}

fn is_the_faulty_file(file: &Candidate, log: &KnownLog) -> bool {
    file.scope == log.scope && (file.name == log.name || log.stamps.iter().any(|stamp| stamp.file == file.stamp.file))
}

impl Matcher<'_> {
    pub fn run(self, files: &[Candidate]) -> Matches {
        let now = self.now;
        self.memory.set_aside.retain(|_, (since, _)| now.nanos() - since.nanos() < RETRY_AFTER);
        let (mut logs, mut by_stamp, mut homes) = (self.before.to_vec(), HashMap::new(), HashMap::new());
        for (index, log) in logs.iter_mut().enumerate() {
            if log.role != Role::Name {
                by_stamp.extend(log.stamps.drain(..).map(|stamp| ((log.scope, stamp), index)));
                homes.extend(log.file.map(|file| ((log.scope, file), index)));
            } else if log.gap.is_some() && files.iter().any(|file| is_the_faulty_file(file, log)) {
                // It is tried again. The fault of a file that is gone stays, since its lines are lost.
                log.gap = None;
            }
        }
        let matches = Matches { logs, pieces: BTreeMap::new(), is_complete: true, has_faults: false };
        let mut matching =
            Matching { matcher: self, matches, by_stamp, found: HashSet::new(), failing: HashSet::new() };
        // A log that is still where it was comes before any copy of it.
        let mut others = Vec::new();
        for file in files {
            let home = homes.get(&(file.scope, file.stamp.file));
            if !home.is_some_and(|&log| matching.take(file, Some(log))) {
                others.push(file);
            }
        }
        for file in others {
            matching.take(file, None);
        }
        matching.seek_the_missing(files);
        matching.matcher.memory.failing_since.retain(|name, _| matching.failing.contains(name));
        matching.matches
    }

    fn has_rested(&self, file: &Candidate, nanos: i128) -> bool {
        self.now.nanos() - file.stamp.modified.nanos() >= nanos
    }
}

impl Matching<'_> {
    /// With `only`, it is compared with that log alone. Returns whether the file has been dealt with.
    fn take(&mut self, file: &Candidate, only: Option<usize>) -> bool {
        let key = (file.scope, file.stamp);
        if let Some(&log) = self.by_stamp.get(&key).filter(|&&log| self.may_hold(log, file)) {
            self.note_found(log, file);
            if !self.matches.logs[log].bookmark.has_unread_bytes() || !self.is_closed(log, file) {
                self.matches.logs[log].stamps.push(file.stamp);
                return true;
            }
        }
        if let Some((_, fault)) = self.matcher.memory.set_aside.get(&key) {
            if let Some((line, cause)) = fault.as_ref().map(|fault| (fault.line.unwrap_or(1), fault.cause.clone())) {
                self.found.extend(only);
                self.note_fault(file, line, &cause);
            }
            return true;
        }
        // A packed file is not known for one until its first bytes are there.
        let is_too_short =
            file.stamp.length < if file.name.ends_with(".gz") || file.name.ends_with(".zst") { 4 } else { 1 };
        if is_too_short {
            return true;
        }
        let content = File::open(&file.path).and_then(Content::of).map_err(|error| InputError::io(&file.name, &error));
        match content.and_then(|content| self.take_content(file, content, only)) {
            Ok(is_dealt_with) => is_dealt_with,
            Err(_) if file.claim == Claim::Near && only.is_none() || file.claim == Claim::Older => true,
            Err(fault) => {
                self.matcher.memory.set_aside(file, fault, self.matcher.now);
                self.take(file, only)
            }
        }
    }

    fn may_hold(&self, log: usize, file: &Candidate) -> bool {
        let KnownLog { role, scope, .. } = self.matches.logs[log];
        scope == file.scope && (role == Role::File || role == Role::PassedOver && file.claim != Claim::Named)
    }

    /// The log that has most in common with `content`.
    fn likest(
        &self,
        file: &Candidate,
        content: &Content,
        only: Option<usize>,
    ) -> io::Result<Option<(usize, Likeness)>> {
        let mut best = None;
        for log in only.map_or(0..self.matches.logs.len(), |log| log..log + 1).filter(|&log| self.may_hold(log, file)) {
            let KnownLog { bookmark, file: home, .. } = &self.matches.logs[log];
            let is_elsewhere = self.found.contains(&log) && *home != Some(file.stamp.file);
            let likeness = bookmark.compare(content)?;
            let rank = match likeness {
                Likeness::Other => continue,
                // Two tables may have one header.
                Likeness::Same
                    if is_elsewhere && bookmark.lines_read() <= 1 && content.length > bookmark.bytes_seen() =>
                {
                    continue;
                }
                Likeness::Same => (bookmark.bytes_seen(), true),
                Likeness::Start { agreed } => (agreed, false),
            };
            if best.is_none_or(|(best, _)| rank > best) {
                best = Some((rank, (log, likeness)));
            }
        }
        Ok(best.map(|(_, found)| found))
    }

    fn take_content(&mut self, file: &Candidate, content: Content, only: Option<usize>) -> Result<bool, InputError> {
        let unreadable = |error| InputError::io(&file.name, &error);
        // A few first bytes are the start of many logs, so a file that had no more may turn out to be any of them.
        let is_telling = |log: &usize| self.matches.logs[*log].bookmark.lines_read() > 1;
        let known = match self.likest(file, &content, only.filter(is_telling)).map_err(unreadable)? {
            Some((log, Likeness::Same)) if only.is_none_or(|only| only == log) => Some(log),
            _ if only.is_some() => return Ok(false),
            Some((log, Likeness::Start { agreed })) => return self.note_start_of(log, file, agreed, content.length),
            _ if file.claim == Claim::Near => return Ok(true),
            _ => None,
        };
        let is_unchanged = known.is_some_and(|log| self.matches.logs[log].bookmark.bytes_seen() == content.length);
        if let Some(log) = known.filter(|&log| is_unchanged && !self.matches.logs[log].bookmark.has_unread_bytes()) {
            self.note_found(log, file);
            self.matches.logs[log].stamps.push(file.stamp);
            return Ok(true);
        }
        let Matcher { sources, readers, patience, now, .. } = self.matcher;
        let layout =
            content.layout(&file.path, readers.mapping(sources[file.scope.source].mapping), &readers.settings)?;
        if layout == Layout::Whole && patience.is_some() && (now.nanos() - file.stamp.modified.nanos()).abs() < SECOND {
            self.note_fault(file, 1, CHANGING);
            return Ok(true);
        }
        let log = known.filter(|_| layout != Layout::Whole).unwrap_or_else(|| {
            let role = if file.claim == Claim::Older { Role::PassedOver } else { Role::File };
            self.matches.logs.push(KnownLog::new(role, file.scope, file.name.clone()));
            self.matches.logs.len() - 1
        });
        if !is_unchanged {
            // Findings must cite a file that has their lines.
            self.found.remove(&log);
        }
        self.note_found(log, file);
        self.matches.logs[log].is_rotated |= content.was_packed && self.matches.logs[log].file == Some(file.stamp.file);
        self.advance(log, file, content, layout, self.is_closed(log, file)).map_err(unreadable)?;
        Ok(true)
    }

    fn advance(
        &mut self,
        index: usize,
        file: &Candidate,
        content: Content,
        layout: Layout,
        is_closed: bool,
    ) -> io::Result<()> {
        // From where the last round ended. This file has all that any other has added since.
        let start = self.matcher.before.get(index).map_or_else(Bookmark::default, |log| log.bookmark.clone());
        let (progression, log) = (start.advance(&content, layout, is_closed)?, &mut self.matches.logs[index]);
        let is_passed_over = log.role == Role::PassedOver && index >= self.matcher.before.len();
        log.bookmark = progression.bookmark;
        if progression.stuck_at.is_none() {
            log.stamps.push(file.stamp);
        }
        if let Some(excerpt) = progression.excerpt.filter(|_| !is_passed_over) {
            log.role = Role::File;
            self.matches.pieces.insert(index, Piece { log: index, file: Some(file.clone()), content, layout, excerpt });
        }
        if let Some(line) = progression.stuck_at {
            self.note_fault(file, line, STUCK);
        }
        Ok(())
    }

    /// The first file to hold a log at this round is its home.
    fn note_found(&mut self, index: usize, file: &Candidate) {
        let log = &mut self.matches.logs[index];
        if self.found.insert(index) {
            let is_renamed = file.path.file_name() != Path::new(&log.name).file_name();
            let has_moved = if log.file == Some(file.stamp.file) {
                log.is_rotated || is_renamed
            } else {
                file.claim == Claim::Near
            };
            log.is_rotated = file.has_rotated_name || has_moved;
            (log.file, log.gap) = (Some(file.stamp.file), None);
            log.name.clone_from(&file.name);
        }
    }

    /// Whether no more will be written to the file's last line.
    fn is_closed(&self, log: usize, file: &Candidate) -> bool {
        let (log, matcher) = (&self.matches.logs[log], &self.matcher);
        let has_been_left =
            log.is_rotated && matcher.patience.is_none_or(|patience| matcher.has_rested(file, patience));
        log.file == Some(file.stamp.file) && (has_been_left || matcher.has_rested(file, ABANDONED_AFTER))
    }

    /// For a file that may be a copy in the making, or a new table that has only its header yet.
    fn note_start_of(&mut self, log: usize, file: &Candidate, agreed: u64, length: u64) -> Result<bool, InputError> {
        if agreed < length {
            return Err(InputError::whole(&file.name, SHORTER));
        }
        let known = &mut self.matches.logs[log];
        let is_copy = known.file != Some(file.stamp.file) && file.has_rotated_name;
        if is_copy && length + RACE_BYTES >= known.bookmark.bytes_seen() && self.found.insert(log) {
            known.file = None;
        }
        if known.file.is_none() {
            self.matcher.memory.set_aside.insert((file.scope, file.stamp), (self.matcher.now, None));
        }
        Ok(true)
    }

    /// It becomes a finding only once it has lasted. Until then the watch waits for the file.
    fn note_fault(&mut self, file: &Candidate, line: u64, cause: &str) {
        let Matcher { memory, now, patience, before, .. } = &mut self.matcher;
        self.failing.insert(file.name.clone());
        let since = *memory.failing_since.entry(file.name.clone()).or_insert(*now);
        let is_known = before.iter().any(|log| log.role == Role::Name && log.gap.is_some() && log.name == file.name);
        if !is_known && patience.is_some_and(|patience| now.nanos() - since.nanos() < patience.max(2 * SECOND)) {
            self.matches.is_complete = false;
        } else {
            note_fault(&mut self.matches.logs, file.scope, &file.name, line, cause).stamps = vec![file.stamp];
            self.matches.has_faults = true;
        }
    }

    /// For the logs that none of `files` holds any longer.
    fn seek_the_missing(&mut self, files: &[Candidate]) {
        let mut tried = HashSet::<(Scope, Stamp)>::from_iter(files.iter().map(|file| (file.scope, file.stamp)));
        for (index, log) in self.matcher.before.iter().enumerate().filter(|(_, log)| log.file.is_some()) {
            if !self.found.contains(&index) && log.role == Role::File && !log.bookmark.is_of_a_whole_file() {
                for file in self.matcher.sources[log.scope.source].near(log) {
                    if !self.found.contains(&index) && tried.insert((file.scope, file.stamp)) {
                        self.take(&file, None);
                    }
                }
            }
            if !self.found.contains(&index) {
                self.note_gone(
                    index,
                    files.iter().any(|file| file.scope == log.scope && log.file == Some(file.stamp.file)),
                );
            }
        }
    }

    fn note_gone(&mut self, index: usize, is_written_over: bool) {
        let has_been_drained = !is_written_over && self.drain(index).is_some();
        let (known, new) = self.matches.logs.split_at_mut(self.matcher.before.len());
        let log = &mut known[index];
        let is_later_copy = |new: &KnownLog| {
            new.scope == log.scope && new.is_rotated && new.name != log.name && new.name.starts_with(&log.name)
        };
        let may_have_grown = log.role == Role::File && !log.bookmark.is_of_a_whole_file() && !has_been_drained;
        let cause = match is_written_over {
            true => (log.bookmark.lines_read() > 0).then_some(TRUNCATED),
            false if !log.is_rotated && new.iter().any(is_later_copy) => Some(ROTATED_AWAY),
            false => log.bookmark.has_unread_bytes().then_some(UNFINISHED),
        };
        log.gap = cause.filter(|_| may_have_grown).map(|cause| (log.bookmark.lines_read() + 1, cause.to_owned()));
        log.file = None;
        log.bookmark.forget_most_landmarks();
    }

    /// Reads to its end a file that is still open, though it has been moved away or deleted.
    fn drain(&mut self, index: usize) -> Option<()> {
        let (log, Matcher { sources, readers, memory, .. }) = (&self.matcher.before[index], &self.matcher);
        let content = memory.open.get(&index)?.again().ok()?;
        let stamp = Stamp { file: log.file?, length: content.length, modified: Time::MIN };
        let (path, name) = (log.name.clone().into(), log.name.clone());
        let file = Candidate { path, name, scope: log.scope, stamp, claim: Claim::Near, has_rotated_name: true };
        let is_readable = !memory.set_aside.contains_key(&(log.scope, stamp));
        (is_readable && log.bookmark.compare(&content).ok()? == Likeness::Same).then_some(())?;
        let layout = content.layout(&file.path, readers.mapping(sources[log.scope.source].mapping), &readers.settings);
        self.advance(index, &file, content, layout.ok().filter(|&layout| layout != Layout::Whole)?, true).ok()
    }
}
