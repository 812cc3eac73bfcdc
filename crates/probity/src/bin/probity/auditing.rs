//! The arguments that `check`, `review` and `serve` share.

use std::path::{Path, PathBuf};

use probity_input::decisions;
use probity_model::Time;
use probity_model::decision::Decision;
use probity_run::watch::Watched;
use probity_run::{LoadedDesign, LoadedPolicy, Plan, Project};

use crate::commands::review::decisions_so_far;
use crate::failure::Result;
use crate::inputs::{Inputs, Judging};
use crate::read_files::ReadFiles;
use crate::terminal;

pub const DECISIONS: &str = "decisions.jsonl";

#[derive(clap::Args)]
pub struct Auditing {
    #[command(flatten)]
    pub inputs: Inputs,
    #[command(flatten)]
    pub judging: Judging,
    /// Also report events that this design does not allow; repeat for each of its files
    #[arg(long, value_name = "DESIGN")]
    design: Vec<PathBuf>,
    /// Draw this many of the uses that state a reason, for review
    #[arg(long, value_name = "N")]
    pub sample: Option<usize>,
    /// Decides which uses --sample draws
    #[arg(long, default_value_t = 0, requires = "sample")]
    pub seed: u64,
    /// Judge the logs only if every line of them is sealed with this public key
    #[arg(long, value_name = "PUBLIC")]
    key: Option<PathBuf>,
}

impl Auditing {
    /// The files of the design, as the flag or else the project names them.
    pub fn design(&self) -> Result<&[PathBuf]> {
        Ok(self.inputs.logs.project()?.filter(|_| self.design.is_empty()).map_or(&self.design, |it| &it.design))
    }

    fn key(&self) -> Result<Option<PathBuf>> {
        Ok(self.key.clone().or(self.inputs.logs.project()?.and_then(|project| project.key.clone())))
    }

    /// The file that a command which records decisions appends to. `named` is that of `--decisions`.
    pub fn decisions_file(&self, named: Option<PathBuf>) -> Result<PathBuf> {
        let of_project =
            |project: &Project| project.decisions.clone().unwrap_or(project.path.with_file_name(DECISIONS));
        Ok(named.or(self.inputs.logs.project()?.map(of_project)).unwrap_or(DECISIONS.into()))
    }

    /// The file of the decisions to apply, if there is one. `named` is that of `--decisions`.
    pub fn applied_decisions_file(&self, named: Option<&Path>) -> Result<Option<PathBuf>> {
        Ok(named.map(Path::to_owned).or(self.inputs.logs.project()?.and_then(|project| project.decisions.clone())))
    }

    pub fn decisions(&self, named: Option<&Path>) -> Result<Option<Vec<Decision>>> {
        match (named, self.applied_decisions_file(None)?) {
            (Some(path), _) => Ok(Some(decisions::read(path)?)),
            // A project may name the file before the first review.
            (None, Some(path)) => Ok(Some(decisions_so_far(&path)?)),
            (None, None) => Ok(None),
        }
    }

    /// The audit that a watch keeps in `folder`, and the instant of `--as-of`. The state has its own policy and
    /// flags, and is refused under others.
    pub fn watched<'a>(
        &self,
        folder: &'a Path,
        decisions: Option<Vec<Decision>>,
    ) -> Result<(Watched<'a>, Option<Time>)> {
        let mut watched = Watched::open(folder)?;
        let plan = &mut watched.plan;
        if self.inputs.names_a_policy()? {
            plan.policy = LoadedPolicy::read(self.inputs.policy_path()?)?;
        }
        if !self.design.is_empty() {
            plan.design = Some(LoadedDesign::read(&self.design)?);
        }
        if let Some(sample) = self.sample {
            (plan.sample, plan.seed) = (sample, self.seed);
        }
        plan.decisions = decisions;
        let as_of = self.judging.amend(plan)?;
        Ok((watched, as_of))
    }

    pub fn files(&self) -> Result<ReadFiles> {
        let mut files = self.inputs.logs.files()?;
        files.paths.push(self.inputs.policy_path()?.to_owned());
        files.paths.extend(self.design()?.iter().cloned().chain(self.key()?));
        Ok(files)
    }

    /// `warn` hears of what the design's and the policy's authors may not have meant.
    pub fn plan(&self, decisions: Option<Vec<Decision>>, warn: fn(&str)) -> Result<Plan> {
        self.inputs.logs.require_some()?;
        let design = Some(self.design()?).filter(|files| !files.is_empty()).map(LoadedDesign::read).transpose()?;
        for warning in design.iter().flat_map(|design| design.parsed.warnings()) {
            warn(&warning);
        }
        let policy = LoadedPolicy::read(self.inputs.policy_path()?)?;
        for warning in &policy.parsed.warnings {
            warn(warning);
        }
        let mut plan = self.judging.plan(policy, &self.inputs.logs)?;
        plan.sources.key = self.key()?;
        if plan.sources.key.is_some() && plan.sources.reading.identities.is_some() {
            terminal::warn("the seals vouch for the logs, and not for the tables of identities");
        }
        Ok(Plan { design, decisions, sample: self.sample.unwrap_or(0), seed: self.seed, ..plan })
    }
}
