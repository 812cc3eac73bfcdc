//! `probity map`.

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use probity_input::{PRESETS, preset, suggest_mapping};

use crate::failure::Result;
use crate::terminal;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Print a preset, to read or to edit
    Show {
        #[arg(value_parser = PossibleValuesParser::new(PRESETS.iter().map(|(name, _)| name)))]
        name: String,
    },
    /// Print a draft of a mapping for a log, with its actions left for you to name
    Suggest {
        /// A log in any format; - is standard input
        #[arg(value_name = "LOG")]
        file: PathBuf,
        /// The column that says what was done. Its values are copied into the draft [default: a guess]
        #[arg(long, value_name = "COLUMN")]
        action: Option<String>,
        /// The table to draft from, in a SQLite database [default: a guess]
        #[arg(long, value_name = "TABLE")]
        table: Option<String>,
    },
}

pub fn run(command: Command) -> Result<()> {
    let text = match command {
        Command::Show { name } => preset(&name).unwrap_or_default().to_owned(),
        Command::Suggest { file, action, table } => suggest_mapping(&file, action.as_deref(), table.as_deref())?,
    };
    terminal::print(|out| out.write_all(text.as_bytes()))
}
