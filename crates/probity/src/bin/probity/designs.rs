//! Reads the files of a design.

use std::path::PathBuf;

use probity_design::Design;
use probity_model::TextFile;

use crate::failure::Result;
use crate::terminal;

pub fn read_sources(paths: &[PathBuf]) -> Result<Vec<TextFile>> {
    paths.iter().map(|path| Ok(probity_input::read_text_file(path)?)).collect()
}

pub fn load_design(paths: &[PathBuf]) -> Result<Design> {
    let design = Design::parse(read_sources(paths)?)?;
    for warning in design.warnings() {
        terminal::warn(warning);
    }
    Ok(design)
}
