//! Reads the files of a design.

use std::path::PathBuf;

use probity_design::{Design, Source};

use crate::failure::Result;

pub fn read_sources(paths: &[PathBuf]) -> Result<Vec<Source>> {
    let read = |path: &PathBuf| {
        Ok(Source { file: path.to_string_lossy().into_owned(), text: probity_input::read_document(path)? })
    };
    paths.iter().map(read).collect()
}

pub fn load_design(paths: &[PathBuf]) -> Result<Design> {
    Ok(Design::parse(read_sources(paths)?)?)
}
