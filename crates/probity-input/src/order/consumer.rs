//! Whoever takes the events of a pass over the logs.

use std::ops::ControlFlow;

use super::merge::Merged;

/// Work that any thread may do. Each call does a step of it, and returns whether there is more.
pub type Task = Box<dyn FnMut() -> bool + Send>;

/// The threads that read the logs. They do tasks too, so that no core is idle whichever work is the slower.
pub trait Threads {
    fn start(&mut self, task: Task);
    /// Does some work on this thread, or else waits until another has done a step. Some task must be unfinished.
    fn help(&mut self);
}

pub trait Consumer {
    /// How many events it would take together.
    fn events_at_once(&self) -> usize;
    /// Takes the next events, or gives the pass up. The pass ends once its tasks have.
    fn take(&mut self, events: Merged, threads: &mut dyn Threads) -> ControlFlow<()>;
}
