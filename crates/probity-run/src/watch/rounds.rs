//! A watch from its start to its end, one round at a time.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use probity_input::{InputError, Readers, Settings};
use probity_model::text::counted;
use probity_model::{Notice, Time};

use super::feeding::{Arrivals, Feeder, Piece, Setback};
use super::ledger::Ledger;
use super::listing::{self, Listing, SourcePaths, paths_by_source};
use super::logs::{KnownLog, by_source};
use super::matching::{FileMemory, Matcher, Matches};
use super::pipe::Pipe;
use super::progress::{Progress, Step};
use super::store::{self, Store, fault};
use super::teller::Teller;
use super::watched::{Terms, require_not_before};
use super::{Audience, WatchOptions};
use crate::conclusion::Conclusion;
use crate::error::Result;
use crate::pipeline::Pipeline;
use crate::plan::Plan;
use crate::saved::Purpose;

const BETWEEN_ROUNDS: Duration = Duration::from_millis(200);
/// Rounds that find nothing take no more than one part in so many of the time, unless they would be further apart than this.
const IDLE_SHARE: u32 = 200;
const LONGEST_REST: Duration = Duration::from_secs(10);
/// The instant judged is saved this often, even if nothing has happened.
const HEARTBEAT: Duration = Duration::from_secs(60);
/// A round that reads more saves the whole state.
const JOURNAL_BYTES: u64 = 8 << 20;

pub struct Watch<'a> {
    options: WatchOptions,
    audience: &'a mut dyn Audience,
    sources: Vec<SourcePaths>,
    readers: Readers,
    files: FileMemory,
    pipe: Option<Pipe>,
    pipeline: Pipeline,
    progress: Progress,
    teller: Teller,
    store: Store,
    real_folder: PathBuf,
    /// Whether the store has this pipeline. It has not at the first run, or at a rebuild.
    is_stored: bool,
    last_stored: Instant,
    events_before_rebuild: u64,
    warned: HashSet<String>,
}

/// What one round has read.
struct Round {
    step: Step,
    has_news: bool,
    /// Whether `step` has all its events, as the journal needs.
    is_small: bool,
}

/// To the millisecond.
fn now() -> Time {
    Time::from_nanos(Time::from(SystemTime::now()).nanos() / 1_000_000 * 1_000_000)
}

fn new_pipeline(plan: Arc<Plan>, sources: usize) -> Pipeline {
    let mut pipeline = Pipeline::new(plan);
    pipeline.count_sources(&by_source(&[], &vec![None; sources]));
    pipeline
}

fn deliver(audience: &mut dyn Audience, notices: &[Notice], progress: &Progress, store: &Store) -> Result<()> {
    if !notices.is_empty() {
        let failed = |error| format!("cannot be written: {error}; no change is lost, as the next run repeats these");
        audience
            .tell(notices, &progress.known.names())
            .map_err(|error| InputError::whole("standard output", failed(error)))?;
        store.note_delivered();
    }
    Ok(())
}

impl<'a> Watch<'a> {
    /// Takes up the state, and delivers what the last run may not have.
    pub fn open(mut plan: Plan, options: WatchOptions, audience: &'a mut dyn Audience) -> Result<Watch<'a>> {
        (plan.options.as_of, plan.sources.reading.skips_invalid) = (None, false);
        let (plan, folder, mut store) = (Arc::new(plan), &options.folder, Store::open(&options.folder)?);
        let (sources, policy) = (paths_by_source(&plan.sources), &plan.policy.parsed);
        let mut readers = plan.sources.readers(&policy.calendar, &policy.events)?;
        readers.settings = Settings { skips_invalid: true, keeps_repeats: true, ..readers.settings };
        let stored = match store::read(folder) {
            Err(error) if options.rebuilds => {
                audience.warn(&format!("{}: cannot be used, so every finding is told again, from seq 1", error.file));
                store.drop_steps();
                None
            }
            stored => stored?,
        };
        let (mut pipeline, mut progress, mut ledger) =
            (new_pipeline(plan.clone(), sources.len()), Progress::default(), Ledger::default());
        let (is_stored, mut events_before_rebuild) = (stored.is_some() && !options.rebuilds, 0);
        if let Some(mut stored) = stored {
            if options.rebuilds {
                for step in &stored.steps {
                    stored.progress.take_in(step);
                }
                (progress.known, events_before_rebuild) = (stored.progress.known, stored.progress.events);
                progress.known.start_again();
            } else {
                (pipeline, progress) = stored.resume(Purpose::MoreEvents, plan, folder)?;
            }
            (ledger, store.generation) = (stored.ledger, stored.generation);
            for notice in stored.steps.iter().flat_map(|step| &step.notices) {
                ledger.enter(notice);
            }
            deliver(audience, &stored.outbox, &progress, &store)?;
        }
        require_not_before(options.as_of.unwrap_or(Time::MAX), progress.judged, folder)?;
        progress.known.source_names.resize(sources.len(), None);
        for (known, source) in progress.known.source_names.iter_mut().zip(&sources) {
            *known = known.take().or(source.name.clone());
        }
        let piped = sources.iter().position(|source| source.has_standard_input);
        Ok(Watch {
            real_folder: folder.canonicalize().map_err(|error| fault(folder, error.to_string()))?,
            pipe: piped.map(|source| Pipe::open(source, now())).transpose()?,
            teller: Teller::new(ledger, options.warning),
            files: FileMemory::default(),
            last_stored: Instant::now(),
            warned: HashSet::new(),
            options,
            audience,
            sources,
            readers,
            pipeline,
            progress,
            store,
            is_stored,
            events_before_rebuild,
        })
    }

    /// It returns only after one round of `--once`, or when standard input was the only log and has ended.
    pub fn run(mut self) -> Result<Conclusion> {
        loop {
            let (started, now) = (Instant::now(), now());
            if let Some(pipe) = &mut self.pipe {
                pipe.fill(self.options.is_once, now)?;
            }
            let has_ended = self.pipe.as_ref().is_some_and(|pipe| pipe.is_closed)
                && !self.sources.iter().any(SourcePaths::has_files);
            if self.options.is_once || has_ended {
                return self.last_round(now);
            }
            let has_news = self.round(now)?;
            if !self.pipe.as_ref().is_some_and(|pipe| pipe.has_more) {
                let rest = if has_news { BETWEEN_ROUNDS } else { started.elapsed() * IDLE_SHARE };
                std::thread::sleep(rest.clamp(BETWEEN_ROUNDS, LONGEST_REST));
            }
        }
    }

    /// Returns whether it had anything to do.
    fn round(&mut self, now: Time) -> Result<bool> {
        let listing = match listing::list(&self.sources, &self.progress.known, &self.real_folder) {
            Ok(listing) => listing,
            Err(error) if !self.is_stored => return Err(error.into()),
            Err(error) => {
                self.warn(format!("{error}; nothing is read, and no deadline passes, until that is mended"));
                return Ok(false);
            }
        };
        let Some(Round { mut step, has_news, is_small }) = self.read(listing, now, false)? else { return Ok(true) };
        let decisions = self.audience.new_decisions();
        let has_decisions = decisions.is_some();
        if let Some(decisions) = decisions {
            self.pipeline.set_decisions(decisions);
        }
        let was_looking = Instant::now();
        step.notices = self.teller.notices(&mut self.pipeline, &self.progress, has_news || has_decisions)?;
        let has_judged = was_looking.elapsed() > BETWEEN_ROUNDS / IDLE_SHARE;
        if !self.is_stored || has_news || !step.notices.is_empty() || self.last_stored.elapsed() > HEARTBEAT {
            if is_small && !self.store.is_journal_full() {
                self.store.append(&step)?;
            } else {
                self.save(&step.notices)?;
            }
            self.last_stored = Instant::now();
            deliver(self.audience, &step.notices, &self.progress, &self.store)?;
            return Ok(true);
        }
        Ok(has_judged)
    }

    fn last_round(&mut self, now: Time) -> Result<Conclusion> {
        let listing = listing::list(&self.sources, &self.progress.known, &self.real_folder)?;
        if let Some(name) = listing.missing.iter().find(|&name| !self.progress.known.followed.contains(name)) {
            return Err(InputError::whole(name, "cannot be read: there is no such file").into());
        }
        self.read(listing, now, true)?;
        let (notices, conclusion) = self.teller.judge_whole(&mut self.pipeline, &self.progress);
        // An event past a limit must not be saved, or no later run could give a verdict.
        if conclusion.is_ok() || self.progress.events == 0 && !self.options.rebuilds {
            self.save(&notices)?;
            deliver(self.audience, &notices, &self.progress, &self.store)?;
        }
        let Progress { known, waiting, .. } = &self.progress;
        for log in known.logs.iter().filter(|log| log.file.is_some() && log.bookmark.has_unread_bytes()) {
            let line = log.bookmark.lines_read() + 1;
            self.audience.warn(&format!("{}:{line}: has no line break yet, so it waits for the next run", log.name));
        }
        if let Some(first) = waiting.first().filter(|_| self.options.as_of.is_none()) {
            let (name, all) = (
                &known.logs[first.mark.source as usize].name,
                counted(waiting.len() as u64, "such event", "such events"),
            );
            self.audience
                .warn(&format!("{name}:{}: is dated in the future, and waits for its time ({all})", first.mark.line));
        }
        conclusion
    }

    fn save(&mut self, notices: &[Notice]) -> Result<()> {
        if self.progress.events < std::mem::take(&mut self.events_before_rebuild) {
            self.warn(
                "the rebuild found fewer events than had been judged; findings on logs that are gone are closed"
                    .to_owned(),
            );
        }
        for warning in self.pipeline.warnings(&self.progress.known.names()) {
            self.warn(warning);
        }
        self.pipeline.stop_telling();
        let pipeline = self.pipeline.save(&self.options.folder.to_string_lossy())?;
        self.store.save((&Terms::of(self.pipeline.plan()), &self.progress, &self.teller.ledger), &pipeline, notices)?;
        self.is_stored = true;
        Ok(())
    }

    fn warn(&mut self, warning: String) {
        if !self.warned.contains(&warning) {
            self.audience.warn(&warning);
            self.warned.insert(warning);
        }
    }

    /// Events after it wait. With it comes whether the clock has reached it.
    fn horizon(&self, now: Time, is_last: bool) -> (Time, bool) {
        let lateness = self.options.lateness.nominal_length();
        let shifted = |time: Time, nanos: i128| Time::from_nanos(time.nanos().saturating_add(nanos));
        let (horizon, has_come) = match &self.pipe {
            _ if is_last => (self.options.as_of.unwrap_or(shifted(now, lateness)), self.options.as_of.is_some()),
            Some(pipe) if pipe.is_behind(now, lateness) => (shifted(pipe.latest.min(now), -lateness), false),
            _ => (shifted(now, -lateness), true),
        };
        (horizon.max(self.progress.judged), has_come)
    }

    /// None if it must wait for a file that cannot be read yet, whose events would otherwise be overtaken.
    fn read(
        &mut self,
        Listing { files, followed, missing, warnings }: Listing,
        now: Time,
        is_last: bool,
    ) -> Result<Option<Round>> {
        let ((horizon, has_come), events_before) = (self.horizon(now, is_last), self.progress.events);
        let (logs, pieces, has_faults, is_small, arrivals) = loop {
            let patience = (!is_last).then(|| self.options.lateness.nominal_length());
            let (sources, readers, before) = (&self.sources[..], &self.readers, &self.progress.known.logs[..]);
            let matcher = Matcher { sources, readers, before, memory: &mut self.files, now, patience };
            let Matches { mut logs, mut pieces, is_complete, has_faults } = matcher.run(&files);
            if !is_complete {
                return Ok(None);
            }
            let piped = self.pipe.as_mut().and_then(|pipe| {
                pipe.piece(&mut logs, readers.mapping(sources[pipe.scope.source].mapping), &readers.settings)
            });
            pieces.extend(piped.map(|piece| (piece.log, piece)));
            let pieces = Vec::from_iter(pieces.into_values());
            let new_bytes = pieces.iter().map(|piece| piece.new_bytes(&self.progress.known.logs));
            let is_small = !is_last && new_bytes.sum::<u64>() <= JOURNAL_BYTES;
            match self.feed(&pieces, &mut logs, horizon, is_small) {
                Ok(arrivals) => break (logs, pieces, has_faults, is_small, arrivals),
                Err(Setback::Fatal(error)) => return Err(error),
                Err(Setback::Piece(at, fault)) => match (&pieces[at].file, &mut self.pipe) {
                    (Some(file), _) => self.files.set_aside(file, fault, now),
                    (None, Some(pipe)) => pipe.set_aside(fault),
                    (None, None) => return Err(fault.into()),
                },
            }
        };
        let (count, known) = (self.pipeline.audit().event_count(), &self.progress.known);
        // What was done in time may be in a file that cannot be read.
        let has_clock = has_come && (is_last || count.judged > 0 && !has_faults);
        let step = Step {
            logs: logs.into_iter().enumerate().filter(|(index, log)| known.logs.get(*index) != Some(log)).collect(),
            followed: Some(followed).filter(|followed| *followed != known.followed),
            read_again: pieces.iter().filter(|piece| piece.is_read_again()).map(|piece| piece.log as u32).collect(),
            events: arrivals.events,
            late: arrivals.late,
            unreadable: arrivals.unreadable,
            judged: self.progress.judged.max(if has_clock { horizon } else { count.last }),
            notices: Vec::new(),
        };
        let has_news =
            !pieces.is_empty() || !step.logs.is_empty() || step.followed.is_some() || count.judged > events_before;
        self.progress.follow(&step, &mut self.pipeline);
        self.files.keep_open(pieces, &self.progress.known.logs);
        if let Some(pipe) = &mut self.pipe {
            let has_happened = |time: &Time| time.nanos() - now.nanos() <= self.options.lateness.nominal_length();
            pipe.latest = arrivals.latest_in_pipe.filter(has_happened).unwrap_or(pipe.latest);
            pipe.finish_round()?;
        }
        let missing = missing.into_iter().map(|name| format!("{name}: there is no such file at present"));
        for warning in warnings.into_iter().chain(missing).chain(arrivals.warnings) {
            self.warn(warning);
        }
        Ok(Some(Round { step, has_news, is_small }))
    }

    fn feed(
        &mut self,
        pieces: &[Piece],
        logs: &mut [KnownLog],
        horizon: Time,
        is_small: bool,
    ) -> std::result::Result<Arrivals, Setback> {
        let (plan, folder) = (self.pipeline.plan().clone(), &self.options.folder);
        let reload = || match if self.is_stored { store::read(folder)? } else { None } {
            Some(mut stored) => Ok(stored.resume(Purpose::MoreEvents, plan.clone(), folder)?.0),
            None if self.is_stored => Err(fault(folder, "has lost its state").into()),
            None => Ok(new_pipeline(plan.clone(), self.sources.len())),
        };
        if !is_small {
            self.pipeline.stop_telling();
        }
        let feeder = Feeder {
            sources: &self.sources,
            readers: &self.readers,
            before: &self.progress,
            pieces,
            logs_by_source: &by_source(logs, &self.progress.known.source_names),
            horizon,
            keeps_all_events: is_small,
            reload: &reload,
        };
        feeder.feed(&mut self.pipeline, logs)
    }
}
