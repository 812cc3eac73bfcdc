//! `probity import ppl`.

use std::path::PathBuf;

use probity_model::text::printable;

use crate::failure::Result;
use crate::terminal;

#[derive(clap::Args)]
pub struct Arguments {
    /// The PPL document, in XML
    file: PathBuf,
}

pub fn run(Arguments { file }: Arguments) -> Result<()> {
    let name = file.to_string_lossy();
    let import = probity_terms::ppl::import(&name, &probity_input::read_document(&file)?)?;
    terminal::print(|out| out.write_all(import.toml.as_bytes()))?;
    for warning in &import.warnings {
        let line = format!("warning[{}]: {name}:{}: {}", warning.name, warning.line, warning.message);
        terminal::tell(&printable(&line));
    }
    Ok(())
}
