//! What the report says of the findings that it has no room for. Those of different people add up.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use probity_model::{Clause, Counts, Finding, Rule, Verdict};
use serde::{Deserialize, Serialize};

/// About how many findings fit on two screens.
pub(super) const ROOM: usize = 14;
/// The most types that are named for one cause.
const TYPES_NAMED: usize = 3;

/// Findings with the same cause have the same remedy.
type Cause<Text> = (Verdict, bool, Text, Option<Clause>);

fn cause(finding: &Finding) -> Cause<&'static str> {
    (finding.verdict, finding.decided.is_some(), finding.advice, finding.clause.clone())
}

/// The findings of each rule and cause, in their order.
pub(super) type Grouped<'a> = BTreeMap<Rule, BTreeMap<Cause<&'static str>, Vec<&'a Finding>>>;

pub(super) fn grouped<'a>(findings: impl IntoIterator<Item = &'a Finding>) -> Grouped<'a> {
    let mut rules = Grouped::new();
    for finding in findings {
        rules.entry(finding.rule).or_default().entry(cause(finding)).or_default().push(finding);
    }
    rules
}

#[derive(Default, Serialize, Deserialize)]
pub struct Overview {
    pub(super) rules: BTreeMap<Rule, Section>,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Section {
    pub subjects: u64,
    pub causes: BTreeMap<Cause<String>, Group>,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Group {
    pub count: usize,
    /// Up to one more than are named.
    types: BTreeSet<Option<String>>,
}

impl Overview {
    pub fn of<'a>(findings: impl IntoIterator<Item = &'a Finding>) -> Overview {
        Overview::of_groups(&grouped(findings))
    }

    pub(super) fn of_groups(rules: &Grouped<'_>) -> Overview {
        let mut overview = Overview::default();
        for (&rule, causes) in rules {
            let section = overview.rules.entry(rule).or_default();
            let subjects = causes.values().flatten().filter_map(|finding| finding.subject.as_ref());
            section.subjects = subjects.collect::<HashSet<_>>().len() as u64;
            for ((verdict, is_decided, advice, clause), found) in causes {
                let types: BTreeSet<_> = found.iter().map(|finding| &finding.data_type).collect();
                let group =
                    Group { count: found.len(), types: types.into_iter().take(TYPES_NAMED + 1).cloned().collect() };
                section.causes.insert((*verdict, *is_decided, (*advice).to_owned(), clause.clone()), group);
            }
        }
        overview
    }

    /// Adds an overview that has no subject in common with this one under any rule.
    pub fn absorb(&mut self, other: Overview) {
        for (rule, theirs) in other.rules {
            let section = self.rules.entry(rule).or_default();
            section.subjects += theirs.subjects;
            for (cause, Group { count, types }) in theirs.causes {
                let group = section.causes.entry(cause).or_default();
                group.count += count;
                group.types = group.types.union(&types).take(TYPES_NAMED + 1).cloned().collect();
            }
        }
    }

    pub(super) fn counts(&self) -> Counts {
        let mut counts = Counts::default();
        for section in self.rules.values() {
            counts += section.counts();
        }
        counts
    }
}

impl Section {
    pub fn counts(&self) -> Counts {
        let mut counts = Counts::default();
        for ((verdict, ..), group) in &self.causes {
            counts.add(*verdict, group.count as u64);
        }
        counts
    }
}

impl Group {
    /// The types, if they are few and every finding has one.
    pub fn few_types(&self) -> Option<Vec<&str>> {
        self.types.iter().map(Option::as_deref).collect::<Option<Vec<_>>>().filter(|types| types.len() <= TYPES_NAMED)
    }
}

/// Of findings in the order of a report, keeps those that it could show, whatever others are added.
pub fn keep_examples(findings: &mut Vec<Finding>) {
    let mut kept = BTreeMap::<_, (usize, Vec<Option<String>>)>::new();
    findings.retain(|finding| {
        let (count, subjects) = kept.entry((finding.rule, cause(finding))).or_default();
        let is_about_another =
            subjects.len() < ROOM && (finding.subject.is_none() || !subjects.contains(&finding.subject));
        subjects.extend(is_about_another.then(|| finding.subject.clone()));
        *count += 1;
        *count <= ROOM || is_about_another
    });
}
