//! Who suffered each harm, and how many findings each kind of event could explain. Tallies of different people add up.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use probity_model::{Counts, Finding, PolicyFile, Rule, Time};
use serde::{Deserialize, Serialize};

use super::classify::Triage;
use super::harm::Harm;
use super::unlogged::Unlogged;

/// How many people a short report names for each harm.
pub const PEOPLE_NAMED: usize = 5;

#[derive(Default, Serialize, Deserialize)]
pub struct Tally {
    pub(super) harms: BTreeMap<Harm, Affected>,
    pub(super) lacks: BTreeMap<Unlogged, Lacking>,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Affected {
    pub rules: BTreeSet<Rule>,
    pub people: u64,
    /// Those who were affected first, each with the time of it.
    pub first: Vec<(Time, String)>,
    /// How many of the findings name no one.
    pub nameless: u64,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Lacking {
    pub rules: BTreeSet<Rule>,
    pub counts: Counts,
}

impl Tally {
    /// It names up to `most` people for each harm.
    pub fn of<'a>(
        findings: impl IntoIterator<Item = &'a Finding>,
        policy: &PolicyFile,
        as_of: Time,
        most: usize,
    ) -> Tally {
        let mut tally = Tally::default();
        let mut people = BTreeMap::<Harm, HashMap<&str, Time>>::new();
        for finding in findings {
            let triage = Triage::of(finding, policy);
            if let Some(lacks) = triage.lacks {
                let lacking = tally.lacks.entry(lacks).or_default();
                lacking.rules.insert(finding.rule);
                lacking.counts.add(finding.verdict, 1);
            }
            let Some(harm) = triage.task(finding, as_of) else { continue };
            let affected = tally.harms.entry(harm).or_default();
            affected.rules.insert(finding.rule);
            let Some(name) = &finding.subject else {
                affected.nameless += 1;
                continue;
            };
            let time = finding.deadline().unwrap_or(finding.mark.time);
            let earliest = people.entry(harm).or_default().entry(name).or_insert(time);
            *earliest = time.min(*earliest);
        }
        for (harm, people) in people {
            let affected = tally.harms.entry(harm).or_default();
            affected.people = people.len() as u64;
            let mut first: Vec<_> = people.into_iter().map(|(name, time)| (time, name)).collect();
            keep_least(&mut first, most);
            affected.first = first.into_iter().map(|(time, name)| (time, name.to_owned())).collect();
        }
        tally
    }

    /// Adds a tally of other people. The sum names no more than [`PEOPLE_NAMED`] for each harm.
    pub fn absorb(&mut self, other: Tally) {
        for (harm, Affected { rules, people, first, nameless }) in other.harms {
            let affected = self.harms.entry(harm).or_default();
            affected.rules.extend(rules);
            affected.people += people;
            affected.nameless += nameless;
            affected.first.extend(first);
            keep_least(&mut affected.first, PEOPLE_NAMED);
        }
        for (lacks, Lacking { rules, counts }) in other.lacks {
            let lacking = self.lacks.entry(lacks).or_default();
            lacking.rules.extend(rules);
            lacking.counts += counts;
        }
    }
}

/// Leaves them sorted.
fn keep_least<T: Ord>(items: &mut Vec<T>, most: usize) {
    if items.len() > most {
        items.select_nth_unstable(most);
        items.truncate(most);
    }
    items.sort_unstable();
}
