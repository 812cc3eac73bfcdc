//! The number by which a policy is known.

use std::num::NonZeroU32;

use serde::{Deserialize, Serialize};

/// Names a policy within its file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct PolicyId(NonZeroU32);

impl PolicyId {
    pub(super) fn at(index: usize) -> PolicyId {
        PolicyId(NonZeroU32::MIN.saturating_add(index as u32))
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}
