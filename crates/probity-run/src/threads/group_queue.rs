//! One group's pipeline, with the events that wait for it.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use probity_input::{Merged, Position, Threads};
use probity_model::{Time, lock};

use crate::pipeline::Pipeline;

/// The dispatcher helps, rather than send more, while one group has this many turns waiting.
const MOST_WAITING: usize = 4;

/// One group's events, of those that were dispatched together.
pub(super) struct GroupEvents {
    pub events: Arc<Merged>,
    pub positions: Vec<Position>,
}

pub(super) struct GroupQueue {
    /// None once it has been taken out.
    pipeline: Mutex<Option<Pipeline>>,
    queue: Mutex<Waiting>,
}

#[derive(Default)]
struct Waiting {
    turns: VecDeque<GroupEvents>,
    /// Whether a task has been started that will take them. There is never a second, so they stay in order.
    has_task: bool,
}

impl GroupQueue {
    pub fn new(pipeline: Pipeline) -> Arc<GroupQueue> {
        Arc::new(GroupQueue { pipeline: Mutex::new(Some(pipeline)), queue: Mutex::default() })
    }

    pub fn push(self: &Arc<GroupQueue>, turn: GroupEvents, threads: &mut dyn Threads) {
        let mut queue = lock(&self.queue);
        queue.turns.push_back(turn);
        if !std::mem::replace(&mut queue.has_task, true) {
            let group = self.clone();
            threads.start(Box::new(move || group.judge_next()));
        }
    }

    /// Call it before the first events are pushed.
    pub fn set_start(&self, time: Time) {
        if let Some(pipeline) = lock(&self.pipeline).as_mut() {
            pipeline.set_start(time);
        }
    }

    pub fn is_full(&self) -> bool {
        lock(&self.queue).turns.len() >= MOST_WAITING
    }

    /// Returns whether more events wait.
    fn judge_next(&self) -> bool {
        let turn = lock(&self.queue).turns.pop_front();
        if let Some((GroupEvents { events, positions }, pipeline)) = turn.zip(lock(&self.pipeline).as_mut()) {
            pipeline.feed(&Vec::from_iter(positions.iter().map(|&position| events.at(position))));
        }
        let mut queue = lock(&self.queue);
        queue.has_task = !queue.turns.is_empty();
        queue.has_task
    }

    /// Call it once every task has ended.
    pub fn take_pipeline(&self) -> Option<Pipeline> {
        lock(&self.pipeline).take()
    }
}
