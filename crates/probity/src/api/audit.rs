use std::fmt;
use std::sync::Arc;

use probity_input::InputError;
use probity_model::intake::Intake;
use probity_model::{Batch, Time};
use probity_run::{Pipeline, Plan};

use super::error::Error;
use super::options::Options;
use super::policy::Policy;
use super::report::Report;

/// What errors and findings call the events fed to an [`Audit`].
const FED: &str = "events";

/// An audit in progress. Its memory follows the data still held, not the number of events.
pub struct Audit {
    plan: Arc<Plan>,
    pipeline: Pipeline,
    batch: Batch,
    lines: u64,
    latest: Time,
    first_refused: Option<u64>,
}

impl Audit {
    /// Starts an audit with no events.
    pub fn new(policy: &Policy, options: &Options) -> Audit {
        let plan = Arc::new(options.plan(policy));
        Audit {
            pipeline: Pipeline::new(plan.clone()),
            plan,
            batch: Batch::default(),
            lines: 0,
            latest: Time::MIN,
            first_refused: None,
        }
    }

    /// Judges the next event: one JSON object, no earlier than the one before it.
    ///
    /// An event with the same `id` and content as an earlier one is a repeat, and is dropped.
    ///
    /// Findings give the number of the call as their line. Once an event has been refused,
    /// [`Audit::finish`] fails too, so that ignoring the error cannot make a log pass.
    pub fn feed(&mut self, json: &str) -> Result<(), Error> {
        self.lines += 1;
        self.take(json).map_err(|cause| {
            self.first_refused.get_or_insert(self.lines);
            Error::input(InputError::at(FED, self.lines, cause))
        })
    }

    fn take(&mut self, json: &str) -> Result<(), String> {
        self.batch.clear();
        probity_input::parse_line(json.as_bytes(), 0, self.lines, &self.plan.policy.parsed, &mut self.batch)?;
        let Some(event) = self.batch.get(0) else { return Ok(()) };
        if event.mark.time < self.latest {
            return Err(format!(
                "earlier than the event before it, at {}; sort the events, or use `check`",
                self.latest
            ));
        }
        self.latest = event.mark.time;
        self.pipeline.feed(&[event]);
        Ok(())
    }

    /// Judges what is still open. It is an error if there was no event to judge.
    pub fn finish(self) -> Result<Report, Error> {
        if let Some(line) = self.first_refused {
            return Err(Error::input(InputError::at(FED, line, "this event was refused, so the log has no verdict")));
        }
        let intake = Intake::from(vec![FED.to_owned()]);
        let warnings = [self.plan.warnings(), self.pipeline.warnings(&intake.names)].concat();
        Ok(Report::new(self.pipeline.conclude(&intake).map_err(Error)?, &warnings))
    }
}

impl fmt::Debug for Audit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Audit").field("lines", &self.lines).finish_non_exhaustive()
    }
}
