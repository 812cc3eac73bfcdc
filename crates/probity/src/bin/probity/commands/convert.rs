//! `probity convert`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use probity_model::{Calendar, CustomEvents, PolicyFile};

use crate::event_output::EventOutput;
use crate::failure::Result;
use crate::inputs::{DEFAULT_POLICY, load_policy};
use crate::logs::LogArguments;
use crate::open_logs::OpenLogs;

#[derive(clap::Args)]
pub struct Arguments {
    /// A policy, for its time zone and its own events [default: the project's, or policy.toml if there is one]
    #[arg(long, short, value_name = "FILE")]
    policy: Option<PathBuf>,
    #[command(flatten)]
    logs: LogArguments,
}

pub fn run(Arguments { policy, logs }: Arguments) -> Result<()> {
    logs.require_some()?;
    let of_project = logs.project()?.map(|project| project.policy.as_path());
    let (calendar, events) = calendar_and_events(policy.as_deref().or(of_project))?;
    let (output, intake) = OpenLogs::new(&logs, &calendar, &events)?
        .replay(EventOutput::new, |output, events| output.extend(events.iter().copied()))?;
    output.print(intake)
}

/// Those that `check` would use, or converting a log could change its verdict.
fn calendar_and_events(named_policy: Option<&Path>) -> Result<(Calendar, Arc<CustomEvents>)> {
    if let Some(path) = named_policy {
        let policy = load_policy(path)?;
        return Ok((policy.calendar.clone(), policy.events.clone()));
    }
    let path = Path::new(DEFAULT_POLICY);
    if path.symlink_metadata().is_err() {
        return Ok(Default::default());
    }
    // No one asked for this file, and it may be half written, so a fault elsewhere in it is no reason to stop.
    let (calendar, events) = PolicyFile::parse_for_reading(DEFAULT_POLICY, &probity_input::read_document(path)?)?;
    Ok((calendar, events.into()))
}
