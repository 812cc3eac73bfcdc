//! Interleaves runs of batches by time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use probity_model::{Batch, Event, Mark, Time};

use super::Runs;
use crate::error::Stop;

/// How many events are handed on together.
const GROUP: usize = 256;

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
                first => heads.extend(first.map(|first| Reverse((first.mark, slot, 0)))),
            }
        }
        let mut events = Vec::with_capacity(GROUP);
        while spent.is_empty() && events.len() < GROUP {
            let Some(Reverse((_, slot, mut index))) = heads.pop() else { break };
            // One batch usually stays ahead for long, and then the heap is not touched.
            let (batch, rival) = (&cursors[slot].batch, heads.peek().map(|&Reverse((mark, ..))| mark));
            loop {
                match batch.get(index) {
                    Some(event) if events.len() < GROUP && rival.is_none_or(|rival| event.mark <= rival) => {
                        events.push(event)
                    }
                    Some(event) => break heads.push(Reverse((event.mark, slot, index))),
                    None => break spent.push(slot),
                }
                index += 1;
            }
        }
        let Some(last) = events.last() else { return Ok(()) };
        latest = last.mark;
        emit(&mut events);
    }
}
