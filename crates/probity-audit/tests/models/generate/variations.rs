//! The same cases, as tests of the pipeline need them.

use std::collections::HashMap;

use crate::case::Case;
use crate::case::event::Kind;
use crate::case::name::Name;
use crate::generate;

/// Each use states a reason, so that it can be drawn for a spot check.
pub fn lines(case: &Case) -> Vec<String> {
    let line = |event| format!("{event}\n").replace(r#""event":"use""#, r#""event":"use","reason":"asked""#);
    case.log.iter().map(line).collect()
}

/// Gives an event that has only a ref the subject last named with it, and each subject refs of their own.
pub fn attributed(mut case: Case) -> Case {
    let mut owners = HashMap::<Option<Name>, Name>::new();
    for event in case.log.iter_mut().filter(|event| event.kind != Kind::Context && !event.is_on_whole_place()) {
        let subject = event.subject().or(owners.get(&event.reference).copied()).unwrap_or("s1");
        if event.subjects.is_empty() {
            event.subjects.push(subject);
        }
        for address in [&mut event.reference, &mut event.to_ref].into_iter().filter(|address| address.is_some()) {
            owners.insert(*address, subject);
            *address = address.map(|address| &*format!("{subject}/{address}").leak());
        }
        for source in event.sources.iter_mut().filter(|source| owners.contains_key(&Some(source))) {
            *source = format!("{subject}/{source}").leak();
        }
    }
    case
}

pub fn cases(seed: u64) -> [Case; 3] {
    let lived =
        if seed.is_multiple_of(3) { generate::lived_case_with_obligations(seed) } else { generate::lived_case(seed) };
    [generate::case(seed), generate::case_with_obligations(seed), lived]
}
