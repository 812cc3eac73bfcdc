//! The two ways in which a finding that was added does not stand: a graver one of the same event replaces it,
//! or adopted data retracts it.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use probity_model::{Finding, FindingId, Mark, Rule, Verdict};
use serde::{Deserialize, Serialize};

use super::Findings;

/// How far the lists of findings had got, at some point in the current event.
#[derive(Clone, Copy, PartialEq)]
pub struct Checkpoint {
    findings: usize,
    violations: usize,
}

/// A request, a rule, and a type. An unmatched request is about no one type.
type DutyKey = (Mark, Rule, String);

#[derive(Default, Serialize, Deserialize)]
pub struct Retractions {
    /// The position of each finding on a request that still stands.
    positions: BTreeMap<DutyKey, usize>,
    /// The positions of those that do not, in the order in which they fell.
    pub retracted: Vec<usize>,
    /// Those that were violations. They have fired their obligations, so their successors fire none.
    violations: BTreeSet<(FindingId, Mark)>,
}

fn duty_key(request: Mark, rule: Rule, data_type: &str) -> DutyKey {
    (request, rule, if rule == Rule::UnmatchedRequest { String::new() } else { data_type.to_owned() })
}

impl Retractions {
    pub(super) fn index(&mut self, finding: &Finding, position: usize) {
        use Rule::{AccessDeadline, ErasureDeadline, KeepDeadline, UnmatchedRequest, UnregisterDeadline};
        if matches!(
            finding.rule,
            UnmatchedRequest | AccessDeadline | ErasureDeadline | KeepDeadline | UnregisterDeadline
        ) {
            let data_type = finding.data_type().unwrap_or_default();
            self.positions.insert(duty_key(finding.mark, finding.rule, data_type), position);
        }
    }

    pub(super) fn was_violation(&self, id: FindingId, mark: Mark) -> bool {
        self.violations.contains(&(id, mark))
    }

    pub(super) fn for_open_matters(&self) -> Option<Retractions> {
        (!self.violations.is_empty())
            .then(|| Retractions { violations: self.violations.clone(), ..Retractions::default() })
    }
}

impl Findings {
    #[inline]
    pub(crate) fn checkpoint(&self) -> Checkpoint {
        Checkpoint { findings: self.list.len(), violations: self.violations().len() }
    }

    /// Drops the findings on acts since `checkpoint`.
    pub(crate) fn rewind(&mut self, checkpoint: Checkpoint) {
        self.list.truncate(checkpoint.findings);
        if let Some(violations) = &mut self.violations {
            violations.truncate(checkpoint.violations);
        }
    }

    /// Of the findings since `checkpoint`, keeps one for each rule and datum: the gravest, and of those the first.
    pub(crate) fn keep_gravest(&mut self, checkpoint: Checkpoint) {
        if self.list.len() < checkpoint.findings + 2 {
            return;
        }
        let mut positions = HashMap::new();
        for finding in self.list.split_off(checkpoint.findings) {
            let position = *positions.entry((finding.id, finding.mark)).or_insert(self.list.len());
            if let Some(retractions) = &mut self.retractions {
                retractions.index(&finding, position);
            }
            match self.list.get_mut(position) {
                Some(rival) if finding.verdict < rival.verdict => *rival = finding,
                Some(_) => {}
                None => self.list.push(finding),
            }
        }
        if let Some(violations) = &mut self.violations {
            let (recent, mut seen) = (violations.split_off(checkpoint.violations), HashSet::new());
            violations
                .extend(recent.into_iter().filter(|violation| seen.insert((violation.id, violation.origin.mark))));
        }
    }

    /// Whether a settled finding stands on the duty that `request` opened for `data_type`.
    pub(crate) fn has_finding_on(&self, request: Mark, rule: Rule, data_type: &str) -> bool {
        self.retractions.as_ref().is_some_and(|it| it.positions.contains_key(&duty_key(request, rule, data_type)))
    }

    /// Takes back the settled finding on that duty, if there is one. It must be from an earlier event.
    pub(crate) fn retract(&mut self, request: Mark, rule: Rule, data_type: &str) {
        let Some(retractions) = &mut self.retractions else { return };
        let Some(position) = retractions.positions.remove(&duty_key(request, rule, data_type)) else { return };
        retractions.retracted.push(position);
        let finding = &self.list[position];
        if finding.verdict == Verdict::Violation {
            retractions.violations.insert((finding.id, finding.mark));
        }
    }

    /// The positions in the list of the findings that no longer stand, in the order in which they fell.
    pub(crate) fn retracted(&self) -> &[usize] {
        self.retractions.as_ref().map_or(&[], |retractions| &retractions.retracted)
    }

    /// `list`, which is this one's or a copy of it, without what was retracted.
    pub(crate) fn standing(&self, mut list: Vec<Finding>) -> Vec<Finding> {
        let (retracted, mut positions) = (HashSet::<&usize>::from_iter(self.retracted()), 0..);
        if !retracted.is_empty() {
            list.retain(|_| positions.next().is_some_and(|position| !retracted.contains(&position)));
        }
        list
    }
}
