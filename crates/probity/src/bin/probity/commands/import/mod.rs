//! `probity import`. Each language that it reads is a file here.

mod designs;
mod ppl;
mod taxonomy;

use std::process::ExitCode;

use crate::failure::Result;

#[derive(clap::Subcommand)]
pub enum Source {
    /// Print a PrimeLife (PPL) policy, preferences or sticky policy as a probity policy
    Ppl(ppl::Arguments),
    /// Print a published hierarchy of purposes or types as a table to append to a policy
    Taxonomy(taxonomy::Arguments),
    #[command(flatten)]
    Designs(designs::Command),
}

impl Source {
    pub fn run(self) -> Result<ExitCode> {
        match self {
            Source::Ppl(arguments) => ppl::run(arguments).map(|()| ExitCode::SUCCESS),
            Source::Taxonomy(arguments) => taxonomy::run(arguments).map(|()| ExitCode::SUCCESS),
            Source::Designs(command) => command.run(),
        }
    }
}
