//! `probity schema`.

use std::path::PathBuf;

use probity_model::CustomEvents;
use probity_report::schema;

use crate::failure::Result;
use crate::inputs::load_policy;
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// What the schema describes
    #[arg(value_enum)]
    of: Format,
    /// A policy, whose own events and fields the schema of an event then has
    #[arg(long, short, value_name = "FILE")]
    policy: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Format {
    Policy,
    Event,
}

pub(super) fn text(format: Format, events: &CustomEvents) -> String {
    let schema = match format {
        Format::Policy => schema::policy(),
        Format::Event => schema::event(events),
    };
    format!("{schema:#}\n")
}

pub fn run(arguments: Arguments) -> Result<()> {
    let events = arguments.policy.as_deref().map(load_policy).transpose()?.map(|policy| policy.events.clone());
    terminal::print(|out| out.write_all(text(arguments.of, &events.unwrap_or_default()).as_bytes()))
}
