//! The trace that an event leaves.

use probity_model::{Event, Mark};
use serde::{Deserialize, Serialize};

/// All that is kept of an event that a later finding may be reported at.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Origin {
    pub mark: Mark,
    pub fingerprint: u64,
}

impl Origin {
    pub fn of(event: &Event<'_>) -> Origin {
        Origin { mark: event.mark, fingerprint: event.fingerprint() }
    }
}
