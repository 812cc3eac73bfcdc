//! `probity convert`.

use std::path::PathBuf;

use crate::event_output::EventOutput;
use crate::failure::Result;
use crate::inputs::load_policy;
use crate::logs::LogArguments;

#[derive(clap::Args)]
pub struct Arguments {
    /// A policy, whose time zone is that of times with no offset [default: UTC]
    #[arg(long, short, value_name = "FILE")]
    policy: Option<PathBuf>,
    #[command(flatten)]
    logs: LogArguments,
}

pub fn run(Arguments { policy, logs }: Arguments) -> Result<()> {
    let calendar =
        policy.as_deref().map(load_policy).transpose()?.map(|policy| policy.calendar.clone()).unwrap_or_default();
    let (output, intake) =
        logs.replay(&calendar, EventOutput::new, |output, events| output.extend(events.iter().copied()))?;
    output.print(intake)
}
