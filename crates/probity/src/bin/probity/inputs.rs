//! The arguments that the commands which judge logs share.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use probity_audit::Options;
use probity_model::{Assumption, PolicyFile, Strictness, Time};
use probity_run::{LoadedPolicy, Plan};

use crate::failure::{Failure, Result};
use crate::logs::LogArguments;
use crate::terminal;

pub const DEFAULT_POLICY: &str = "policy.toml";

#[derive(clap::Args)]
pub struct PolicyArgument {
    /// The privacy policy, a TOML file
    #[arg(id = "policy", long, short, value_name = "FILE", default_value = DEFAULT_POLICY)]
    pub path: PathBuf,
}

#[derive(clap::Args)]
pub struct Inputs {
    /// The privacy policy, a TOML file [default: the project's, or policy.toml]
    #[arg(long, short, value_name = "FILE")]
    policy: Option<PathBuf>,
    #[command(flatten)]
    pub logs: LogArguments,
}

impl Inputs {
    pub fn policy_path(&self) -> Result<&Path> {
        let of_project = self.logs.project()?.map(|project| &project.policy);
        Ok(self.policy.as_ref().or(of_project).map_or(Path::new(DEFAULT_POLICY), PathBuf::as_path))
    }

    pub fn names_a_policy(&self) -> Result<bool> {
        Ok(self.policy.is_some() || self.logs.project()?.is_some())
    }

    /// Loads the policy, for a command that must have logs.
    pub fn policy(&self) -> Result<LoadedPolicy> {
        self.logs.require_some()?;
        load_policy_with_text(self.policy_path()?)
    }
}

#[derive(clap::Args)]
pub struct Judging {
    /// Judge at this time, or `now`, and ignore later events [default: the last event's time]
    #[arg(long, value_name = "TIME")]
    as_of: Option<String>,
    /// The log starts in the middle of the system's life, so missing history is undecidable
    #[arg(long)]
    partial: bool,
    #[command(flatten)]
    adopting: Adopting,
    #[command(flatten)]
    assuming: Assuming,
}

#[derive(clap::Args)]
pub struct Adopting {
    /// Some data is older than the log: take it as held from where the log first shows it. Implies --partial
    #[arg(long)]
    preexisting: bool,
}

impl Adopting {
    pub fn is_on(&self, logs: &LogArguments) -> Result<bool> {
        Ok(self.preexisting || logs.project()?.is_some_and(|project| project.preexisting))
    }
}

#[derive(clap::Args)]
pub struct Assuming {
    /// Make each assumption that the report lists a finding for review
    #[arg(long)]
    strict: bool,
    /// Accept this assumption under --strict; may be repeated, or list several with commas
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    assume: Vec<Assumption>,
}

impl Assuming {
    pub fn strictness(&self) -> Strictness {
        Strictness { is_strict: self.strict, accepted: self.assume.clone() }
    }
}

pub fn load_policy(path: &Path) -> Result<Arc<PolicyFile>> {
    Ok(load_policy_with_text(path)?.parsed)
}

pub fn load_policy_with_text(path: &Path) -> Result<LoadedPolicy> {
    let policy = LoadedPolicy::read(path)?;
    for warning in &policy.parsed.warnings {
        terminal::warn(warning);
    }
    Ok(policy)
}

impl Judging {
    fn as_of(&self, policy: &PolicyFile) -> Result<Option<Time>> {
        let parse = |text: &str| if text == "now" { Ok(Time::now()) } else { policy.calendar.parse(text) };
        self.as_of.as_deref().map(parse).transpose().map_err(|cause| Failure::new(format!("--as-of: {cause}")))
    }

    /// Adds the flags that are given to a plan that was saved, and returns the instant to judge.
    pub fn amend(&self, plan: &mut Plan) -> Result<Option<Time>> {
        plan.options.partial |= self.partial;
        plan.options.preexisting |= self.adopting.preexisting;
        plan.strictness.is_strict |= self.assuming.strict;
        plan.strictness.accepted.extend_from_slice(&self.assuming.assume);
        self.as_of(&plan.policy.parsed)
    }

    pub fn plan(&self, policy: LoadedPolicy, logs: &LogArguments) -> Result<Plan> {
        let as_of = self.as_of(&policy.parsed)?;
        let mut options = Options { as_of, partial: self.partial, preexisting: self.adopting.is_on(logs)? };
        let mut strictness = self.assuming.strictness();
        if let Some(project) = logs.project()? {
            options.partial |= project.partial;
            strictness.is_strict = true;
            if strictness.accepted.is_empty() {
                strictness.accepted.clone_from(&project.assume);
            }
        }
        Ok(Plan { options, strictness, sources: logs.sources(&policy.parsed.calendar)?, ..Plan::new(policy) })
    }
}
