//! The arguments that `check`, `review` and `serve` share.

use std::path::PathBuf;

use probity_model::decision::Decision;
use probity_run::{LoadedDesign, LoadedPolicy, Plan};

use crate::failure::Result;
use crate::inputs::{Inputs, Judging};

#[derive(clap::Args)]
pub struct Auditing {
    #[command(flatten)]
    pub inputs: Inputs,
    #[command(flatten)]
    pub judging: Judging,
    /// Also report events that this design does not allow; repeat for each of its files
    #[arg(long, value_name = "DESIGN")]
    pub design: Vec<PathBuf>,
    /// Draw this many of the uses that state a reason, for review
    #[arg(long, value_name = "N")]
    pub sample: Option<usize>,
    /// Decides which uses --sample draws
    #[arg(long, default_value_t = 0, requires = "sample")]
    pub seed: u64,
    /// Judge the logs only if every line of them is sealed with this public key
    #[arg(long, value_name = "PUBLIC")]
    pub key: Option<PathBuf>,
}

impl Auditing {
    /// `warn` hears of what the design's and the policy's authors may not have meant.
    pub fn plan(&self, decisions: Option<Vec<Decision>>, warn: fn(&str)) -> Result<Plan> {
        let design = if self.design.is_empty() { None } else { Some(LoadedDesign::read(&self.design)?) };
        for warning in design.iter().flat_map(|design| design.parsed.warnings()) {
            warn(&warning);
        }
        let policy = LoadedPolicy::read(&self.inputs.policy.path)?;
        for warning in &policy.parsed.warnings {
            warn(warning);
        }
        let mut plan = self.judging.plan(policy, &self.inputs.logs)?;
        plan.sources.key.clone_from(&self.key);
        Ok(Plan { design, decisions, sample: self.sample.unwrap_or(0), seed: self.seed, ..plan })
    }
}
