//! Several logs to one run of events, in order of time.

use std::cmp::Reverse;
use std::collections::binary_heap::PeekMut;
use std::collections::{BinaryHeap, HashSet};
use std::path::Path;

use probity_model::{Batch, Calendar, Event, Mark};

use crate::InputError;
use crate::reader::Reader;
use crate::source::Source;

/// The bytes read ahead, shared between all the logs.
const READ_AHEAD: usize = 8 << 20;

/// Hears how far the reading has got.
pub trait Progress: Sync {
    /// A pass over the logs begins. Their size is unknown if one is a pipe.
    fn start(&self, _total_bytes: Option<u64>) {}
    fn advance(&self, _bytes: u64) {}
}

impl Progress for () {}

/// Open logs.
pub struct Logs {
    sources: Vec<Source>,
    /// Whether events keep the names of their ignored fields.
    pub names_ignored_fields: bool,
}

impl Logs {
    /// Opens each path; `-` is standard input.
    pub fn open(paths: &[impl AsRef<Path>]) -> Result<Logs, InputError> {
        let mut seen = HashSet::new();
        let open = |path: &Path| {
            let source = Source::open(path)?;
            if !seen.insert(path.canonicalize().unwrap_or_else(|_| path.to_owned())) {
                return Err(InputError::whole(&source.name, "is given twice, which would count its events twice"));
            }
            Ok(source)
        };
        Ok(Logs {
            names_ignored_fields: false,
            sources: paths.iter().map(AsRef::as_ref).map(open).collect::<Result<_, _>>()?,
        })
    }

    /// The logs' names, by [`Mark::source`].
    pub fn names(&self) -> Vec<String> {
        self.sources.iter().map(|source| source.name.clone()).collect()
    }

    /// Feeds every event, in order, to a consumer made by `start`, and returns that consumer.
    ///
    /// Logs are nearly always in order, so they are first streamed as if they were. At the first
    /// event that proves otherwise the consumer is dropped, and a new one gets the sorted events.
    pub fn replay<C>(
        mut self,
        calendar: &Calendar,
        progress: &dyn Progress,
        mut start: impl FnMut() -> C,
        mut feed: impl FnMut(&mut C, Event<'_>),
    ) -> Result<C, InputError> {
        let mut consumer = start();
        let mut readers = self.readers(calendar, progress);
        if merge(readers.len(), |index| readers[index].next_batch(), |event| feed(&mut consumer, event))? {
            return Ok(consumer);
        }
        consumer = start();
        self.sources.iter_mut().try_for_each(Source::rewind)?;
        let mut runs = sorted_runs(self.readers(calendar, progress))?;
        merge(runs.len(), |index| Ok(std::mem::take(&mut runs[index])), |event| feed(&mut consumer, event))?;
        Ok(consumer)
    }

    fn readers<'a>(&'a mut self, calendar: &'a Calendar, progress: &'a dyn Progress) -> Vec<Reader<'a>> {
        progress.start(self.sources.iter().map(|source| source.size).sum());
        let chunk_bytes = (READ_AHEAD / self.sources.len().max(1)).clamp(8 << 10, 256 << 10);
        let reader = |(source, index)| {
            let mut reader = Reader::new(source, index, chunk_bytes, calendar, progress);
            reader.names_ignored_fields = self.names_ignored_fields;
            reader
        };
        self.sources.iter_mut().zip(0..).map(reader).collect()
    }
}

fn sorted_runs(readers: Vec<Reader<'_>>) -> Result<Vec<Batch>, InputError> {
    let mut runs = Vec::new();
    for mut reader in readers {
        while let Some(mut batch) = Some(reader.next_batch()?).filter(|batch| !batch.is_empty()) {
            batch.sort();
            runs.push(batch);
        }
    }
    Ok(runs)
}

/// Interleaves `count` runs, each of which `refill` supplies until it gives an empty batch.
/// Stops and returns false if a run turns out not to be in order.
fn merge(
    count: usize,
    mut refill: impl FnMut(usize) -> Result<Batch, InputError>,
    mut emit: impl FnMut(Event<'_>),
) -> Result<bool, InputError> {
    let mut cursors = (0..count).map(|run| Ok((refill(run)?, 0))).collect::<Result<Vec<_>, InputError>>()?;
    let heads = cursors.iter().enumerate().filter_map(|(run, (batch, _))| Some(Reverse((batch.get(0)?.mark, run))));
    let mut heads: BinaryHeap<Reverse<(Mark, usize)>> = heads.collect();
    while let Some(mut head) = heads.peek_mut() {
        let Reverse((mark, run)) = *head;
        let (batch, position) = &mut cursors[run];
        batch.get(*position).into_iter().for_each(&mut emit);
        *position += 1;
        if *position == batch.len() {
            (*batch, *position) = (refill(run)?, 0);
        }
        match batch.get(*position) {
            Some(next) if next.mark < mark => return Ok(false),
            Some(next) => *head = Reverse((next.mark, run)),
            None => drop(PeekMut::pop(head)),
        }
    }
    Ok(true)
}
