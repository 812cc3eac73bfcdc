//! The clauses that a design cannot show, in one wording for every format.

use probity_design::Unchecked;
use probity_model::PolicyFile;
use probity_model::text::{grouped, listed};
use serde_json::{Value, json};

use crate::Examined;

/// How many clauses a sentence names. JSON, SARIF and HTML list them all.
const NAMED: usize = 6;

/// `[policy.a] use.contexts: a design does not say…`.
pub(crate) fn sentence(Unchecked { reason, clauses }: &Unchecked) -> String {
    let mut names: Vec<_> = clauses.iter().take(NAMED).map(ToString::to_string).collect();
    if clauses.len() > NAMED {
        names.push(format!("{} more", grouped((clauses.len() - NAMED) as u64)));
    }
    format!("{}: {reason}", listed(names, "and"))
}

/// A line for each reason; none for an audit of logs.
pub(crate) fn summaries(examined: Examined<'_>) -> Vec<String> {
    let Examined::Design(assessment) = examined else { return Vec::new() };
    assessment.unchecked.iter().map(|unchecked| format!("not checked: {}", sentence(unchecked))).collect()
}

pub(crate) fn json(all: &[Unchecked], policy: &PolicyFile) -> Value {
    let mut clauses: Vec<_> = all.iter().flat_map(|it| it.clauses.iter().map(|clause| (clause, it.reason))).collect();
    clauses.sort();
    let objects = clauses.into_iter();
    objects
        .map(|(it, reason)| json!({"file": policy.file, "line": it.line(), "key": it.key(), "reason": reason}))
        .collect()
}
