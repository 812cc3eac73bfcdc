//! Drafts a mapping from a sample of a log.

mod draft;
mod guess;
mod read;
mod sample;

use std::path::Path;

use probity_model::text::suggestion;

use crate::InputError;
use crate::names::folded;

/// The text of a mapping for the log at `path`. `action` names the column of actions, if the user has.
pub fn suggest_mapping(path: &Path, action: Option<&str>) -> Result<String, InputError> {
    let sample = read::sample_of(path)?;
    let named = |name: &str| {
        sample.columns.iter().find(|column| folded(&column.name) == folded(name)).ok_or_else(|| {
            let hint = suggestion(name, sample.columns.iter().take(50).map(|column| column.name.as_str()));
            InputError::whole(&path.to_string_lossy(), format!("has no column \"{name}\"; {hint}"))
        })
    };
    Ok(draft::write(&sample, action.map(named).transpose()?))
}
