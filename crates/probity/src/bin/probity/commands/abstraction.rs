//! `probity abstract`.

use probity_audit::Abstraction;
use probity_model::text::counted;

use crate::event_output::EventOutput;
use crate::failure::Result;
use crate::inputs::{Inputs, load_policy};
use crate::open_logs::OpenLogs;
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    inputs: Inputs,
}

pub fn run(Arguments { inputs }: Arguments) -> Result<()> {
    let policy = load_policy(&inputs.policy.path)?;
    let start = || (Abstraction::new(&policy), EventOutput::new());
    let ((abstraction, output), intake) =
        OpenLogs::new(&inputs.logs, &policy.calendar)?.replay(start, |(abstraction, output), events| {
            for &event in events {
                output.extend(abstraction.feed(event).iter());
            }
        })?;
    output.print(intake)?;
    let losses = abstraction.losses();
    if losses.untracked > 0 {
        let events = counted(losses.untracked, "event", "events");
        terminal::warn(format!(
            "the trace does not show {events} on data that was not held; `probity check` lists them"
        ));
    }
    if losses.collections > 0 {
        let collections = counted(losses.collections, "collection", "collections");
        terminal::warn(format!("the trace leaves out {collections} made during an erasure that is still open"));
    }
    Ok(())
}
