//! One audit with an auditor's decisions applied, as `check` and `review` both run it.

use std::sync::Arc;

use probity_audit::{Audit, Sampling};
use probity_model::decision::Decision;
use probity_model::{Outcome, PolicyFile, Rule};

use crate::failure::Result;
use crate::inputs::{Inputs, Judging};

#[derive(clap::Args)]
pub struct Auditing {
    #[command(flatten)]
    pub inputs: Inputs,
    #[command(flatten)]
    judging: Judging,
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
        let mut outcome = self.inputs.replay(&policy, start, Audit::feed_all, Audit::finish)?;
        decisions.into_iter().for_each(|decisions| outcome.decide(decisions));
        Ok((policy, outcome))
    }
}
