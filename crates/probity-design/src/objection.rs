//! The answer of [`crate::Drift`].

use probity_model::{Rule, Verdict};

/// What a design has against an event.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Objection {
    pub rule: Rule,
    pub verdict: Verdict,
    pub message: String,
    pub advice: &'static str,
    /// The field that would decide it.
    pub missing: Option<&'static str>,
}
