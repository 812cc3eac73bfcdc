//! How a decision stands, in words.

use probity_model::decision::{Decided, Force, Lapse};
use probity_model::{PolicyFile, Time};

use crate::local_time;

/// To follow "cleared by dpo on 2026-01-05". It is empty for a decision that simply applies.
pub(crate) fn standing(decided: &Decided, policy: &PolicyFile) -> String {
    let show = |time| local_time(policy, time);
    match (decided.force, decided.decision.until) {
        (Force::Applies, None) => String::new(),
        (Force::Applies, Some(until)) => format!(", until {}", show(until)),
        (Force::Overruled, _) => ", which has no effect now that the log decides it".to_owned(),
        (Force::Lapsed(lapse), _) => format!(", which has lapsed because {}", cause(lapse, show)),
        (Force::Outlasts, _) => ", which stands although the log now gives the finding as pending".to_owned(),
        (Force::Restores, _) => ", which stands although the log no longer gives the finding".to_owned(),
    }
}

/// To follow "it lapsed because".
pub(crate) fn cause(lapse: Lapse, show: impl Fn(Time) -> String) -> String {
    match lapse {
        Lapse::Deadline(Some(earlier)) => format!("the deadline is no longer {}", show(earlier)),
        Lapse::Deadline(None) => "the finding now has a deadline".to_owned(),
        Lapse::NewEvidence(time) => format!("there is new evidence, from {}", show(time)),
        Lapse::LostEvidence(time) => format!("the evidence from {} no longer bears on the finding", show(time)),
        Lapse::Expired(until) => format!("it ran only until {}, and the matter is still open", show(until)),
    }
}
