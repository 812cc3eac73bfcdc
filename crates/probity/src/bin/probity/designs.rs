//! Reads the files of a design.

use std::path::PathBuf;

use probity_design::{Design, Source};

use crate::failure::Result;

pub fn load_design(paths: &[PathBuf]) -> Result<Design> {
    let read = |path: &PathBuf| {
        Ok(Source { file: path.to_string_lossy().into_owned(), text: probity_input::read_document(path)? })
    };
    Ok(Design::parse(paths.iter().map(read).collect::<Result<_>>()?)?)
}
