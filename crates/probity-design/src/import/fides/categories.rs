//! Which of Fides's categories are personal, and how many of them a design may list.

use crate::import::source_line::{Result, SourceLine};

/// Fides's own name for the data subject in a flow.
pub(super) const SUBJECT: &str = "user";

/// Counts the categories that statements list. Shared datasets and flows multiply them, so there is a limit.
#[derive(Default)]
pub(super) struct CategoryCount(usize);

impl CategoryCount {
    pub fn add(&mut self, spot: SourceLine<'_>, categories: usize) -> Result<()> {
        self.0 += categories;
        if self.0 > 500_000 {
            return Err(spot.error("", "the design would be over the limit of 500,000 activities"));
        }
        Ok(())
    }
}

/// Fides keeps data that is about no person under `system`.
pub(super) fn is_personal(category: &str) -> bool {
    !probity_model::name::covers("system", category)
}
