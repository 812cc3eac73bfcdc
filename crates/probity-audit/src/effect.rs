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
    /// This copy is older than the log, which shows it for the first time.
    Adopted(Location),
    /// A copy was deleted or overwritten.
    CopyRemoved(Location),
    ErasureMet,
    /// It was used or forwarded under this policy, though the event does not name it: it is at a whole place that
    /// the event names, or is a source of a `derive`, or binds what was handled.
    Handled {
        policy: Option<PolicyId>,
        is_binding: bool,
    },
    RecipientAdded(Name),
    RecipientsForgotten,
    /// The last copy went. It was held under this policy.
    HoldingEnded(Option<PolicyId>),
}
