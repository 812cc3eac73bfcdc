//! Logs that keep FM's seven rules, which few random logs do as they come.

use probity_model::{Batch, Finding, Rule};

use crate::case::Case;
use crate::engine::Engine;

const SEVEN_RULES: [Rule; 7] = [
    Rule::Retention,
    Rule::DeleteOrder,
    Rule::ErasureDeadline,
    Rule::AccessDeadline,
    Rule::UsePurpose,
    Rule::UseContext,
    Rule::ForbiddenStage,
];

/// Findings of any verdict. So a log with none has no request left open, as A3 and A4 need.
pub fn fm_findings(engine: &Engine, log: &Batch) -> Vec<Finding> {
    engine.audit(log).into_iter().filter(|finding| SEVEN_RULES.contains(&finding.rule)).collect()
}

pub fn is_compliant(engine: &Engine, case: &Case) -> bool {
    fm_findings(engine, &engine.read(&case.log)).is_empty()
}

/// Drops the lines that the engine objects to, and only those, so whatever it overlooks stays in.
pub fn made_compliant(mut case: Case) -> Case {
    let engine = Engine::new(&case);
    loop {
        let findings = fm_findings(&engine, &engine.read(&case.log));
        if findings.is_empty() {
            return case;
        }
        let is_faulted = |line: u64| findings.iter().any(|finding| finding.mark.line == line);
        case.log = (1..).zip(case.log).filter(|&(line, _)| !is_faulted(line)).map(|(_, event)| event).collect();
    }
}

/// Counts the cases that show each feature, so that a property cannot pass on trivial logs alone.
pub struct Tally<const N: usize> {
    features: [&'static str; N],
    counts: [usize; N],
    cases: usize,
}

impl<const N: usize> Tally<N> {
    pub fn new(features: [&'static str; N]) -> Tally<N> {
        Tally { features, counts: [0; N], cases: 0 }
    }

    pub fn add(&mut self, shown: [bool; N]) {
        self.cases += 1;
        for (count, shown) in self.counts.iter_mut().zip(shown) {
            *count += usize::from(shown);
        }
    }

    pub fn assert_each_in_percent(&self, percent: usize) {
        let counts = Vec::from_iter(self.features.iter().zip(self.counts));
        let is_enough = |&count: &usize| count > 0 && count * 100 >= self.cases * percent;
        assert!(self.counts.iter().all(is_enough), "too few of {} logs: {counts:?}", self.cases);
    }
}
