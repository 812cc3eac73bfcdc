//! One group's pipeline, with the events that wait for it.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use probity_input::{Merged, Position, Threads};

use crate::pipeline::Pipeline;

/// The dealer helps, rather than deal more, while this many hands wait for one group.
const MOST_WAITING: usize = 4;

/// One group's events, of those that were dealt together.
pub(super) struct Hand {
    pub events: Arc<Merged>,
    pub positions: Vec<Position>,
}

pub(super) struct Lane {
    /// None once it has been taken out.
    pipeline: Mutex<Option<Pipeline>>,
    queue: Mutex<Queue>,
}

#[derive(Default)]
struct Queue {
    hands: VecDeque<Hand>,
    /// Whether a task has been started that will take them. There is never a second, so they stay in order.
    has_task: bool,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Lane {
    pub fn new(pipeline: Pipeline) -> Arc<Lane> {
        Arc::new(Lane { pipeline: Mutex::new(Some(pipeline)), queue: Mutex::default() })
    }

    pub fn push(self: &Arc<Lane>, hand: Hand, threads: &mut dyn Threads) {
        let mut queue = lock(&self.queue);
        queue.hands.push_back(hand);
        if !std::mem::replace(&mut queue.has_task, true) {
            let lane = self.clone();
            threads.start(Box::new(move || lane.judge_next()));
        }
    }

    pub fn is_full(&self) -> bool {
        lock(&self.queue).hands.len() >= MOST_WAITING
    }

    /// Returns whether another hand waits.
    fn judge_next(&self) -> bool {
        let hand = lock(&self.queue).hands.pop_front();
        if let Some((Hand { events, positions }, pipeline)) = hand.zip(lock(&self.pipeline).as_mut()) {
            pipeline.feed(&Vec::from_iter(positions.iter().map(|&position| events.at(position))));
        }
        let mut queue = lock(&self.queue);
        queue.has_task = !queue.hands.is_empty();
        queue.has_task
    }

    /// Call it once every task has ended.
    pub fn take_pipeline(&self) -> Option<Pipeline> {
        lock(&self.pipeline).take()
    }
}
