//! Batches from many logs and threads to events in their one order.

mod consumer;
mod merge;
mod repeats;
mod runs;
mod sort;
mod spares;
mod workers;

pub use consumer::{Consumer, Task, Threads};
use merge::Merger;
pub use merge::{Merged, Position};
use probity_model::Batch;
use probity_model::intake::Intake;
pub use repeats::{Repeats, Reuses};
use runs::Runs;
use sort::Sorter;
use spares::Spares;
use workers::Workers;

use crate::context::Context;
use crate::error::Stop;
use crate::reader::Reader;
use crate::{InputError, Settings};

/// The most records that may be skipped as unreadable. Each is kept as a finding.
pub const MAX_UNREADABLE: usize = 1_000_000;
pub const TOO_MANY_UNREADABLE: &str = "over 1,000,000 records cannot be read, so the mapping or format must be wrong";
/// The batches held open, in all, so that an event may come that late and still be streamed.
const WINDOW: usize = 6;

/// The logs as runs, with what was noted while reading them.
struct LogRuns<'w, 'a> {
    workers: Workers<'w, 'a>,
    intake: Intake,
}

impl Runs for LogRuns<'_, '_> {
    fn count(&self) -> usize {
        self.intake.names.len()
    }

    fn next(&mut self, run: usize) -> Result<Option<Batch>, Stop> {
        while let Some(mut parsed) = self.workers.next(run)? {
            self.intake.skipped_by_log[run] += parsed.notes.skipped;
            let notes = &mut self.intake.notes;
            notes.skipped += parsed.notes.skipped;
            notes.unreadable.append(&mut parsed.notes.unreadable);
            if let Some(last) = notes.unreadable.get(MAX_UNREADABLE) {
                let cause = format!("{}; {TOO_MANY_UNREADABLE}", last.cause);
                return Err(InputError::at(&self.intake.names[run], last.mark.line, cause).into());
            }
            if !parsed.batch.is_empty() {
                return Ok(Some(parsed.batch));
            }
        }
        Ok(None)
    }
}

pub(crate) fn in_order<'a>(
    readers: Vec<Reader<'a>>,
    contexts: &'a [Context<'a>],
    settings: &Settings,
    must_sort: bool,
    consumer: &mut dyn Consumer,
) -> Result<Intake, Stop> {
    let intake = Intake::from(contexts.iter().map(|context| context.name.clone()).collect::<Vec<_>>());
    let spares = Spares::default();
    let mut intake = workers::run(readers, contexts, settings.threads, spares.clone(), |workers| {
        let mut logs = LogRuns { workers, intake };
        let mut sorter = must_sort.then(|| Sorter::sort(&mut logs, settings.memory, spares.clone())).transpose()?;
        let mut merger = match &sorter {
            Some(sorter) => Merger::new(sorter.count(), 1, spares),
            None => Merger::new(logs.count(), (WINDOW / contexts.len().max(1)).max(2), spares),
        };
        loop {
            let runs: &mut dyn Runs = if let Some(sorter) = &mut sorter { sorter } else { &mut logs };
            let Some(events) = merger.next(runs, consumer.events_at_once())? else { break };
            if consumer.take(events, &mut logs.workers).is_break() {
                return Err(Stop::GivenUp);
            }
        }
        logs.workers.finish_tasks();
        Ok(logs.intake)
    })?;
    intake.notes.unreadable.sort_by_key(|record| record.mark);
    Ok(intake)
}
