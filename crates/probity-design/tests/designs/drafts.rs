//! Designs and policies from text.

use probity_design::{Assessment, Design, conform};
use probity_model::{Diagnostic, PolicyFile, TextFile};

/// The first five lines of a small design.
pub const CAST: &str = "controller sp
subject user
party lab, bank
sp includes app, db, vault
user owns note, key
";

pub fn design(text: &str) -> Result<Design, Diagnostic> {
    Design::parse(vec![TextFile { file: "d.arch".to_owned(), text: text.to_owned() }])
}

pub fn assess(policy: &str, text: &str) -> Result<Assessment, Diagnostic> {
    conform(&design(text)?, &PolicyFile::parse("p.toml", &format!("version = 1\n{policy}"))?)
}
