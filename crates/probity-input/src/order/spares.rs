//! Batches whose memory is used again.

use std::sync::{Arc, Mutex};

use probity_model::Batch;
use probity_model::lock;

/// A stack and not a channel, since the batch that was used last is the likeliest to be in the cache.
#[derive(Clone, Default)]
pub(super) struct Spares(Arc<Mutex<Vec<Batch>>>);

impl Spares {
    /// It may still have its old events.
    pub fn take(&self) -> Batch {
        lock(&self.0).pop().unwrap_or_default()
    }

    pub fn give_back(&self, batch: Batch) {
        lock(&self.0).push(batch);
    }

    pub fn lend(&self, batch: Batch) -> Arc<LentBatch> {
        Arc::new(LentBatch { batch, spares: self.clone() })
    }
}

/// It becomes a spare when the last thread has finished with it.
pub(super) struct LentBatch {
    pub batch: Batch,
    spares: Spares,
}

impl Drop for LentBatch {
    fn drop(&mut self) {
        self.spares.give_back(std::mem::take(&mut self.batch));
    }
}
