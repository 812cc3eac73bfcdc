//! Judges on every core of this machine, with a pipeline for each group of subjects.
//!
//! The thread that puts the events in order deals them out. Any thread then judges a group's events, one
//! thread at a time. If the log turns out not to split, the dealer gives up, and one pipeline starts again.

mod dealer;
mod lane;
mod owners;

use std::sync::{Arc, Mutex, PoisonError};
use std::thread;

pub(crate) use dealer::{Dealer, Obstacle};
use probity_model::intake::Intake;

use crate::error::Result;
use crate::part::Part;
use crate::pipeline::Pipeline;
use crate::plan::Plan;

/// For the findings on the whole log, which would otherwise move all the others.
const SPARE_ROOM: usize = 1000;

/// Ends the pipelines on up to `threads` threads, and merges their parts in the order of their groups.
fn merged_parts(plan: &Arc<Plan>, pipelines: Vec<Pipeline>, intake: &Intake, threads: usize) -> Result<Part> {
    let (waiting, ended) = (Mutex::new(pipelines.into_iter().enumerate()), Mutex::new(Vec::new()));
    let next = || waiting.lock().unwrap_or_else(PoisonError::into_inner).next();
    let work = || {
        while let Some((index, pipeline)) = next() {
            let part = pipeline.into_part(intake);
            ended.lock().unwrap_or_else(PoisonError::into_inner).push((index, part));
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
    let parts = ended.into_iter().map(|(_, part)| part).collect::<Result<Vec<_>>>()?;
    let mut whole = Part::empty(plan);
    whole.findings.reserve_exact(parts.iter().map(|part| part.findings.len()).sum::<usize>() + SPARE_ROOM);
    for part in parts {
        whole.absorb(part, plan);
    }
    Ok(whole)
}
