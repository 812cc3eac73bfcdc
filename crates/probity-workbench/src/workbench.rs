//! One finished audit, and all that the pages show of it.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

use crate::archive::Archive;
use probity_design::Assessment;
use probity_design::Diagram;
use probity_model::{Counts, Finding, FindingId, Identities, Outcome, PolicyFile};
use probity_report::{Filter, View};

use crate::DecisionsFile;
use crate::index::{Index, Row};
use crate::names::Names;

pub struct Design {
    pub assessment: Assessment,
    pub diagram: Diagram,
}

pub struct Workbench {
    pub(crate) policy: Arc<PolicyFile>,
    pub(crate) outcome: Outcome,
    pub(crate) names: Names,
    pub(crate) archive: Archive,
    pub(crate) design: Option<Design>,
    pub(crate) decisions_file: DecisionsFile,
    pub(crate) index: Index,
    /// What falls due, the soonest first, if the audit is a watch's. Its archive then has no events.
    pub(crate) due: Option<Vec<Finding>>,
}

impl Workbench {
    pub fn new(
        policy: Arc<PolicyFile>,
        outcome: Outcome,
        identities: Option<Arc<Identities>>,
        archive: Archive,
        design: Option<Design>,
        decisions_file: DecisionsFile,
    ) -> Workbench {
        let (index, names) = (Index::new(&outcome, &policy), Names(identities));
        Workbench { index, policy, outcome, names, archive, design, decisions_file, due: None }
    }

    /// How far ahead the page of what falls due looks.
    pub const DAYS_AHEAD: i64 = 31;

    /// Says that the audit is a watch's, and what falls due in the days ahead.
    pub fn of_a_watch(self, due: Vec<Finding>) -> Workbench {
        Workbench { due: Some(due), ..self }
    }

    /// Applies the decisions that are on disk now.
    pub(crate) fn refresh(&mut self) -> Result<(), String> {
        if self.decisions_file.refresh(&mut self.outcome, &self.policy)? {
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

    /// Harm first, then the rest by verdict, and last what only means that a kind of event is never logged.
    pub(crate) fn ranked(&self) -> impl Iterator<Item = (&Finding, &Row)> {
        self.index.rows.iter().map(|row| (&self.outcome.findings[row.position], row))
    }

    /// The findings that await a decision.
    pub(crate) fn queue(&self) -> impl Iterator<Item = &Finding> {
        self.outcome.findings.iter().filter(|finding| finding.verdict.awaits_decision())
    }

    /// The findings of each value of `key`, in the order of the gravest of each.
    pub(crate) fn tally<'a>(&'a self, key: impl Fn(&'a Finding, &Row) -> Option<&'a str>) -> Vec<(&'a str, Counts)> {
        let (mut places, mut tally) = (HashMap::new(), Vec::new());
        for (finding, row) in self.ranked() {
            let Some(key) = key(finding, row) else { continue };
            let place = *places.entry(key).or_insert(tally.len());
            if place == tally.len() {
                tally.push((key, Counts::default()));
            }
            tally[place].1.add(finding.verdict, 1);
        }
        tally
    }
}
