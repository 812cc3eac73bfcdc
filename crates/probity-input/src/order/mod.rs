//! Batches from many logs and threads to events in their one order.

mod merge;
mod repeats;
mod runs;
mod sort;
mod workers;

use probity_model::intake::Intake;
use probity_model::{Batch, Event, Field};
pub use repeats::{Repeats, Reuses};
use runs::Runs;
use sort::Sorter;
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

    fn recycle(&mut self, batch: Batch) {
        self.workers.recycle(batch);
    }
}

pub(crate) fn in_order<'a>(
    readers: Vec<Reader<'a>>,
    contexts: &'a [Context<'a>],
    settings: &Settings,
    must_sort: bool,
    feed: &mut dyn FnMut(&[Event<'_>]),
) -> Result<Intake, Stop> {
    let mut repeats = Repeats::default();
    let mut emit = |events: &mut Vec<Event<'_>>| {
        if !settings.keeps_repeats && events.iter().any(|event| event.has(Field::Id)) {
            events.retain(|event| !repeats.is_repeat(event));
        }
        feed(events);
    };
    let intake = Intake::from(contexts.iter().map(|context| context.name.clone()).collect::<Vec<_>>());
    let mut intake = workers::run(readers, contexts, settings.threads, |workers| {
        let mut logs = LogRuns { workers, intake };
        if must_sort {
            merge::merge(&mut Sorter::sort(&mut logs, settings.memory)?, 1, &mut emit)?;
        } else {
            merge::merge(&mut logs, (WINDOW / contexts.len().max(1)).max(2), &mut emit)?;
        }
        Ok::<_, Stop>(logs.intake)
    })?;
    intake.repeats = repeats.count;
    intake.warnings.extend(repeats.reuses.warning(&intake.names));
    intake.notes.unreadable.sort_by_key(|record| record.mark);
    Ok(intake)
}
