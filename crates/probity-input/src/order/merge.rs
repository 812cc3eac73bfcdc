//! Interleaves runs of batches by time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;
use std::sync::Arc;

use probity_model::{Event, Mark, Time};

use super::runs::Runs;
use super::spares::{LentBatch, Spares};
use crate::error::Stop;

/// Some events in their order. Any thread may read them.
#[derive(Default)]
pub struct Merged {
    /// Each is some of the events of one batch.
    stretches: Vec<(Arc<LentBatch>, Range<usize>)>,
}

/// Where an event is in a [`Merged`].
#[derive(Clone, Copy)]
pub struct Position {
    stretch: u32,
    index: u32,
}

impl Merged {
    /// The events in order, a few at a time.
    #[inline]
    pub fn stretches(&self) -> impl Iterator<Item = impl Iterator<Item = (Position, Event<'_>)>> {
        self.stretches.iter().enumerate().map(|(stretch, (lent, range))| {
            let positions = range.clone().map(move |index| Position { stretch: stretch as u32, index: index as u32 });
            positions.zip(lent.batch.range(range.clone()))
        })
    }

    /// `position` must be one of its own.
    #[inline(always)]
    pub fn at(&self, position: Position) -> Event<'_> {
        self.stretches[position.stretch as usize].0.batch.at(position.index as usize)
    }

    pub(crate) fn events(&self) -> Vec<Event<'_>> {
        let mut events = Vec::with_capacity(self.stretches.iter().map(|(_, range)| range.len()).sum());
        for (lent, range) in &self.stretches {
            events.extend(lent.batch.range(range.clone()));
        }
        events
    }
}

/// Keeps `window` batches of each run open, and takes the earliest event of them all.
pub(super) struct Merger {
    window: usize,
    /// By slot. Each run has `window` slots.
    open: Vec<Option<Arc<LentBatch>>>,
    spent_slots: Vec<usize>,
    /// For each open batch, its next event's mark, its slot, and that event's index.
    heads: BinaryHeap<Reverse<(Mark, usize, usize)>>,
    latest: Mark,
    spares: Spares,
}

impl Merger {
    pub fn new(runs: usize, window: usize, spares: Spares) -> Merger {
        Merger {
            window,
            open: vec![None; runs * window],
            spent_slots: (0..runs * window).collect(),
            heads: BinaryHeap::new(),
            latest: Mark::first_at(Time::MIN),
            spares,
        }
    }

    /// Up to `most` events, or none at the end. Fails with [`Stop::Unsorted`] if a batch turns out to
    /// start before an event that has been taken.
    pub fn next(&mut self, runs: &mut dyn Runs, most: usize) -> Result<Option<Merged>, Stop> {
        // Events can be long, and each batch is held until its last event has been judged.
        const MOST_BYTES: usize = 16 << 20;
        let (mut merged, mut count, mut spent_bytes) = (Merged::default(), 0, 0);
        while count < most && spent_bytes < MOST_BYTES {
            self.open_batches(runs)?;
            let Some(Reverse((_, slot, index))) = self.heads.pop() else { break };
            let Some(lent) = self.open[slot].clone() else { continue };
            // One batch usually stays ahead for long, and then the heap is not touched.
            let rival = self.heads.peek().map(|&Reverse((mark, ..))| mark);
            let end = lent.batch.end_of_run(index, most - count, rival);
            self.latest = lent.batch.get(end - 1).map_or(self.latest, |last| last.mark);
            match lent.batch.get(end) {
                Some(event) => self.heads.push(Reverse((event.mark, slot, end))),
                None => {
                    spent_bytes += lent.batch.text().len();
                    self.spent_slots.push(slot);
                }
            }
            count += end - index;
            merged.stretches.push((lent, index..end));
        }
        Ok((count > 0).then_some(merged))
    }

    fn open_batches(&mut self, runs: &mut dyn Runs) -> Result<(), Stop> {
        for slot in self.spent_slots.drain(..) {
            self.open[slot] = runs.next(slot / self.window)?.map(|batch| self.spares.lend(batch));
            match self.open[slot].as_ref().and_then(|lent| lent.batch.get(0)) {
                Some(first) if first.mark < self.latest => return Err(Stop::Unsorted),
                Some(first) => self.heads.push(Reverse((first.mark, slot, 0))),
                None => {}
            }
        }
        Ok(())
    }
}
