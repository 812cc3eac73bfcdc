//! Several logs to one run of events, in order of time.

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use probity_model::intake::Intake;
use probity_model::{Event, Field};

use crate::bytes::source::{Source, Witness};
use crate::error::Stop;
use crate::folders::{Disk, Entry, Finder, LogPath};
use crate::following::{Content, Excerpt};
use crate::log::Log;
use crate::partition::Partition;
use crate::reader::Reader;
use crate::{Consumer, InputError, Mapping, Merged, Progress, Repeats, Settings, Threads, order, survey};

/// The bytes in one chunk of each log, added up.
const CHUNKS_IN_ALL: usize = 8 << 20;

/// Open logs.
#[derive(Default)]
pub struct Logs {
    pub(crate) logs: Vec<Log>,
    pub(crate) finder: Finder,
    /// Whether a pass has found them out of order.
    must_sort: bool,
}

impl Logs {
    /// Adds a file, standard input for `-`, or a folder's files in order of name.
    pub fn add(&mut self, path: &Path, mapping: &Arc<Mapping>) -> Result<(), InputError> {
        self.add_all(&path.to_owned().into(), mapping, 0)
    }

    /// Adds all that `path` stands for. A file may be added once for each `reading`.
    pub fn add_all(&mut self, path: &LogPath, mapping: &Arc<Mapping>, reading: usize) -> Result<(), InputError> {
        self.finder.reading = reading;
        self.finder.selection = mapping.selection.clone();
        if path.is_standard_input() {
            let path = Path::new("-");
            self.finder.note_as_read(&Entry {
                path: path.into(),
                real_path: path.into(),
                is_folder: false,
                details: (),
            })?;
            self.logs.push(Log::new(Source::open(path)?, mapping, Partition::default()));
            return Ok(());
        }
        for Entry { path, .. } in self.finder.find_all(&mut Disk, path)? {
            self.add_file(&path, mapping)?;
        }
        Ok(())
    }

    /// Adds one file that a [`Finder`] has found.
    pub fn add_file(&mut self, path: &Path, mapping: &Arc<Mapping>) -> Result<(), InputError> {
        self.add_source(Source::open(path)?, mapping)
    }

    /// Adds a part of the `content` of the log at `path`.
    pub fn add_excerpt(
        &mut self,
        path: &Path,
        content: &Content,
        excerpt: &Excerpt,
        mapping: &Arc<Mapping>,
    ) -> Result<(), InputError> {
        let bytes = excerpt.bytes(content).map_err(|error| InputError::io(&path.to_string_lossy(), &error))?;
        self.add_source(Source::from_excerpt(path, bytes), mapping)
    }

    fn add_source(&mut self, source: Source, mapping: &Arc<Mapping>) -> Result<(), InputError> {
        let partition = match source.name.as_str() {
            "-" => Partition::default(),
            name => Partition::on_disk(&source.path, mapping).map_err(|cause| InputError::whole(name, cause))?,
        };
        self.logs.push(Log::new(source, mapping, partition));
        Ok(())
    }

    /// Each log's path, by [`probity_model::Mark::source`].
    pub fn paths(&self) -> impl ExactSizeIterator<Item = &Path> {
        self.logs.iter().map(|log| log.source.path.as_path())
    }

    /// The bytes of all the files. None if one is a pipe.
    pub fn size(&self) -> Option<u64> {
        self.logs.iter().map(|log| log.source.size).sum()
    }

    /// The seals that lay in the folders.
    pub fn seals(&self) -> &[PathBuf] {
        &self.finder.seals
    }

    /// Gives each log, in order, a witness that must accept every pass over it.
    pub fn witnessed_by(self, witnesses: Vec<Box<dyn Witness>>) -> Result<Logs, InputError> {
        assert_eq!(witnesses.len(), self.logs.len());
        let logs = self.logs.into_iter().zip(witnesses);
        let logs = logs.map(|(log, witness)| log.witnessed_by(witness));
        Ok(Logs { logs: logs.collect::<Result<_, InputError>>()?, ..self })
    }

    /// Feeds every event, in order, to a consumer made by `start`, and returns that consumer.
    ///
    /// Logs are nearly always in order and plain to read, so they are first streamed as if they
    /// were. If that proves false the consumer is dropped, and a new one starts from the beginning.
    pub fn replay<C>(
        &mut self,
        settings: &Settings,
        progress: &dyn Progress,
        mut start: impl FnMut() -> C,
        mut feed: impl FnMut(&mut C, &[Event<'_>]),
    ) -> Result<(C, Intake), InputError> {
        let repeats = || (!settings.keeps_repeats).then(Repeats::default);
        let feed = RefCell::new(&mut feed as &mut Feed<'_, C>);
        let start = || InOneThread { consumer: start(), feed: &feed, repeats: repeats() };
        let (InOneThread { consumer, repeats, .. }, intake) = self.replay_into(settings, progress, start)?;
        let (mut intake, repeats) = (intake.unwrap_or_default(), repeats.unwrap_or_default());
        intake.repeats = repeats.count;
        intake.warnings.extend(repeats.reuses.warning(&intake.names));
        Ok((consumer, intake))
    }

    /// As [`Logs::replay`], for a consumer that may share its work among the threads. It gets repeats too.
    /// There is no intake if it gave up.
    pub fn replay_into<C: Consumer>(
        &mut self,
        settings: &Settings,
        progress: &dyn Progress,
        start: impl FnMut() -> C,
    ) -> Result<(C, Option<Intake>), InputError> {
        let read = self.read_through(settings, progress, start);
        // A witness's refusal comes first: tampering is the likely cause of any other fault.
        self.end_passes().and(read)
    }

    fn end_passes(&mut self) -> Result<(), InputError> {
        for log in &mut self.logs {
            log.source.end_pass()?;
        }
        Ok(())
    }

    fn read_through<C: Consumer>(
        &mut self,
        settings: &Settings,
        progress: &dyn Progress,
        mut start: impl FnMut() -> C,
    ) -> Result<(C, Option<Intake>), InputError> {
        loop {
            let mut consumer = start();
            match self.pass(settings, progress, &mut consumer) {
                Ok(intake) => return Ok((consumer, Some(intake))),
                Err(Stop::GivenUp) => return Ok((consumer, None)),
                Err(Stop::Failed(error)) => return Err(error),
                Err(Stop::Unsorted) => self.must_sort = true,
                // The other logs are likely to be alike, and one restart is cheaper than many.
                Err(Stop::CannotSplit(asking)) => {
                    let mapping = self.logs[asking as usize].mapping.clone();
                    for log in self.logs.iter_mut().filter(|log| Arc::ptr_eq(&log.mapping, &mapping)) {
                        log.may_split = false;
                    }
                }
                Err(Stop::NeedsSurvey(asking)) => {
                    for (log, index) in self.logs.iter_mut().zip(0..) {
                        survey::survey(log, index, index == asking, settings)?;
                    }
                    // A survey passes over errors, and a log that its witness refuses would be surveyed for ever.
                    self.end_passes()?;
                }
            }
        }
    }

    fn pass(
        &mut self,
        settings: &Settings,
        progress: &dyn Progress,
        consumer: &mut dyn Consumer,
    ) -> Result<Intake, Stop> {
        progress.start(self.size());
        let chunk_bytes = (CHUNKS_IN_ALL / self.logs.len().max(1)).clamp(8 << 10, 128 << 10);
        let opened = self.logs.iter_mut().zip(0..).map(|(log, index)| log.open_for_events(index, settings, progress));
        let (contexts, opened): (Vec<_>, Vec<_>) = opened.collect::<Result<_, _>>()?;
        let readers = opened
            .into_iter()
            .zip(&contexts)
            .map(|(opened, context)| Ok(Reader::new(opened.container(context, chunk_bytes)?, context, chunk_bytes)));
        let readers = readers.collect::<Result<Vec<_>, Stop>>()?;
        let mut intake = order::in_order(readers, &contexts, settings, self.must_sort, consumer)?;
        let warnings = contexts.iter().filter_map(|context| context.warnings.lock().ok()).flat_map(|all| all.clone());
        intake.warnings.splice(..0, self.finder.warnings.iter().cloned().chain(warnings));
        Ok(intake)
    }
}

type Feed<'f, C> = dyn FnMut(&mut C, &[Event<'_>]) + 'f;

/// Feeds a consumer on the thread that puts the events in order. It never gives up.
struct InOneThread<'r, 'f, C> {
    consumer: C,
    /// Each pass has a consumer of its own, and the same way to feed it.
    feed: &'r RefCell<&'f mut Feed<'f, C>>,
    /// None if repeats are passed on.
    repeats: Option<Repeats>,
}

impl<C> Consumer for InOneThread<'_, '_, C> {
    fn events_at_once(&self) -> usize {
        512
    }

    fn take(&mut self, merged: Merged, _: &mut dyn Threads) -> ControlFlow<()> {
        let mut events = merged.events();
        if let Some(repeats) = self.repeats.as_mut().filter(|_| events.iter().any(|event| event.has(Field::Id))) {
            events.retain(|event| !repeats.is_repeat(event));
        }
        self.feed.borrow_mut()(&mut self.consumer, &events);
        ControlFlow::Continue(())
    }
}
