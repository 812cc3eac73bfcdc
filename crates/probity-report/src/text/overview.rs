//! What the report says of the findings that it has no room for. Those of different people add up.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use probity_model::{Clause, Counts, Finding, PolicyFile, Rule, Time, Verdict};
use serde::{Deserialize, Serialize};

use crate::triage::{PEOPLE_NAMED, Tally, Triage};

/// About how many findings fit on two screens.
pub(super) const ROOM: usize = 14;
/// The most types that are named for one cause.
const TYPES_NAMED: usize = 3;

/// Findings with the same cause have the same remedy.
#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Cause<Text> {
    pub verdict: Verdict,
    is_decided: bool,
    advice: Text,
    clause: Option<Clause>,
    pub triage: Triage,
}

fn cause(finding: &Finding, policy: &PolicyFile) -> Cause<&'static str> {
    Cause {
        verdict: finding.verdict,
        is_decided: finding.decided().is_some(),
        advice: finding.advice(),
        clause: finding.clause().cloned(),
        triage: Triage::of(finding, policy),
    }
}

/// The findings of each rule and cause, in their order.
pub(super) type Grouped<'a> = BTreeMap<Rule, BTreeMap<Cause<&'static str>, Vec<&'a Finding>>>;

pub(super) fn grouped<'a>(findings: impl IntoIterator<Item = &'a Finding>, policy: &PolicyFile) -> Grouped<'a> {
    let mut rules = Grouped::new();
    for finding in findings {
        rules.entry(finding.rule).or_default().entry(cause(finding, policy)).or_default().push(finding);
    }
    rules
}

#[derive(Default, Serialize, Deserialize)]
pub struct Overview {
    pub(super) rules: BTreeMap<Rule, Section>,
    pub(super) tally: Tally,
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
    pub fn of<'a>(findings: impl IntoIterator<Item = &'a Finding>, policy: &PolicyFile, as_of: Time) -> Overview {
        Overview::of_groups(&grouped(findings, policy), policy, as_of, PEOPLE_NAMED)
    }

    /// It names up to `most` people for each harm.
    pub(super) fn of_groups(rules: &Grouped<'_>, policy: &PolicyFile, as_of: Time, most: usize) -> Overview {
        let findings = rules.values().flat_map(BTreeMap::values).flatten().copied();
        let mut overview = Overview { rules: BTreeMap::new(), tally: Tally::of(findings, policy, as_of, most) };
        for (&rule, causes) in rules {
            let section = overview.rules.entry(rule).or_default();
            let subjects = causes.values().flatten().filter_map(|finding| finding.subject.as_ref());
            section.subjects = subjects.collect::<HashSet<_>>().len() as u64;
            for (&Cause { verdict, is_decided, advice, ref clause, triage }, found) in causes {
                let mut types = BTreeSet::new();
                types.extend(found.iter().map(|finding| finding.data_type()));
                let group = Group {
                    count: found.len(),
                    types: types.into_iter().take(TYPES_NAMED + 1).map(|name| name.map(str::to_owned)).collect(),
                };
                let cause = Cause { verdict, is_decided, advice: advice.to_owned(), clause: clause.clone(), triage };
                section.causes.insert(cause, group);
            }
        }
        overview
    }

    /// Adds an overview that has no subject in common with this one under any rule.
    pub fn absorb(&mut self, other: Overview) {
        self.tally.absorb(other.tally);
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
        for (cause, group) in &self.causes {
            counts.add(cause.verdict, group.count as u64);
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
pub fn keep_examples(findings: &mut Vec<Finding>, policy: &PolicyFile) {
    let mut kept = BTreeMap::<_, (usize, Vec<_>)>::new();
    findings.retain(|finding| {
        let (count, subjects) = kept.entry((finding.rule, cause(finding, policy))).or_default();
        let is_about_another =
            subjects.len() < ROOM && (finding.subject.is_none() || !subjects.contains(&finding.subject));
        subjects.extend(is_about_another.then(|| finding.subject.clone()));
        *count += 1;
        *count <= ROOM || is_about_another
    });
}
