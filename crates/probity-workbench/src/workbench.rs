//! One finished audit, and all that the pages show of it.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

use crate::archive::Archive;
use probity_design::Assessment;
use probity_design::Diagram;
use probity_model::{Counts, Finding, FindingId, Outcome, PolicyFile};
use probity_report::{Filter, View};

use crate::DecisionsFile;
use crate::index::Index;

pub struct Design {
    pub assessment: Assessment,
    pub diagram: Diagram,
}

pub struct Workbench {
    pub(crate) policy: Arc<PolicyFile>,
    pub(crate) outcome: Outcome,
    pub(crate) archive: Archive,
    pub(crate) design: Option<Design>,
    pub(crate) decisions_file: DecisionsFile,
    pub(crate) index: Index,
}

impl Workbench {
    pub fn new(
        policy: Arc<PolicyFile>,
        outcome: Outcome,
        archive: Archive,
        design: Option<Design>,
        decisions_file: DecisionsFile,
    ) -> Workbench {
        Workbench { index: Index::new(&outcome, &policy), policy, outcome, archive, design, decisions_file }
    }

    /// Applies the decisions that are on disk now.
    pub(crate) fn refresh(&mut self) -> Result<(), String> {
        if self.decisions_file.refresh(&mut self.outcome, self.policy.rules_off)? {
            self.index = Index::new(&self.outcome, &self.policy);
        }
        Ok(())
    }

    pub(crate) fn view(&self) -> View<'_> {
        static EVERYTHING: LazyLock<Filter> = LazyLock::new(Filter::default);
        View::new(&self.outcome, &self.policy, &EVERYTHING)
    }

    pub(crate) fn finding(&self, id: &str) -> Option<&Finding> {
        let id: FindingId = id.parse().ok()?;
        self.outcome.findings.iter().find(|finding| finding.id == id)
    }

    /// The findings that await a decision.
    pub(crate) fn queue(&self) -> impl Iterator<Item = &Finding> {
        self.outcome.findings.iter().filter(|finding| finding.verdict.awaits_decision())
    }

    /// The findings of each value of `key`.
    pub(crate) fn tally<'a, K: Eq + std::hash::Hash>(
        &'a self,
        key: impl Fn(&'a Finding) -> Option<K>,
    ) -> HashMap<K, Counts> {
        let mut verdicts = HashMap::<K, Vec<_>>::new();
        for finding in &self.outcome.findings {
            if let Some(key) = key(finding) {
                verdicts.entry(key).or_default().push(finding.verdict);
            }
        }
        verdicts.into_iter().map(|(key, verdicts)| (key, Counts::of_verdicts(verdicts))).collect()
    }
}
