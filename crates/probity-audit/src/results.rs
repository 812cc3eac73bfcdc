//! What an audit has found, in a form that merges with what audits of other subjects have.

use crate::census::Censuses;
use probity_model::intake::Intake;
use probity_model::{Counts, Deadline, Finding, Outcome, PolicyFile, Reliances, Rule, Time, Verdict, sort_findings};
use serde::{Deserialize, Serialize};

use crate::coverage::{Coverage, requirements_under};
use crate::refusal::Refusal;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Options {
    /// The instant to judge. The default is the time of the last event.
    pub as_of: Option<Time>,
    /// The log starts in the middle of the system's life.
    pub partial: bool,
    /// Data that the log never showed coming in is adopted where it is first handled. It implies `partial`.
    pub preexisting: bool,
}

impl Options {
    pub fn is_partial(self) -> bool {
        self.partial || self.preexisting
    }
}

/// How many events an audit has had.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct EventCount {
    pub judged: u64,
    /// Those after the instant judged.
    pub ignored: u64,
    /// The times of the first and the last that were judged.
    pub(crate) first: Time,
    pub last: Time,
}

impl Default for EventCount {
    fn default() -> EventCount {
        EventCount { judged: 0, ignored: 0, first: Time::MAX, last: Time::MIN }
    }
}

/// All but the findings. It is small, however many the subjects.
#[derive(Clone, Serialize, Deserialize)]
pub struct Totals {
    pub as_of: Time,
    pub events: EventCount,
    pub assumptions: Reliances,
    pub(crate) next_deadline: Option<Deadline>,
    pub(crate) coverage: Coverage,
    pub censuses: Censuses,
}

pub struct Results {
    /// They have their final ids, and no order yet.
    pub findings: Vec<Finding>,
    pub totals: Totals,
}

impl Totals {
    /// Those of no events.
    pub fn empty(file: &PolicyFile, as_of: Time) -> Totals {
        let (events, assumptions) = (EventCount::default(), Reliances::default());
        Totals {
            as_of,
            events,
            assumptions,
            next_deadline: None,
            coverage: Coverage::new(file),
            censuses: Censuses::default(),
        }
    }

    /// Adds those of other subjects, who were judged at the same instant.
    pub fn absorb(&mut self, other: Totals) {
        let Totals { as_of, events, assumptions, next_deadline, coverage, censuses } = other;
        self.as_of = self.as_of.max(as_of);
        self.events = EventCount {
            judged: self.events.judged + events.judged,
            ignored: self.events.ignored + events.ignored,
            first: self.events.first.min(events.first),
            last: self.events.last.max(events.last),
        };
        self.assumptions.absorb(&assumptions);
        self.next_deadline = self.next_deadline.take().into_iter().chain(next_deadline).min();
        self.coverage.absorb(coverage);
        self.censuses.absorb(censuses);
    }
}

impl Results {
    /// Takes these as the results on the whole of the logs that `intake` names.
    pub fn into_outcome(self, file: &PolicyFile, options: Options, intake: &Intake) -> Result<Outcome, Refusal> {
        let Results {
            mut findings,
            totals: Totals { as_of, events, assumptions, next_deadline, coverage, censuses: _ },
        } = self;
        // A draft refuses every record, and its report lists them. With nothing judged, nothing may pass.
        let is_open_refusal = |it: &Finding| it.rule == Rule::UnreadableRecord && it.verdict == Verdict::Undecidable;
        let has_only_refusals = events.ignored == 0 && findings.iter().any(is_open_refusal);
        if events.judged == 0 && !has_only_refusals {
            return Err(Refusal::NoEvents { before: (events.ignored > 0).then_some(as_of) });
        }
        sort_findings(&mut findings, &intake.names);
        Ok(Outcome {
            sources: intake.names.clone(),
            project: None,
            summaries: Vec::new(),
            naming_gaps: Vec::new(),
            as_of,
            as_of_given: options.as_of.is_some(),
            partial: options.is_partial(),
            preexisting: options.preexisting,
            events: events.judged,
            first_event: events.first.min(events.last),
            last_event: events.last,
            ignored_events: events.ignored,
            skipped_records: intake.notes.skipped,
            repeated_events: intake.repeats,
            requirements: requirements_under(file, &coverage),
            findings,
            omitted: Counts::default(),
            next_deadline,
            assumptions,
            unmatched_decisions: None,
            provenance: intake.provenance.clone(),
        })
    }
}
