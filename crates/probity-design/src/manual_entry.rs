//! The shape of a design rule's entry in the manual.

use probity_model::RuleDoc;

/// A manual entry whose example has a design. Its `log` is empty if `probity conform` applies the rule.
pub struct Entry {
    pub doc: RuleDoc,
    pub design: &'static str,
}
