//! `probity schema`.

use probity_report::schema;

use crate::failure::Result;
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// What the schema describes
    #[arg(value_enum)]
    of: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Format {
    Policy,
    Event,
}

pub(super) fn text(format: Format) -> String {
    let schema = match format {
        Format::Policy => schema::policy(),
        Format::Event => schema::event(),
    };
    format!("{schema:#}\n")
}

pub fn run(arguments: Arguments) -> Result<()> {
    terminal::print(|out| out.write_all(text(arguments.of).as_bytes()))
}
