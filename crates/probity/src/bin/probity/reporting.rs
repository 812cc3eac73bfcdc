//! The arguments that `check` and `conform` share: where the report goes, and its baseline.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::path::PathBuf;

use probity_input::InputError;
use probity_model::FindingId;
use probity_report::baseline::{Baseline, Comparison};
use probity_report::{Content, sarif};

use crate::destination::{Destination, Output};
use crate::failure::{Failure, Result};
use crate::terminal;

#[derive(clap::Args)]
pub struct Reporting {
    #[command(flatten)]
    pub output: Output,
    /// Fail only on findings that this earlier JSON report lacks, or that have got worse
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
}

impl Reporting {
    /// The baseline counts as an input: a report written over it would let every new finding pass next time.
    pub fn destination<'i>(&self, inputs: impl IntoIterator<Item = &'i PathBuf>) -> Result<Destination<'_>> {
        let inputs: Vec<_> = inputs.into_iter().cloned().chain(self.baseline.clone()).collect();
        self.output.destination(&inputs)
    }

    pub fn baseline(&self, command: &str) -> Result<Option<Baseline>> {
        let Some(path) = &self.baseline else { return Ok(None) };
        let name = path.to_string_lossy();
        let open = || {
            let mut json = BufReader::new(File::open(path)?);
            let has_mark = json.fill_buf()?.starts_with("\u{feff}".as_bytes());
            json.consume(if has_mark { 3 } else { 0 });
            Ok(json)
        };
        let json = open().map_err(|error| InputError::io(&name, &error))?;
        Baseline::read(&name, json, command).map(Some).map_err(Failure::new)
    }
}

/// Writes a JSON report, with the comparison if there is one.
pub fn write_json(
    out: &mut dyn Write,
    comparison: Option<&Comparison>,
    ids: impl Iterator<Item = FindingId>,
    report: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    match comparison {
        Some(comparison) => comparison.write_json(out, ids, report),
        None => report(out),
    }
}

/// Writes SARIF, and warns if some findings did not fit.
pub fn write_sarif(out: &mut dyn Write, content: &Content<'_>) -> io::Result<()> {
    if let Some(warning) = sarif::write(out, content)? {
        terminal::warn(warning);
    }
    Ok(())
}
