//! What both a log's and a design's report say of a rule that an import left out.

use std::collections::BTreeSet;

use crate::{Clause, PolicyFile, Rule};

pub const ADVICE: &str = "Check that rule in another way, or write it into the policy. Then remove its `[[left_out]]`.";

/// A message for each such rule of `file`, with the clause that names it.
pub fn messages(file: &PolicyFile) -> Vec<(String, &Clause)> {
    if file.rules_off.contains(Rule::LeftOut) {
        return Vec::new();
    }
    let mut seen = BTreeSet::new();
    let distinct = file.left_out.iter().filter(|rule| seen.insert(&rule.value));
    distinct
        .map(|rule| (format!("this was left out of the policy, so it is not checked: {}", rule.value), &rule.clause))
        .collect()
}
