//! One audit with an auditor's decisions applied, as `check` and `review` both run it.

use std::path::PathBuf;
use std::sync::Arc;

use probity_audit::{Audit, Sampling};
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
    design: Vec<PathBuf>,
    /// Draw this many of the uses that state a reason, for review
    #[arg(long, value_name = "N")]
    sample: Option<usize>,
    /// Decides which uses --sample draws
    #[arg(long, default_value_t = 0, requires = "sample")]
    seed: u64,
}

impl Auditing {
    pub fn run(&self, decisions: Option<&[Decision]>) -> Result<(Arc<PolicyFile>, Outcome)> {
        let policy = self.inputs.policy()?;
        let options = self.judging.options(&policy)?;
        let spot_checks =
            decisions.into_iter().flatten().filter(|decision| decision.rule.is_none_or(|rule| rule == Rule::SpotCheck));
        let sampling = Sampling {
            size: self.sample.unwrap_or(0),
            seed: self.seed,
            decided: spot_checks.map(|decision| decision.finding).collect(),
        };
        let start = || Audit::new(policy.clone(), options).sampling(sampling.clone());
        let design = (!self.design.is_empty()).then(|| load_design(&self.design)).transpose()?;
        let drift = design.as_ref().map(|design| Drift::new(design, &policy));
        let feed = |audit: &mut Audit, events: &[Event<'_>]| {
            let Some(drift) = &drift else { return audit.feed_all(events) };
            for event in events {
                audit.consult(event, |held| drift.judge(event, held));
                audit.feed(*event);
            }
        };
        let mut outcome = self.inputs.replay(&policy, start, feed, Audit::finish)?;
        decisions.into_iter().for_each(|decisions| outcome.decide(decisions));
        Ok((policy, outcome))
    }
}
