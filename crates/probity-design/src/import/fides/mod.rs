//! Fides manifests. `manifest` reads them, `flows` works out what moves, and `design` and `policy` write.

mod design;
mod flows;
mod manifest;
mod policy;

use self::flows::Plan;
use self::manifest::Manifest;
use probity_model::TextFile;

use super::{Import, Notes, Result, Spot, yaml};

/// Fides's own name for the data subject in a flow.
const SUBJECT: &str = "user";

/// Counts the categories that statements list. Shared datasets and flows multiply them, so there is a limit.
#[derive(Default)]
struct Budget(usize);

impl Budget {
    fn spend(&mut self, spot: Spot<'_>, categories: usize) -> Result<()> {
        self.0 += categories;
        if self.0 > 500_000 {
            return Err(spot.error("", "the design would be over the limit of 500,000 activities"));
        }
        Ok(())
    }
}

/// Fides keeps data that is about no person under `system`.
fn is_personal(category: &str) -> bool {
    !probity_model::name::covers("system", category)
}

/// Imports the systems, datasets and policies of some manifests.
pub fn fides(sources: Vec<TextFile>) -> Result<Import> {
    let (sources, nothing) = (crate::design::tidied(sources), TextFile::default());
    let (mut manifest, mut notes) = (Manifest::default(), Notes::default());
    for source in &sources {
        yaml::read(source)?.iter().try_for_each(|document| manifest.read(document, &mut notes))?;
    }
    let top = Spot { source: sources.first().unwrap_or(&nothing), line: 1 };
    let plan = Plan::new(&manifest, &mut notes)?;
    if plan.moves.is_empty() {
        let error = top.error("", "no system here declares or moves any data category");
        return Err(error.help("also name the manifests that have `system:` and `dataset:`"));
    }
    let (design, policy) = (design::write(&plan, top)?, policy::write(&manifest, &plan, top, &mut notes));
    Ok(notes.finish(Some(design), Some(policy)))
}
