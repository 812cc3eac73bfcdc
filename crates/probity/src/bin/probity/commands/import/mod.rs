//! `probity import`. Each language that it reads is a file here.

mod ppl;

use crate::failure::Result;

#[derive(clap::Subcommand)]
pub enum Source {
    /// Print a PrimeLife (PPL) policy, preferences or sticky policy as a probity policy
    Ppl(ppl::Arguments),
}

impl Source {
    pub fn run(self) -> Result<()> {
        match self {
            Source::Ppl(arguments) => ppl::run(arguments),
        }
    }
}
