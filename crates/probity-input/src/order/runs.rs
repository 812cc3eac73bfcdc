//! What a merge reads from.

use probity_model::Batch;

use crate::error::Stop;

/// Supplies runs of batches, each batch in order of time.
pub(super) trait Runs {
    fn count(&self) -> usize;
    /// The run's next batch that is not empty.
    fn next(&mut self, run: usize) -> Result<Option<Batch>, Stop>;
}
