//! Fides manifests. `manifest` reads them, `rules` judges their declarations,
//! `flows` works out what moves, and `design` and `policy` write.

mod categories;
mod design;
mod flows;
mod manifest;
mod policy;
mod rules;

use probity_model::TextFile;

use self::flows::Plan;
use self::manifest::Manifest;
use crate::import::notes::{Import, Notes};
use crate::import::source_line::{Result, SourceLine};
use crate::import::yaml;

/// Imports the systems, datasets and policies of some manifests.
pub fn fides(sources: Vec<TextFile>) -> Result<Import> {
    let (sources, nothing) = (crate::site::tidied(sources), TextFile::default());
    let (mut manifest, mut notes) = (Manifest::default(), Notes::default());
    for source in &sources {
        for document in yaml::read(source)? {
            manifest.read(&document, &mut notes)?;
        }
    }
    let top = SourceLine { source: sources.first().unwrap_or(&nothing), line: 1 };
    let plan = Plan::new(&manifest, &mut notes)?;
    if plan.moves.is_empty() {
        let error = top.error("", "no system here declares or moves any data category");
        return Err(error.help("also name the manifests that have `system:` and `dataset:`"));
    }
    let (design, policy) = (design::write(&plan, top)?, policy::write(&manifest, &plan, top, &mut notes));
    Ok(notes.finish(Some(design), Some(policy)))
}
