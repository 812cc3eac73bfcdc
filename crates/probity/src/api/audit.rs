use std::fmt;
use std::path::Path;
use std::time::SystemTime;

use probity_input::{InputError, Logs, Mapping, Settings};
use probity_model::intake::Intake;
use probity_model::{Batch, Time};

use crate::{Error, Policy, Report};

/// What errors and findings call the events fed to an [`Audit`].
const FED: &str = "events";

/// How to judge a log.
#[derive(Clone, Debug, Default)]
pub struct Options(probity_audit::Options);

impl Options {
    /// Judges a whole log, at the time of its last event.
    pub fn new() -> Options {
        Options::default()
    }

    /// Judges the log at `time`, and ignores later events.
    #[must_use]
    pub fn as_of(mut self, time: SystemTime) -> Options {
        self.0.as_of = Some(time.into());
        self
    }

    /// Says whether the log starts in the middle of the system's life. If it does, a violation
    /// that earlier events could excuse is undecidable.
    #[must_use]
    pub fn partial(mut self, partial: bool) -> Options {
        self.0.partial = partial;
        self
    }
}

/// An audit in progress. Its memory follows the data still held, not the number of events.
pub struct Audit {
    policy: Policy,
    engine: probity_audit::Audit,
    batch: Batch,
    lines: u64,
    latest: Time,
    first_refused: Option<u64>,
}

impl Audit {
    /// Starts an audit with no events.
    pub fn new(policy: &Policy, options: &Options) -> Audit {
        let engine = probity_audit::Audit::new(policy.0.clone(), options.0);
        Audit {
            policy: policy.clone(),
            engine,
            batch: Batch::default(),
            lines: 0,
            latest: Time::MIN,
            first_refused: None,
        }
    }

    /// Judges the next event: one JSON object, no earlier than the one before it.
    ///
    /// Findings give the number of the call as their line. Once an event has been refused,
    /// [`Audit::finish`] fails too, so that ignoring the error cannot make a log pass.
    pub fn feed(&mut self, json: &str) -> Result<(), Error> {
        self.lines += 1;
        self.judge(json).map_err(|cause| {
            self.first_refused.get_or_insert(self.lines);
            Error::input(InputError::at(FED, self.lines, cause))
        })
    }

    fn judge(&mut self, json: &str) -> Result<(), String> {
        self.batch.clear();
        probity_input::parse_line(json.as_bytes(), 0, self.lines, &self.policy.0.calendar, &mut self.batch)?;
        let Some(event) = self.batch.get(0) else { return Ok(()) };
        if event.mark.time < self.latest {
            return Err(format!(
                "earlier than the event before it, at {}; sort the events, or use `check`",
                self.latest
            ));
        }
        self.latest = event.mark.time;
        self.engine.feed(event);
        Ok(())
    }

    /// Judges what is still open. It is an error if there was no event to judge.
    pub fn finish(self) -> Result<Report, Error> {
        match self.first_refused {
            Some(line) => {
                Err(Error::input(InputError::at(FED, line, "this event was refused, so the log has no verdict")))
            }
            None => conclude(self.engine, self.policy, vec![FED.to_owned()].into()),
        }
    }
}

impl fmt::Debug for Audit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Audit").field("lines", &self.lines).finish_non_exhaustive()
    }
}

/// Audits files of native events as `probity check` does. Their events may be in any order.
pub fn check(policy: &Policy, logs: &[impl AsRef<Path>], options: &Options) -> Result<Report, Error> {
    let mut open = Logs::default();
    logs.iter().try_for_each(|path| open.add(path.as_ref(), &Mapping::native())).map_err(Error::input)?;
    let (settings, start) =
        (Settings::new(policy.0.calendar.clone()), || probity_audit::Audit::new(policy.0.clone(), options.0));
    let (engine, intake) = open.replay(&settings, &(), start, probity_audit::Audit::feed_all).map_err(Error::input)?;
    conclude(engine, policy.clone(), intake)
}

fn conclude(engine: probity_audit::Audit, policy: Policy, intake: Intake) -> Result<Report, Error> {
    let outcome = engine.finish(intake).map_err(|why| Error::input(why.into_parts().into()))?;
    Ok(Report { outcome, policy })
}
