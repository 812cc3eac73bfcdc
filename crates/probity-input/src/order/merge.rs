//! Interleaves runs of batches by time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use probity_model::{Batch, Event, Mark, Time};

use super::runs::Runs;
use crate::error::Stop;

/// How many events are handed on together.
const GROUP: usize = 512;

/// A batch being read.
struct Cursor {
    run: usize,
    batch: Batch,
}

/// Keeps `window` batches of each run open, and emits the earliest event of them all. Fails with
/// [`Stop::Unsorted`] if a batch turns out to start before an event that has been emitted.
pub(super) fn merge(
    runs: &mut impl Runs,
    window: usize,
    emit: &mut impl FnMut(&mut Vec<Event<'_>>),
) -> Result<(), Stop> {
    let mut cursors: Vec<_> =
        (0..runs.count() * window).map(|slot| Cursor { run: slot / window, batch: Batch::default() }).collect();
    let mut spent: Vec<usize> = (0..cursors.len()).collect();
    // For each open batch, its next event's mark and index.
    let mut heads = BinaryHeap::<Reverse<(Mark, usize, usize)>>::new();
    let mut latest = Mark::first_at(Time::MIN);
    loop {
        for slot in spent.drain(..) {
            let cursor = &mut cursors[slot];
            runs.recycle(std::mem::take(&mut cursor.batch));
            cursor.batch = runs.next(cursor.run)?.unwrap_or_default();
            match cursor.batch.get(0) {
                Some(first) if first.mark < latest => return Err(Stop::Unsorted),
                Some(first) => heads.push(Reverse((first.mark, slot, 0))),
                None => {}
            }
        }
        let mut events = Vec::with_capacity(GROUP);
        while spent.is_empty() && events.len() < GROUP {
            let Some(Reverse((_, slot, index))) = heads.pop() else { break };
            // One batch usually stays ahead for long, and then the heap is not touched.
            let (batch, rival) = (&cursors[slot].batch, heads.peek().map(|&Reverse((mark, ..))| mark));
            let end = batch.end_of_run(index, GROUP - events.len(), rival);
            events.extend(batch.range(index..end));
            match batch.get(end) {
                Some(event) => heads.push(Reverse((event.mark, slot, end))),
                None => spent.push(slot),
            }
        }
        let Some(last) = events.last() else { return Ok(()) };
        latest = last.mark;
        emit(&mut events);
    }
}
