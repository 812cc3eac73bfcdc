//! Judges on every core of this machine, with a pipeline for each group of subjects.
//!
//! The thread that puts the events in order dispatches them. Any thread then judges a group's events, one
//! thread at a time. If the log turns out not to split, the dispatcher gives up, and one pipeline starts again.

mod dispatcher;
mod group_queue;
mod owners;

use std::sync::{Mutex, PoisonError};
use std::thread;

pub(crate) use dispatcher::{Dispatcher, Obstacle};
use probity_model::intake::Intake;
use probity_model::lock;

use crate::error::Result;
use crate::part::Part;
use crate::pipeline::Pipeline;

/// Ends the pipelines on up to `threads` threads. The parts are in the same order.
fn parts_of(pipelines: Vec<Pipeline>, intake: &Intake, threads: usize) -> Result<Vec<Part>> {
    let (waiting, ended) = (Mutex::new(pipelines.into_iter().enumerate()), Mutex::new(Vec::new()));
    let next = || lock(&waiting).next();
    let work = || {
        while let Some((index, pipeline)) = next() {
            let part = pipeline.into_part(intake);
            lock(&ended).push((index, part));
        }
    };
    thread::scope(|scope| {
        for _ in 1..threads {
            // If a thread cannot be had, this one does its share.
            let _ = thread::Builder::new().spawn_scoped(scope, work);
        }
        work();
    });
    let mut ended = ended.into_inner().unwrap_or_else(PoisonError::into_inner);
    ended.sort_by_key(|&(index, _)| index);
    ended.into_iter().map(|(_, part)| part).collect()
}
