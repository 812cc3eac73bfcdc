//! How far a watch has got, and one step of that.

use std::collections::BTreeSet;

use probity_audit::{Outlook, unreadable_so_far};
use probity_model::intake::{Late, Unreadable};
use probity_model::{Notice, Time};
use serde::{Deserialize, Serialize};

use super::kept_event::{KeptEvent, batch_of};
use super::logs::{KnownLog, KnownLogs, by_source};
use crate::conclusion::Conclusion;
use crate::error::Result;
use crate::pipeline::Pipeline;

/// All but what the pipeline and the ledger have.
#[derive(Serialize, Deserialize)]
pub struct Progress {
    pub known: KnownLogs,
    /// Events that are later than `judged`, in order.
    pub waiting: Vec<KeptEvent>,
    pub judged: Time,
    /// How many the pipeline has had.
    pub events: u64,
}

impl Default for Progress {
    fn default() -> Progress {
        Progress { known: KnownLogs::default(), waiting: Vec::new(), judged: Time::MIN, events: 0 }
    }
}

/// What one round did. It has the events themselves, since their log may be gone when it is taken again.
#[derive(Serialize, Deserialize)]
pub struct Step {
    /// The logs that changed or are new, in order.
    pub logs: Vec<(usize, KnownLog)>,
    pub followed: Option<BTreeSet<String>>,
    /// The logs whose waiting events give way to those here.
    pub read_again: Vec<u32>,
    pub events: Vec<KeptEvent>,
    pub late: Vec<Late>,
    pub unreadable: Vec<Unreadable>,
    pub judged: Time,
    pub notices: Vec<Notice>,
}

impl Progress {
    /// Takes a step whose events, as far as their time has come, the pipeline has had.
    pub fn follow(&mut self, step: &Step, pipeline: &mut Pipeline) {
        self.take_in(step);
        self.release(step.judged);
        self.finish(step, pipeline);
    }

    /// Takes a step again, events and all.
    pub fn replay(&mut self, step: &Step, pipeline: &mut Pipeline) {
        self.take_in(step);
        pipeline.note_logs(&by_source(&self.known.logs, &self.known.source_names));
        self.move_on(step.judged, pipeline);
        self.finish(step, pipeline);
    }

    /// Judges the events that wait for no later than `time`.
    pub fn move_on(&mut self, time: Time, pipeline: &mut Pipeline) {
        pipeline.feed(&Vec::from_iter(batch_of(&self.release(time)).iter()));
        self.judged = time;
        pipeline.set_clock(time);
    }

    pub fn take_in(&mut self, step: &Step) {
        for (index, log) in &step.logs {
            match self.known.logs.get_mut(*index) {
                Some(known) => known.clone_from(log),
                None => self.known.logs.push(log.clone()),
            }
        }
        if let Some(followed) = &step.followed {
            self.known.followed.clone_from(followed);
        }
        self.waiting.retain(|event| !step.read_again.contains(&event.mark.source));
        self.waiting.extend_from_slice(&step.events);
        self.waiting.sort_by_key(|event| event.mark);
    }

    fn release(&mut self, time: Time) -> Vec<KeptEvent> {
        self.waiting.drain(..self.waiting.partition_point(|event| event.mark.time <= time)).collect()
    }

    fn finish(&mut self, step: &Step, pipeline: &mut Pipeline) {
        for record in &step.unreadable {
            pipeline.note_unreadable(record);
        }
        for late in &step.late {
            pipeline.note_late(late);
        }
        (self.judged, self.events) = (step.judged, pipeline.audit().event_count().judged);
        pipeline.set_clock(step.judged);
    }

    /// What `check` would conclude, and the deadlines up to `until`.
    pub fn conclude(&self, pipeline: &mut Pipeline, until: Time) -> Result<(Conclusion, Outlook)> {
        let intake = self.known.intake();
        let (part, outlook) =
            pipeline.part_and_outlook(&intake, until, unreadable_so_far(intake.notes.unreadable.iter()))?;
        let mut conclusion = Conclusion::of_groups(pipeline.plan(), part, &intake)?;
        let outcome = &mut conclusion.outcome;
        (outcome.as_of_given, outcome.ignored_events) = (self.judged > outcome.last_event, self.waiting.len() as u64);
        outcome.summaries.retain(|source| outcome.project.is_some() || !source.logs.is_empty());
        Ok((conclusion, outlook))
    }
}
