//! One pair of tables under comparison, and how a mismatch between them is recorded.

use crate::mismatch::{Change, Edit, Mismatch, Side};
use probity_model::policy::Stated;
use probity_model::{Clause, Policy, Rule};

use super::files::Files;
use super::pairing::Pair;
use crate::write;

pub struct Judge<'a> {
    pub files: &'a Files<'a>,
    pub preferred: &'a Policy,
    pub offered: &'a Policy,
    pub pair: &'a Pair<'a>,
    found: &'a mut Vec<Mismatch>,
}

/// The clauses of the preferences and of the policy, where they state the key.
pub type Clauses<'a> = [Option<&'a Clause>; 2];

pub fn stated_at<T>(both: [&Option<Stated<T>>; 2]) -> Clauses<'_> {
    both.map(|stated| Some(&stated.as_ref()?.clause))
}

pub fn value_of<T: Copy>(stated: &Option<Stated<T>>) -> Option<T> {
    stated.as_ref().map(|stated| stated.value)
}

impl<'a> Judge<'a> {
    pub fn new(
        files: &'a Files<'a>,
        pair: &'a Pair<'a>,
        preferred: &'a Policy,
        found: &'a mut Vec<Mismatch>,
    ) -> Judge<'a> {
        Judge { files, preferred, offered: pair.offered, pair, found }
    }

    /// Whether the data can be held, once the policy is mended.
    pub fn may_hold(&self) -> bool {
        self.offered.forbidden.is_none() && !(self.preferred.forbidden.is_some() && self.asks(Rule::ForbiddenStage))
    }

    /// Whether the preferences have `rule` switched on.
    pub fn asks(&self, rule: Rule) -> bool {
        !self.files.preferences.rules_off.contains(rule)
    }

    /// The same part of the preferred table and of the offered one.
    pub fn both<T>(&self, part: impl Fn(&'a Policy) -> T) -> [T; 2] {
        [self.preferred, self.offered].map(part)
    }

    pub fn edit(&self, keys: &[&str], change: Change) -> Edit {
        Edit { path: ["policy", &self.offered.name].iter().chain(keys).map(|&key| key.to_owned()).collect(), change }
    }

    /// A mismatch that is mended by giving the dotted `key` this value, or by removing it.
    pub fn demand(&mut self, key: &str, clauses: Clauses<'_>, problem: &str, value: Option<String>) {
        let edit = self.edit(&Vec::from_iter(key.split('.')), value.map_or(Change::Remove, Change::Set));
        self.report(key, clauses, problem, vec![edit]);
    }

    pub fn report(&mut self, key: &str, [preferred, offered]: Clauses<'_>, problem: &str, mend: Vec<Edit>) {
        let side = |clause: Option<&Clause>, table: &Policy| match clause.filter(|&clause| *clause != table.clause) {
            Some(clause) => Side::States(clause.clone()),
            None => Side::Omits(table.clause.clone()),
        };
        let problem = match self.pair.start(self.files) {
            _ if self.pair.types.is_empty() => format!("an event may name {}, and then {problem}", self.offered.clause),
            Some(start) => {
                let start = write::moment(start, &self.files.policy.calendar);
                format!("{problem}; both tables apply to what is collected on {start}")
            }
            None => problem.to_owned(),
        };
        self.found.push(Mismatch {
            key: key.to_owned(),
            types: self.pair.types.iter().map(|&entry| entry.to_owned()).collect(),
            problem,
            preferred: side(preferred, self.preferred),
            offered: side(offered, self.offered),
            mend,
            is_shared: self.pair.is_shared && !self.pair.types.is_empty(),
        });
    }
}
