//! `probity import taxonomy`.

use std::path::PathBuf;

use crate::failure::Result;
use crate::terminal;

#[derive(clap::Args)]
#[command(after_help = "Append the output to a policy: probity import taxonomy purposes.csv >> policy.toml")]
pub struct Arguments {
    /// CSV files of W3C DPV, or fideslang's as CSV, YAML or JSON
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
}

pub fn run(Arguments { files }: Arguments) -> Result<()> {
    let import = |file: &PathBuf| {
        Ok(probity_terms::vocabulary::import(&file.to_string_lossy(), &probity_input::read_document(file)?)?)
    };
    let tables = files.iter().map(import).collect::<Result<String>>()?;
    terminal::print(|out| out.write_all(tables.as_bytes()))
}
