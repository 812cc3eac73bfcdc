//! `probity convert`.

use std::path::{Path, PathBuf};

use probity_model::{Calendar, PolicyFile};

use crate::event_output::EventOutput;
use crate::failure::Result;
use crate::inputs::{DEFAULT_POLICY, load_policy};
use crate::logs::LogArguments;
use crate::open_logs::OpenLogs;

#[derive(clap::Args)]
pub struct Arguments {
    /// A policy, whose time zone is that of times with no offset [default: the project's, or policy.toml if there is one]
    #[arg(long, short, value_name = "FILE")]
    policy: Option<PathBuf>,
    #[command(flatten)]
    logs: LogArguments,
}

pub fn run(Arguments { policy, logs }: Arguments) -> Result<()> {
    logs.require_some()?;
    let of_project = logs.project()?.map(|project| project.policy.as_path());
    let calendar = calendar(policy.as_deref().or(of_project))?;
    let (output, intake) = OpenLogs::new(&logs, &calendar)?
        .replay(EventOutput::new, |output, events| output.extend(events.iter().copied()))?;
    output.print(intake)
}

/// The one that `check` would use, or converting a log could change its verdict.
fn calendar(named_policy: Option<&Path>) -> Result<Calendar> {
    if let Some(path) = named_policy {
        return Ok(load_policy(path)?.calendar.clone());
    }
    let path = Path::new(DEFAULT_POLICY);
    if path.symlink_metadata().is_err() {
        return Ok(Calendar::default());
    }
    // No one asked for this file, and it may be half written, so a fault elsewhere in it is no reason to stop.
    Ok(PolicyFile::parse_time_zone(DEFAULT_POLICY, &probity_input::read_document(path)?)?)
}
