//! `probity describe`.

use probity_report::describe;

use crate::destination::Output;
use crate::failure::Result;
use crate::inputs::{PolicyArgument, load_policy};
use crate::read_files::ReadFiles;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    policy: PolicyArgument,
    /// Sentences and the record, or the record alone for a spreadsheet [default: as the extension of --output says, or text]
    #[arg(long, value_enum)]
    format: Option<Format>,
    #[command(flatten)]
    output: Output,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Csv,
}

pub fn run(Arguments { policy, format, output }: Arguments) -> Result<()> {
    let (destination, policy) =
        (output.destination(ReadFiles::from_iter([policy.path.clone()]))?, load_policy(&policy.path)?);
    match format.or(output.implied_format()).unwrap_or(Format::Text) {
        Format::Text => destination.write_page(|page| describe::write_text(page, &policy)),
        Format::Csv => destination.write(|out| describe::write_csv(out, &policy)),
    }
}
