//! What an event did to the data held, beyond what the event itself says.

use compact_str::CompactString;
use probity_model::PolicyId;

use crate::state::{Location, Name};

pub struct Effect {
    pub subject: CompactString,
    pub data_type: Name,
    pub kind: EffectKind,
}

pub enum EffectKind {
    /// The datum was not held, and now is, under this policy.
    HoldingBegan(Option<PolicyId>),
    /// A copy was deleted or overwritten.
    CopyRemoved(Location),
    ErasureMet,
    /// The last copy went. It was held under this policy.
    HoldingEnded(Option<PolicyId>),
}
