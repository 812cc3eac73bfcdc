//! The arguments that the commands which read logs share, and the reading itself.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use probity_audit::{Options, Refusal};
use probity_input::{InputError, Logs};
use probity_model::{Event, PolicyFile, Time};

use crate::failure::{Failure, Result};
use crate::progress::Bar;

#[derive(clap::Args)]
pub struct Inputs {
    /// The privacy policy, a TOML file
    #[arg(long, short, value_name = "FILE", default_value = "policy.toml")]
    policy: PathBuf,
    /// Logs in JSON Lines, in any order of time; - is standard input
    #[arg(value_name = "LOG", required = true)]
    logs: Vec<PathBuf>,
    #[arg(skip)]
    pub names_ignored_fields: bool,
}

#[derive(clap::Args)]
pub struct Judging {
    /// Judge at this time, or `now`, and ignore later events [default: the last event's time]
    #[arg(long, value_name = "TIME")]
    as_of: Option<String>,
    /// The log starts in the middle of the system's life, so missing history is undecidable
    #[arg(long)]
    partial: bool,
}

pub fn load_policy(path: &Path) -> Result<Arc<PolicyFile>> {
    Ok(Arc::new(PolicyFile::parse(&path.to_string_lossy(), &probity_input::read_document(path)?)?))
}

impl Inputs {
    pub fn policy(&self) -> Result<Arc<PolicyFile>> {
        load_policy(&self.policy)
    }

    pub fn logs(&self) -> &[PathBuf] {
        &self.logs
    }

    /// Feeds every event in order to a consumer from `start`, then hands it the logs' names to `finish`.
    pub fn replay<C, T>(
        &self,
        policy: &PolicyFile,
        start: impl FnMut() -> C,
        feed: impl FnMut(&mut C, Event<'_>),
        finish: impl FnOnce(C, Vec<String>) -> std::result::Result<T, Refusal>,
    ) -> Result<T> {
        // Every log is open at once. If the limit stays too low, opening one will say so.
        let _ = rlimit::increase_nofile_limit(self.logs.len() as u64 + 256);
        let mut logs = Logs::open(&self.logs)?;
        logs.names_ignored_fields = self.names_ignored_fields;
        let names = logs.names();
        let consumer = logs.replay(&policy.calendar, &Bar::new(), start, feed)?;
        Ok(finish(consumer, names).map_err(|why| InputError::from(why.into_parts()))?)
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
