//! `probity abstract`.

use probity_audit::Abstraction;
use probity_input::InputError;
use probity_model::log_of;
use probity_model::text::counted;

use crate::event_output::EventOutput;
use crate::failure::Result;
use crate::inputs::Inputs;
use crate::open_logs::OpenLogs;
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    inputs: Inputs,
}

pub fn run(Arguments { inputs }: Arguments) -> Result<()> {
    let policy = inputs.policy()?.parsed;
    let start = || (Abstraction::new(&policy), EventOutput::new());
    let ((abstraction, output), intake) = OpenLogs::new(&inputs.logs, &policy.calendar, &policy.events)?.replay(
        start,
        |(abstraction, output), events| {
            for &event in events {
                output.extend(abstraction.feed(event).iter());
            }
        },
    )?;
    let losses = abstraction.losses();
    if let Some(row) = losses.inventory {
        let cause = "`abstract` cannot take a `present` event, since an inventory is about copies and a trace has none; \
            leave the inventory out";
        return Err(InputError::at(log_of(row, &intake.names), row.line, cause).into());
    }
    output.print(intake)?;
    if policy.promises_on().next().is_some() {
        terminal::warn("the trace has no refs, places or copies, so a promise may judge it otherwise than the log");
    }
    if losses.lineages > 0 {
        let derives = counted(losses.lineages, "derive", "derives");
        terminal::warn(format!("the trace leaves out the `from` of {derives}, so nothing binds their results there"));
    }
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
