use std::fmt;
use std::path::Path;
use std::time::SystemTime;

use probity_input::{InputError, Logs, Mapping, Repeats, Settings};
use probity_model::intake::Intake;
use probity_model::text::printable;
use probity_model::{Batch, Event, Strictness, Time};
use probity_seal::personal::PersonalValueDetector;

use crate::{Error, Policy, Report};

/// What errors and findings call the events fed to an [`Audit`].
const FED: &str = "events";

/// How to judge a log.
#[derive(Clone, Debug, Default)]
pub struct Options {
    engine: probity_audit::Options,
    strictness: Strictness,
}

impl Options {
    /// Judges a whole log, at the time of its last event.
    pub fn new() -> Options {
        Options::default()
    }

    /// Judges the log at `time`, and ignores later events.
    #[must_use]
    pub fn as_of(mut self, time: SystemTime) -> Options {
        self.engine.as_of = Some(time.into());
        self
    }

    /// Says whether the log starts in the middle of the system's life. If it does, a violation
    /// that earlier events could excuse is undecidable.
    #[must_use]
    pub fn partial(mut self, partial: bool) -> Options {
        self.engine.partial = partial;
        self
    }

    /// Says whether each [assumption](Report::assumptions) that was not accepted is also a finding for review.
    #[must_use]
    pub fn strict(mut self, strict: bool) -> Options {
        self.strictness.is_strict = strict;
        self
    }

    /// Accepts the assumption of this name, such as `utc`. It is an error if there is none.
    pub fn assume(mut self, name: &str) -> Result<Options, Error> {
        let assumption = name.parse().map_err(|cause: String| Error::input(InputError::whole(name, cause)))?;
        self.strictness.accepted.push(assumption);
        Ok(self)
    }
}

/// An audit in progress. Its memory follows the data still held, not the number of events.
pub struct Audit {
    judge: Judge,
    repeats: Repeats,
    batch: Batch,
    lines: u64,
    latest: Time,
    first_refused: Option<u64>,
}

impl Audit {
    /// Starts an audit with no events.
    pub fn new(policy: &Policy, options: &Options) -> Audit {
        Audit {
            judge: Judge::new(policy, options),
            repeats: Repeats::default(),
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
        probity_input::parse_line(json.as_bytes(), 0, self.lines, &self.judge.policy.0.calendar, &mut self.batch)?;
        let Some(event) = self.batch.get(0) else { return Ok(()) };
        if event.mark.time < self.latest {
            return Err(format!(
                "earlier than the event before it, at {}; sort the events, or use `check`",
                self.latest
            ));
        }
        self.latest = event.mark.time;
        if !self.repeats.is_repeat(&event) {
            self.judge.feed(&[event]);
        }
        Ok(())
    }

    /// Judges what is still open. It is an error if there was no event to judge.
    pub fn finish(self) -> Result<Report, Error> {
        match self.first_refused {
            Some(line) => {
                Err(Error::input(InputError::at(FED, line, "this event was refused, so the log has no verdict")))
            }
            None => {
                let names = vec![FED.to_owned()];
                let warnings = Vec::from_iter(self.repeats.reuses.warning(&names));
                self.judge.conclude(Intake { warnings, repeats: self.repeats.count, ..names.into() })
            }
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
    let (settings, start) = (Settings::new(policy.0.calendar.clone()), || Judge::new(policy, options));
    let (judge, intake) = open.replay(&settings, &(), start, Judge::feed).map_err(Error::input)?;
    judge.conclude(intake)
}

/// Takes events in order, from wherever they come, to a report.
struct Judge {
    policy: Policy,
    strictness: Strictness,
    engine: probity_audit::Audit,
    detector: PersonalValueDetector,
}

impl Judge {
    fn new(policy: &Policy, options: &Options) -> Judge {
        Judge {
            policy: policy.clone(),
            strictness: options.strictness.clone(),
            engine: probity_audit::Audit::new(policy.0.clone(), options.engine),
            detector: PersonalValueDetector::default(),
        }
    }

    fn feed(&mut self, events: &[Event<'_>]) {
        self.engine.feed_all(events);
        self.detector.see(events);
    }

    fn conclude(self, intake: Intake) -> Result<Report, Error> {
        let Judge { policy, strictness, engine, detector } = self;
        let personal = detector.sightings.iter().map(|sighting| sighting.warning(&intake.names));
        let warnings = policy.0.warnings.iter().chain(&intake.warnings).cloned().chain(personal);
        let warnings = warnings.map(|warning| printable(&warning).into_owned()).collect();
        let mut outcome = engine.finish(intake).map_err(|why| Error::input(why.into_parts().into()))?;
        outcome.question_assumptions(&strictness, policy.0.rules_off);
        Ok(Report { outcome, policy, warnings })
    }
}
