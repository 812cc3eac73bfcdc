//! When events of one kind happened to a subject, by the types that they covered.

use probity_model::policy::Taxonomy;
use std::cell::RefCell;
use std::collections::BTreeMap;

use hashbrown::HashMap;
use probity_model::{Calendar, Mark, Period, Time};
use serde::{Deserialize, Serialize};

use super::name_map::{NameMap, Term};
use super::names::{Name, Names};

#[derive(Default, Serialize, Deserialize)]
pub struct History(NameMap<Vec<Mark>>);

impl History {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn record(&mut self, scope: &str, mark: Mark, names: &mut Names) {
        self.0.entry(scope, names).push(mark);
    }

    /// The last event that covered `data_type` at or before `time`.
    fn last_until(&self, data_type: Term<'_>, time: Time) -> Option<Mark> {
        let last = |marks: &Vec<Mark>| marks[..marks.partition_point(|mark| mark.time <= time)].last().copied();
        self.0.covering_term(data_type).filter_map(|(_, marks)| last(marks)).max()
    }

    /// The first event that covered `data_type` after `after`.
    pub fn first_after(&self, data_type: Term<'_>, after: Mark) -> Option<Mark> {
        let first = |marks: &Vec<Mark>| marks.get(marks.partition_point(|&mark| mark <= after)).copied();
        self.0.covering_term(data_type).filter_map(|(_, marks)| first(marks)).min()
    }

    /// The first event after `after` that covered every one of `types`. None if there are no types.
    pub fn first_for_all(&self, types: &[Name], taxonomy: &Taxonomy, after: Mark) -> Option<Mark> {
        let (first, rest) = types.split_first()?;
        let next = |&previous: &Mark| self.first_after(Term { name: first, taxonomy }, previous);
        let covers = |name: &Name, mark: Mark| {
            self.0.covering_term(Term { name, taxonomy }).any(|(_, marks)| marks.binary_search(&mark).is_ok())
        };
        std::iter::successors(next(&after), next).find(|&mark| rest.iter().all(|name| covers(name, mark)))
    }
}

/// Something that is switched on and off, such as a legal hold. The latest covering event decides.
#[derive(Default, Serialize, Deserialize)]
pub struct Switch {
    pub on: History,
    pub off: History,
}

impl Switch {
    /// The event that has it on for `data_type` at `time`, if it is on.
    pub fn on_at(&self, data_type: Term<'_>, time: Time) -> Option<Mark> {
        self.on.last_until(data_type, time).filter(|&on| self.off.last_until(data_type, time) < Some(on))
    }
}

/// A deadline that legal holds have moved.
#[derive(Clone, Copy)]
pub struct Postponement {
    pub deadline: Time,
    /// The last hold that caught it.
    pub hold: Mark,
    pub release: Option<Mark>,
}

/// The names under which holds and releases cover a type, and the grace after each release.
type Chain = (Vec<Name>, (i64, i64, i128), i64);

#[derive(Default, Serialize, Deserialize)]
pub struct Holds {
    pub switch: Switch,
    /// The grace after one hold can end in the next. For each hold in such a chain, the furthest
    /// released hold that it is known to lead to, so that no deadline walks the whole chain again.
    #[serde(skip)]
    shortcuts: RefCell<HashMap<Chain, BTreeMap<Mark, Postponement>>>,
}

impl Holds {
    /// Moves `deadline` past each hold that it falls in. None if it falls in none.
    pub fn postpone(
        &self,
        data_type: Term<'_>,
        deadline: Time,
        grace: Period,
        calendar: &Calendar,
    ) -> Option<Postponement> {
        let step = |deadline: Time| {
            let hold = self.switch.on_at(data_type, deadline)?;
            let release = self.switch.off.first_after(data_type, hold);
            let deadline = release.map_or(deadline, |release| calendar.add(release.time, grace));
            Some(Postponement { deadline, hold, release })
        };
        let mut reached = step(deadline)?;
        if reached.release.is_none() || step(reached.deadline).is_none() {
            return Some(reached);
        }
        let histories = [&self.switch.on, &self.switch.off];
        let names = histories.into_iter().flat_map(|history| history.0.covering_term(data_type));
        let mut chains = self.shortcuts.borrow_mut();
        let shortcuts = chains
            .entry((names.map(|(name, _)| name.clone()).collect(), grace.parts(), grace.business_days()))
            .or_default();
        let mut passed = Vec::new();
        let unreleased = loop {
            passed.push(reached.hold);
            reached = shortcuts.get(&reached.hold).copied().unwrap_or(reached);
            match step(reached.deadline) {
                Some(next) if next.release.is_some() => reached = next,
                end => break end,
            }
        };
        shortcuts.extend(passed.into_iter().map(|hold| (hold, reached)));
        unreleased.or(Some(reached))
    }
}
