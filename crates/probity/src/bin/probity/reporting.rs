//! The arguments that `check` and `conform` share: where the report goes, and its baseline.

use std::io::{self, Write};
use std::path::PathBuf;

use probity_model::baseline::Baseline;
use probity_report::{Content, sarif};

use crate::destination::{Destination, Output};
use crate::failure::Result;
use crate::read_files::ReadFiles;
use crate::terminal;

#[derive(clap::Args)]
pub struct Reporting {
    #[command(flatten)]
    pub output: Output,
    /// Fail only on findings that this earlier JSON report lacks, or that have got worse
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,
}

impl Reporting {
    /// The baseline counts as an input: a report written over it would let every new finding pass next time.
    pub fn destination(&self, mut inputs: ReadFiles) -> Result<Destination<'_>> {
        inputs.paths.extend(self.baseline.clone());
        self.output.destination(inputs)
    }

    pub fn baseline(&self, command: &str) -> Result<Option<Baseline>> {
        Ok(self.baseline.as_deref().map(|path| probity_input::baseline::read(path, command)).transpose()?)
    }
}

/// Writes SARIF, and warns if some findings did not fit.
pub fn write_sarif(out: &mut dyn Write, content: &Content<'_>) -> io::Result<()> {
    if let Some(warning) = sarif::write(out, content)? {
        terminal::warn(warning);
    }
    Ok(())
}
