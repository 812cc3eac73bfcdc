//! Duties to delete derived data, which a request opened by naming only the data that it came from.

use std::collections::BTreeSet;

use probity_model::policy::Keep;
use probity_model::{Mark, PolicyId};
use serde::{Deserialize, Serialize};

use super::names::Name;
use super::origin::Origin;
use super::requests::Request;

/// Unlike a run of duties, it takes only some of the datum's collections.
#[derive(Serialize, Deserialize)]
pub struct BoundDuty {
    /// An erasure that is met with copies kept becomes [`Request::KeptCopies`].
    pub kind: Request,
    pub opened: Origin,
    pub policy: Option<PolicyId>,
    #[serde(skip)]
    pub keep: Keep,
    /// The binding types that the request covers.
    pub types: Vec<Name>,
    /// Those still held.
    pub collections: BTreeSet<Mark>,
    pub copies_outside: u32,
    /// When the erasure was met.
    pub erased: Option<Mark>,
}

impl BoundDuty {
    /// Notes that a collection has one copy more, or one less, at `place`.
    pub fn count(&mut self, collected: Mark, place: Option<&str>, change: i32) {
        if self.collections.contains(&collected) && !self.keep.allows_place(place) {
            self.copies_outside = self.copies_outside.saturating_add_signed(change);
        }
    }

    /// Whether a copy at `place` of this collection keeps the duty open.
    pub fn awaits(&self, collected: Mark, place: Option<&str>) -> bool {
        self.collections.contains(&collected) && (self.erased.is_some() || !self.keep.allows_place(place))
    }

    pub fn is_met(&self) -> bool {
        if self.erased.is_some() { self.collections.is_empty() } else { self.copies_outside == 0 }
    }
}
