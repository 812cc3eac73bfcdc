//! The manual entries of the rules that need a design. Each is written beside its check.

use probity_model::Rule;

pub use crate::conform::functional::MANUAL as FUNCTIONAL;
pub use crate::conform::hidden_storage::MANUAL as HIDDEN_STORAGE;
pub use crate::conform::linkage::MANUAL as LINKAGE;
pub use crate::conform::privacy::MANUAL as PRIVACY;
pub use crate::conform::unrealisable::MANUAL as UNREALISABLE;
pub use crate::drift::MANUAL as DRIFT;
pub use crate::manual_entry::Entry;

/// The design in a rule's example; empty for a rule that needs none.
pub fn example_design(rule: Rule) -> &'static str {
    let entries = [&DRIFT, &PRIVACY, &LINKAGE, &HIDDEN_STORAGE, &FUNCTIONAL, &UNREALISABLE];
    entries.into_iter().find(|entry| entry.doc.rule == rule).map_or("", |entry| entry.design)
}
