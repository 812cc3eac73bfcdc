//! `probity describe`.

use std::path::PathBuf;

use probity_report::describe;

use crate::failure::Result;
use crate::inputs::load_policy;
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// The privacy policy, a TOML file
    #[arg(long, short, value_name = "FILE", default_value = "policy.toml")]
    policy: PathBuf,
    /// Sentences and the record, or the record alone for a spreadsheet
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Csv,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let policy = load_policy(&arguments.policy)?;
    match arguments.format {
        Format::Text => terminal::print_page(|page| describe::write_text(page, &policy)),
        Format::Csv => terminal::print(|out| describe::write_csv(out, &policy)),
    }
}
