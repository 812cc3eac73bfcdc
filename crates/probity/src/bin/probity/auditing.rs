//! One audit with an auditor's decisions applied, as `check` and `review` both run it.

use std::cell::RefCell;
use std::path::PathBuf;
use std::sync::Arc;

use probity_audit::{Archive, Audit, Sampling};
use probity_design::Drift;
use probity_model::decision::Decision;
use probity_model::{Event, Outcome, PolicyFile, Rule};

use crate::designs::load_design;
use crate::failure::Result;
use crate::inputs::{Inputs, Judging};

#[derive(clap::Args)]
pub struct Auditing {
    #[command(flatten)]
    pub inputs: Inputs,
    #[command(flatten)]
    judging: Judging,
    /// Also report events that this design does not allow; repeat for each of its files
    #[arg(long, value_name = "DESIGN")]
    pub design: Vec<PathBuf>,
    /// Draw this many of the uses that state a reason, for review
    #[arg(long, value_name = "N")]
    sample: Option<usize>,
    /// Decides which uses --sample draws
    #[arg(long, default_value_t = 0, requires = "sample")]
    seed: u64,
}

impl Auditing {
    pub fn run(&self, decisions: Option<&[Decision]>) -> Result<(Arc<PolicyFile>, Outcome)> {
        self.run_into(None, decisions)
    }

    /// As `run`, and keeps the events in `archive`.
    pub fn run_into(
        &self,
        archive: Option<&RefCell<Archive>>,
        decisions: Option<&[Decision]>,
    ) -> Result<(Arc<PolicyFile>, Outcome)> {
        let policy = self.inputs.policy()?;
        let options = self.judging.options(&policy)?;
        let spot_checks =
            decisions.into_iter().flatten().filter(|decision| decision.rule.is_none_or(|rule| rule == Rule::SpotCheck));
        let sampling = Sampling {
            size: self.sample.unwrap_or(0),
            seed: self.seed,
            decided: spot_checks.map(|decision| decision.finding).collect(),
        };
        let start = || {
            // A log that turns out to be unsorted is read again from its start.
            archive.iter().for_each(|archive| drop(archive.take()));
            Audit::new(policy.clone(), options).sampling(sampling.clone())
        };
        let design = (!self.design.is_empty()).then(|| load_design(&self.design)).transpose()?;
        let drift = design.as_ref().map(|design| Drift::new(design, &policy));
        let feed = |audit: &mut Audit, events: &[Event<'_>]| {
            if drift.is_none() && archive.is_none() {
                return audit.feed_all(events);
            }
            for event in events {
                drift.iter().for_each(|drift| audit.consult(event, |held| drift.judge(event, held)));
                archive.iter().for_each(|archive| archive.borrow_mut().keep(audit, event));
                audit.feed(*event);
            }
        };
        let finish = |audit: Audit, intake| {
            archive.iter().for_each(|archive| archive.borrow_mut().close(&audit));
            audit.finish(intake)
        };
        let mut outcome = self.inputs.replay(&policy, start, feed, finish)?;
        decisions.into_iter().for_each(|decisions| outcome.decide(decisions));
        Ok((policy, outcome))
    }
}
