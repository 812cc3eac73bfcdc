//! The arguments that the commands which judge logs share.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use probity_audit::{Options, Refusal};
use probity_input::InputError;
use probity_model::intake::Intake;
use probity_model::{Assumption, Event, PolicyFile, Strictness, Time};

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
    #[command(flatten)]
    pub policy: PolicyArgument,
    #[command(flatten)]
    pub logs: LogArguments,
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
    pub assuming: Assuming,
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
    load_policy_and_text(path).map(|(policy, _)| policy)
}

fn load_policy_and_text(path: &Path) -> Result<(Arc<PolicyFile>, String)> {
    let text = probity_input::read_document(path)?;
    let policy = PolicyFile::parse(&path.to_string_lossy(), &text)?;
    for warning in &policy.warnings {
        terminal::warn(warning);
    }
    Ok((Arc::new(policy), text))
}

impl Inputs {
    pub fn policy(&self) -> Result<Arc<PolicyFile>> {
        load_policy(&self.policy.path)
    }

    /// The policy, and the very text that it was parsed from.
    pub fn policy_and_text(&self) -> Result<(Arc<PolicyFile>, String)> {
        load_policy_and_text(&self.policy.path)
    }

    /// Feeds every event in order to a consumer from `start`, then hands it to `finish`.
    pub fn replay<C, T>(
        &self,
        policy: &PolicyFile,
        start: impl FnMut() -> C,
        feed: impl FnMut(&mut C, &[Event<'_>]),
        finish: impl FnOnce(C, Intake) -> std::result::Result<T, Refusal>,
    ) -> Result<T> {
        let (consumer, intake) = self.logs.replay(&policy.calendar, start, feed)?;
        Ok(finish(consumer, intake).map_err(|why| InputError::from(why.into_parts()))?)
    }
}

impl Judging {
    pub fn options(&self, policy: &PolicyFile) -> Result<Options> {
        let parse = |text: &str| if text == "now" { Ok(Time::now()) } else { policy.calendar.parse(text) };
        let as_of =
            self.as_of.as_deref().map(parse).transpose().map_err(|cause| Failure::new(format!("--as-of: {cause}")))?;
        Ok(Options { as_of, partial: self.partial })
    }
}
