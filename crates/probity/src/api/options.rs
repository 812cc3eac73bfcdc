use std::path::Path;
use std::time::SystemTime;

use probity_input::{Encoding, InputError, Reading};
use probity_model::Strictness;
use probity_model::baseline::Baseline;
use probity_model::decision::Decision;
use probity_run::Plan;

use super::design::Design;
use super::error::Error;
use super::policy::Policy;

/// How to judge a log.
#[derive(Clone, Debug, Default)]
pub struct Options {
    engine: probity_audit::Options,
    strictness: Strictness,
    design: Option<Design>,
    sample: usize,
    seed: u64,
    decisions: Option<Vec<Decision>>,
    baseline: Option<Baseline>,
    reading: Reading,
}

/// How to read a date such as `03/04/2026`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DateOrder {
    /// As the third of April.
    DayFirst,
    /// As the fourth of March.
    MonthFirst,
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

    /// Says whether some data is older than the log. If it is, data that the log never showed coming in is
    /// taken as held from the event that first shows it. This implies [`Options::partial`].
    #[must_use]
    pub fn preexisting(mut self, preexisting: bool) -> Options {
        self.engine.preexisting = preexisting;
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

    /// Also reports each event that `design` does not allow.
    #[must_use]
    pub fn design(mut self, design: &Design) -> Options {
        self.design = Some(design.clone());
        self
    }

    /// Draws `size` of the uses that state a reason, for review. The same log and `seed` draw the same ones.
    #[must_use]
    pub fn sample(mut self, size: usize, seed: u64) -> Options {
        (self.sample, self.seed) = (size, seed);
        self
    }

    /// Applies the decisions that `probity review` recorded in a file, which is read now.
    pub fn decisions(mut self, path: impl AsRef<Path>) -> Result<Options, Error> {
        self.decisions = Some(probity_input::decisions::read(path.as_ref()).map_err(Error::input)?);
        Ok(self)
    }

    /// Compares the findings with an earlier JSON report, which is read now. That decides
    /// [`Report::verdict_on_new`](crate::Report::verdict_on_new), and never the verdict itself.
    pub fn baseline(mut self, path: impl AsRef<Path>) -> Result<Options, Error> {
        self.baseline = Some(probity_input::baseline::read(path.as_ref(), "check").map_err(Error::input)?);
        Ok(self)
    }

    /// Says whether a record in a file that cannot be read is an undecidable finding, rather than an error.
    #[must_use]
    pub fn skip_invalid(mut self, skip: bool) -> Options {
        self.reading.skips_invalid = skip;
        self
    }

    /// Says how to read dates in files. The default is as the rest of each file shows.
    #[must_use]
    pub fn date_order(mut self, order: DateOrder) -> Options {
        self.reading.date_order = Some(match order {
            DateOrder::DayFirst => probity_input::DateOrder::DayFirst,
            DateOrder::MonthFirst => probity_input::DateOrder::MonthFirst,
        });
        self
    }

    /// Names the code page of files that are not Unicode, such as `windows-1252`. It is an error if there is none.
    pub fn encoding(mut self, name: &str) -> Result<Options, Error> {
        let encoding = Encoding::for_label_no_replacement(name.as_bytes());
        let encoding = encoding.ok_or_else(|| Error::input(InputError::whole(name, "no such encoding")))?;
        self.reading.encoding = Some(encoding.name().to_owned());
        Ok(self)
    }

    /// It has no logs yet.
    pub(crate) fn plan(&self, policy: &Policy) -> Plan {
        let Options { engine, strictness, design, sample, seed, decisions, baseline, reading } = self.clone();
        let mut plan = Plan::new(policy.0.clone());
        plan.sources.reading = reading;
        Plan {
            options: engine,
            strictness,
            design: design.map(|design| design.0),
            sample,
            seed,
            decisions,
            baseline,
            ..plan
        }
    }
}
