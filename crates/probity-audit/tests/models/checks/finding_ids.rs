//! A finding's id names it alone, whatever its line.

use std::collections::BTreeSet;

use crate::case::Case;
use crate::engine::Engine;
use crate::generate::variations::cases;
use crate::{generate, shrink};

#[test]
fn ids_are_unique_and_survive_renumbering() {
    for seed in generate::seeds(200) {
        for case in cases(seed) {
            shrink::assert_no_fault(seed, &case, id_fault);
        }
    }
}

fn id_fault(case: &Case) -> Option<String> {
    let engine = Engine::new(case);
    let findings = engine.audit(&engine.read(&case.log));
    if BTreeSet::from_iter(findings.iter().map(|finding| finding.id)).len() < findings.len() {
        return Some(format!("two findings share an id: {findings:#?}"));
    }

    // The same events in the same order of application, but sorted by time and far down a file.
    const FIRST_LINE: u64 = 1000;
    let mut by_time = Vec::from_iter((1_u64..).zip(&case.log));
    by_time.sort_by_key(|(_, event)| event.time);
    let moved = engine.audit(&engine.read_numbered((FIRST_LINE..).zip(by_time.iter().map(|&(_, event)| event))));
    let old_line = |line: u64| by_time[(line - FIRST_LINE) as usize].0;

    let before = BTreeSet::from_iter(findings.iter().map(|it| (it.id, it.mark.line, it.rule, it.data_type())));
    let after = BTreeSet::from_iter(moved.iter().map(|it| (it.id, old_line(it.mark.line), it.rule, it.data_type())));
    (before != after).then(|| format!("ids changed: {:?}", Vec::from_iter(before.symmetric_difference(&after))))
}
