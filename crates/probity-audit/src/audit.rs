//! An audit from its first event to its outcome.

use std::fmt;
use std::sync::Arc;

use probity_model::{Event, Outcome, PolicyFile, Stage, Time};

use crate::findings::Findings;
use crate::state::State;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// The instant to judge. The default is the time of the last event.
    pub as_of: Option<Time>,
    /// The log starts in the middle of the system's life.
    pub partial: bool,
}

/// A log with no event to judge proves nothing, so it has no verdict.
#[derive(Debug)]
pub enum NothingToJudge {
    Empty,
    AllAfter(Time),
}

impl fmt::Display for NothingToJudge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            NothingToJudge::Empty => f.write_str("no events, so there is nothing to judge"),
            NothingToJudge::AllAfter(as_of) => {
                write!(f, "no events at or before {as_of}, so there is nothing to judge")
            }
        }
    }
}

/// Which statements by subjects any policy asks about. The rest are not kept.
pub(crate) struct Needs {
    pub consent: Vec<Stage>,
    pub declarations: bool,
    pub registrations: bool,
}

impl Needs {
    fn of(file: &PolicyFile) -> Needs {
        let terms = || file.policies.iter().flat_map(|policy| policy.terms());
        let needs_consent = |&wanted: &Stage| terms().any(|(stage, terms)| stage == wanted && terms.consent.is_some());
        Needs {
            consent: Stage::ALL.into_iter().filter(needs_consent).collect(),
            declarations: file.policies.iter().any(|policy| policy.declare.is_some()),
            registrations: terms().any(|(_, terms)| terms.minimal.is_some()),
        }
    }
}

/// Something that an event did to a datum, beyond what the event itself says.
pub(crate) struct Effect {
    pub subject: String,
    pub data_type: String,
    pub change: Change,
}

pub(crate) enum Change {
    /// A copy, described, was deleted or overwritten.
    Removed(String),
    ErasureMet,
    LastCopyGone,
}

/// Judges events, which it must be given in order of their marks.
pub struct Audit {
    pub(crate) file: Arc<PolicyFile>,
    pub(crate) options: Options,
    pub(crate) needs: Needs,
    pub(crate) state: State,
    pub(crate) findings: Findings,
    /// The effects of the latest event, if someone is watching.
    pub(crate) effects: Option<Vec<Effect>>,
    events: u64,
    ignored_events: u64,
    first_event: Time,
    last_event: Time,
}

impl Audit {
    pub fn new(file: Arc<PolicyFile>, options: Options) -> Audit {
        Audit {
            options,
            needs: Needs::of(&file),
            state: State::new(options.partial),
            findings: Findings::new(file.rules_off),
            effects: None,
            events: 0,
            ignored_events: 0,
            first_event: Time::MAX,
            last_event: Time::MIN,
            file,
        }
    }

    #[inline]
    pub fn feed(&mut self, event: Event<'_>) {
        if self.ignores(&event) {
            self.ignored_events += 1;
            return;
        }
        self.events += 1;
        self.first_event = self.first_event.min(event.mark.time);
        self.last_event = event.mark.time;
        self.apply(&event);
    }

    #[inline]
    pub(crate) fn ignores(&self, event: &Event<'_>) -> bool {
        self.options.as_of.is_some_and(|as_of| event.mark.time > as_of)
    }

    /// Feeds an event, and says what it did.
    pub(crate) fn feed_and_watch(&mut self, event: Event<'_>) -> Vec<Effect> {
        self.effects = Some(Vec::new());
        self.feed(event);
        self.effects.take().unwrap_or_default()
    }

    /// The instant judged, if the log ended here.
    pub(crate) fn as_of(&self) -> Time {
        self.options.as_of.unwrap_or(self.last_event)
    }

    /// Judges what is still open. `sources` names the logs.
    pub fn finish(mut self, sources: Vec<String>) -> Result<Outcome, NothingToJudge> {
        let as_of = self.as_of();
        match (self.events, self.ignored_events) {
            (0, 0) => return Err(NothingToJudge::Empty),
            (0, _) => return Err(NothingToJudge::AllAfter(as_of)),
            _ => self.judge_what_is_open(as_of),
        }
        let (findings, next_deadline) = self.findings.finish(&sources);
        Ok(Outcome {
            sources,
            as_of,
            as_of_given: self.options.as_of.is_some(),
            partial: self.options.partial,
            events: self.events,
            first_event: self.first_event,
            last_event: self.last_event,
            ignored_events: self.ignored_events,
            findings,
            next_deadline,
        })
    }
}
