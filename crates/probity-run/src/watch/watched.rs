//! A watch's state, taken up again: to go on, or to report with no logs.

use std::path::Path;
use std::sync::Arc;

use probity_audit::Options;
use probity_input::Reading;
use probity_model::{Finding, Period, Strictness, TextFile, Time};
use serde::{Deserialize, Serialize};

use super::ledger::falling_due;
use super::logs::Stamp;
use super::progress::Progress;
use super::store::{self, Stored, fault};
use crate::conclusion::Conclusion;
use crate::error::{Error, Result};
use crate::pipeline::Pipeline;
use crate::plan::Plan;
use crate::saved::Purpose;
use crate::sources::Sources;

/// As much of a plan as a report needs. Tables of identities and lookups name people, so they are not in it.
#[derive(Serialize, Deserialize)]
pub(super) struct Terms {
    policy: TextFile,
    design: Option<Vec<TextFile>>,
    options: Options,
    strictness: Strictness,
    sample: usize,
    seed: u64,
    project: Option<String>,
    has_identities: bool,
}

impl Terms {
    pub fn of(plan: &Plan) -> Terms {
        Terms {
            policy: plan.policy.clone().into(),
            design: plan.design.clone().map(Into::into),
            options: plan.options,
            strictness: plan.strictness.clone(),
            sample: plan.sample,
            seed: plan.seed,
            project: plan.sources.project.clone(),
            has_identities: plan.sources.reading.identities.is_some(),
        }
    }

    fn plan(&self) -> Result<Plan> {
        let reading = Reading { identities: self.has_identities.then(Arc::default), ..Reading::default() };
        Ok(Plan {
            design: self.design.clone().map(TryInto::try_into).transpose()?,
            sources: Sources { project: self.project.clone(), reading, ..Sources::default() },
            options: self.options,
            strictness: self.strictness.clone(),
            sample: self.sample,
            seed: self.seed,
            ..Plan::new(self.policy.clone().try_into()?)
        })
    }
}

impl Stored {
    /// The pipeline and the progress after the last step. Errors name `folder`.
    pub(super) fn resume(&mut self, purpose: Purpose, plan: Arc<Plan>, folder: &Path) -> Result<(Pipeline, Progress)> {
        let remedy = |error| match error {
            Error::Input(error) => {
                fault(folder, format!("{}; to read every log again, run `probity watch --rebuild`", error.cause)).into()
            }
            other => other,
        };
        let mut pipeline =
            Pipeline::resume_for(purpose, plan, "", &std::mem::take(&mut self.pipeline)).map_err(remedy)?;
        let mut progress = std::mem::take(&mut self.progress);
        for step in &self.steps {
            progress.replay(step, &mut pipeline);
        }
        Ok((pipeline, progress))
    }
}

pub(super) fn require_not_before(as_of: Time, judged: Time, folder: &Path) -> Result<()> {
    if as_of >= judged {
        return Ok(());
    }
    let cause = format!("has been judged up to {judged}, and --as-of cannot go back; `probity watch --rebuild` can");
    Err(fault(folder, cause).into())
}

/// The audit that a watch has saved. The watch may still be running.
pub struct Watched<'a> {
    folder: &'a Path,
    stored: Stored,
    /// That of the watch, with no logs, decisions or baseline. What the state depends on cannot be changed in it.
    pub plan: Plan,
}

/// It changes whenever a watch has saved something in its folder.
#[derive(PartialEq)]
pub struct StateVersion([Option<Stamp>; 2]);

impl StateVersion {
    pub fn of(folder: &Path) -> StateVersion {
        StateVersion(
            [store::STATE, store::JOURNAL].map(|name| folder.join(name).metadata().ok().as_ref().map(Stamp::from)),
        )
    }
}

impl Watched<'_> {
    pub fn open(folder: &Path) -> Result<Watched<'_>> {
        let stored =
            store::read(folder)?.ok_or_else(|| fault(folder, "has no state; `probity watch --state` saves one"))?;
        Ok(Watched { folder, plan: stored.terms.plan()?, stored })
    }

    /// With what falls due within `warning`, the soonest first. The default instant is the last that was judged.
    pub fn conclude(mut self, as_of: Option<Time>, warning: Period) -> Result<(Conclusion, Vec<Finding>)> {
        let (mut pipeline, mut progress) = self.stored.resume(Purpose::Report, Arc::new(self.plan), self.folder)?;
        if let Some(as_of) = as_of {
            require_not_before(as_of, progress.judged, self.folder)?;
            progress.move_on(as_of, &mut pipeline);
        }
        let until = pipeline.plan().policy.parsed.calendar.add(progress.judged, warning);
        let (conclusion, outlook) = progress.conclude(&mut pipeline, until)?;
        let due = falling_due(&conclusion.outcome.findings, outlook.unreported, until);
        Ok((conclusion, due))
    }
}
