//! Judges promises as the manual words them: for each trigger and key, it looks through the whole log.

use std::collections::BTreeSet;

use probity_model::{Calendar, PolicyFile, Time, Verdict};

use super::case::{Case, Match, Pattern, Promise, Table, Test, has_field};

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Found {
    pub promise: String,
    pub line: u64,
    pub verdict: Verdict,
    pub key: Option<Vec<String>>,
    pub deadline: Option<Time>,
    pub first_counted: Option<u64>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Fails,
    Lacks,
    Holds,
}

struct Trigger {
    at: usize,
    key: Vec<String>,
    is_sure: bool,
}

struct Model<'a> {
    case: &'a Case,
    promise: &'a Promise,
    calendar: &'a Calendar,
    /// By event: whether it is undecidable, and so not used.
    is_set_aside: Vec<bool>,
}

pub fn judge(case: &Case) -> Vec<Found> {
    // Calendars have tests of their own.
    let calendar = &PolicyFile::parse("", "version = 1\nholidays = [2026-02-02]\n[policy.p]").unwrap().calendar;
    let judge = |promise| {
        let mut model = Model { case, promise, calendar, is_set_aside: Vec::new() };
        model.is_set_aside = (0..case.log.len()).map(|at| model.lacks(at)).collect();
        model.findings()
    };
    case.promises.iter().flat_map(judge).collect()
}

fn covers(field: &str, wide: &str, narrow: &str) -> bool {
    wide == narrow || matches!(field, "purpose" | "type") && narrow.starts_with(&format!("{wide}."))
}

fn admits(field: &str, test: &Test, value: &str) -> bool {
    let is_among = |names: &[&str]| names.iter().any(|name| covers(field, name, value));
    (test.one_of.is_empty() || is_among(&test.one_of))
        && !is_among(&test.not)
        && test.above.is_none_or(|least| value.parse::<f64>().is_ok_and(|number| number > least.into()))
}

impl Model<'_> {
    fn time(&self, at: usize) -> Time {
        self.case.log[at].time
    }

    fn after(&self, at: usize, period: Option<&str>) -> Option<Time> {
        period.map(|period| self.calendar.add(self.time(at), period.parse().unwrap()))
    }

    fn values(&self, at: usize, field: &str) -> Vec<String> {
        let (log, stated) = (&self.case.log, self.case.log[at].fields.get(field));
        let address = log[at].fields.get("ref").filter(|_| matches!(field, "subject" | "type"));
        let holder = || log[..at].iter().rfind(|event| event.kind == "collect" && event.fields.get("ref") == address);
        stated.or_else(|| address.and(holder())?.fields.get(field)).cloned().unwrap_or_default()
    }

    /// Those of a trigger's field. For a `per` field, that is the key's value.
    fn of_trigger(&self, at: usize, key: &[String], field: &str) -> Vec<String> {
        match self.promise.per.iter().position(|name| *name == field).filter(|_| !key.is_empty()) {
            Some(place) => vec![key[place].clone()],
            None => self.values(at, field),
        }
    }

    /// The values that pass the table's test of a field. With no trigger, `equals` and `differs` are not tried.
    fn passing(&self, at: usize, table: &Table, field: &str, trigger: Option<(usize, &[String])>) -> Vec<String> {
        let mut values = self.values(at, field);
        let Some(test) = table.tests.get(field) else { return values };
        let holds = |other: Option<&str>, value: &String, wanted: bool| {
            let others =
                other.zip(trigger).map(|(other, (at, key))| self.of_trigger(at, key, other)).unwrap_or_default();
            others.is_empty() || others.contains(value) == wanted
        };
        values.retain(|value| {
            admits(field, test, value) && holds(test.equals, value, true) && holds(test.differs, value, false)
        });
        values
    }

    fn fit_of_field(&self, at: usize, table: &Table, field: &str, trigger: Option<(usize, &[String])>) -> Fit {
        let (values, test) = (self.values(at, field), table.tests.get(field).cloned().unwrap_or_default());
        let is_unclear = |value: &String| {
            test.one_of.iter().any(|name| covers(field, value, name))
                || test.above.is_some() && value.parse::<f64>().is_err()
        };
        match (test.present, values.is_empty()) {
            (Some(wanted), is_absent) if wanted == is_absent => Fit::Fails,
            (Some(false), _) => Fit::Holds,
            (_, true) => Fit::Lacks,
            _ if !self.passing(at, table, field, trigger).is_empty() => Fit::Holds,
            _ if values.iter().any(is_unclear) => Fit::Lacks,
            _ => Fit::Fails,
        }
    }

    fn fit_of_tests(&self, at: usize, table: &Table, trigger: Option<(usize, &[String])>) -> Fit {
        let of_kind = if table.kinds.contains(&self.case.log[at].kind) { Fit::Holds } else { Fit::Fails };
        table.tests.keys().map(|field| self.fit_of_field(at, table, field, trigger)).fold(of_kind, Fit::min)
    }

    fn keyed(&self, at: usize) -> impl Iterator<Item = (usize, &'static str)> {
        self.promise.per.iter().copied().enumerate().filter(move |(_, field)| has_field(self.case.log[at].kind, field))
    }

    /// For a table that is not of `when`, whatever the trigger.
    fn fit(&self, at: usize, table: &Table) -> Fit {
        let lacks_key = self.keyed(at).any(|(_, field)| self.passing(at, table, field, None).is_empty());
        self.fit_of_tests(at, table, None).min(if lacks_key { Fit::Lacks } else { Fit::Holds })
    }

    fn has_status(&self, at: usize, table: &Table, status: &str) -> bool {
        !table.tests.contains_key("status") && self.values(at, "status") == [status]
    }

    fn matches(&self, at: usize, tables: &Match, trigger: &Trigger, must_succeed: bool) -> bool {
        let tie = Some((trigger.at, &trigger.key[..]));
        let holds = |table: &Table| {
            self.fit_of_tests(at, table, tie) == Fit::Holds
                && self
                    .keyed(at)
                    .all(|(place, field)| self.passing(at, table, field, tie).contains(&trigger.key[place]))
                && !(must_succeed && self.has_status(at, table, "failed"))
        };
        at != trigger.at && !self.is_set_aside[at] && tables.iter().any(holds)
    }

    /// Those that can keep the promise, and those that can break it.
    fn other_matches(&self) -> [Vec<&Match>; 2] {
        let Promise { pattern, after, until, .. } = self.promise;
        match pattern {
            Pattern::Needs { earlier, ended_by, .. } => [vec![earlier, until], vec![ended_by, after]],
            Pattern::Then { later, cancelled_by, .. } => [vec![later, cancelled_by, until], vec![after]],
            _ => [vec![until], vec![after]],
        }
    }

    /// Whether it has its key, and each field that some `equals` or `differs` names.
    fn can_be_judged(&self, at: usize, table: &Table) -> bool {
        let tables = self.other_matches().concat().into_iter().flatten().chain([table]);
        let mut named =
            tables.flat_map(|table| table.tests.values()).flat_map(|test| [test.equals, test.differs]).flatten();
        named.all(|field| !self.values(at, field).is_empty())
            && self.promise.per.iter().all(|field| !self.passing(at, table, field, None).is_empty())
    }

    fn counted_field(&self) -> Option<&'static str> {
        if let Pattern::Limit { distinct, sum, .. } = self.promise.pattern { distinct.or(sum) } else { None }
    }

    fn fit_of_trigger(&self, at: usize, table: &Table, key: &[String]) -> Fit {
        let tie = Some((at, key));
        let has_key = self.keyed(at).all(|(place, field)| self.passing(at, table, field, tie).contains(&key[place]));
        let lacks_count = self.counted_field().is_some_and(|field| {
            let values = self.passing(at, table, field, tie);
            values.is_empty() || field == "amount" && values.iter().any(|value| value.parse::<f64>().is_err())
        });
        match (has_key && self.can_be_judged(at, table), lacks_count) {
            (false, _) => Fit::Fails,
            (true, true) => self.fit_of_tests(at, table, tie).min(Fit::Lacks),
            (true, false) => self.fit_of_tests(at, table, tie),
        }
    }

    fn keys(&self, at: usize) -> BTreeSet<Vec<String>> {
        let add = |keys: BTreeSet<Vec<String>>, field: &&str| {
            keys.iter()
                .flat_map(|key| self.values(at, field).into_iter().map(|value| [&key[..], &[value]].concat()))
                .collect()
        };
        self.promise.per.iter().fold(BTreeSet::from([Vec::new()]), add)
    }

    fn triggers_at(&self, at: usize) -> Vec<Trigger> {
        let trigger = |key: Vec<String>| {
            let fit = self.promise.when.iter().map(|table| self.fit_of_trigger(at, table, &key)).max()?;
            (fit != Fit::Fails).then_some(Trigger { at, key, is_sure: fit == Fit::Holds })
        };
        self.keys(at).into_iter().filter_map(trigger).collect()
    }

    /// Whether it fails no test of `when`, and yet cannot be judged.
    fn is_unjudged_trigger(&self, at: usize) -> bool {
        // Where a `differs` names a `per` field, any one of its values could be the key's.
        let may_pass = |table: &Table, field: &str| {
            let differs = table.tests[field]
                .differs
                .filter(|other| self.promise.per.contains(other) && self.values(at, other).len() > 1);
            let mut loose = table.clone();
            loose.tests.get_mut(field).unwrap().differs.take_if(|_| differs.is_some());
            self.fit_of_field(at, &loose, field, Some((at, &[]))) != Fit::Fails
        };
        self.promise.when.iter().any(|table| {
            table.kinds.contains(&self.case.log[at].kind)
                && table.tests.keys().all(|field| may_pass(table, field))
                && !self.can_be_judged(at, table)
        })
    }

    fn could_trigger(&self, at: usize) -> bool {
        !self.triggers_at(at).is_empty() || self.is_unjudged_trigger(at)
    }

    fn lacks(&self, at: usize) -> bool {
        let [_, against] = self.other_matches();
        self.triggers_at(at).is_empty() && self.is_unjudged_trigger(at)
            || against.iter().any(|tables| tables.iter().map(|table| self.fit(at, table)).max() == Some(Fit::Lacks))
    }

    fn is_unsure(&self, at: usize) -> bool {
        let [in_favour, _] = self.other_matches();
        in_favour
            .into_iter()
            .flatten()
            .any(|table| self.fit(at, table) == Fit::Holds && self.has_status(at, table, "rejected"))
    }

    fn counts(&self, trigger: &Trigger) -> bool {
        let Promise { after, until, grace, .. } = self.promise;
        if after.is_empty() {
            return true;
        }
        let last_end = (0..trigger.at).rfind(|&at| self.matches(at, until, trigger, true)).unwrap_or(0);
        let first = (last_end..trigger.at).find(|&at| self.matches(at, after, trigger, false));
        first.is_some_and(|at| self.after(at, *grace).is_none_or(|end| self.time(trigger.at) > end))
    }

    fn findings(&self) -> Vec<Found> {
        let found = |at: usize, verdict, key| Found {
            promise: format!("promise.{}", self.promise.name),
            line: at as u64 + 1,
            verdict,
            key,
            deadline: None,
            first_counted: None,
        };
        let events = 0..self.case.log.len();
        let doubted = events.clone().filter(|&at| self.is_set_aside[at] || self.is_unsure(at));
        let mut findings = Vec::from_iter(doubted.map(|at| found(at, Verdict::Undecidable, None)));
        let all = events.filter(|&at| !self.is_set_aside[at]).flat_map(|at| self.triggers_at(at));
        let (triggers, mut over) = (Vec::from_iter(all.filter(|trigger| self.counts(trigger))), BTreeSet::new());
        for trigger in &triggers {
            let verdict = if trigger.is_sure { Verdict::Violation } else { Verdict::Undecidable };
            let broken = found(trigger.at, verdict, Some(trigger.key.clone()));
            findings.extend(match &self.promise.pattern {
                Pattern::Never => Some(broken),
                Pattern::Needs { earlier, min_age, ended_by } => {
                    self.needs(trigger, earlier, *min_age, ended_by, broken)
                }
                Pattern::Then { later, cancelled_by, restarts } => {
                    let restarts = triggers.iter().filter(|it| *restarts && it.is_sure && it.key == trigger.key);
                    self.then(trigger, later, cancelled_by, &Vec::from_iter(restarts.map(|it| it.at)), broken)
                }
                Pattern::Limit { .. } if !trigger.is_sure => Some(broken),
                Pattern::Limit { at_most, .. } => {
                    let counted = self.counted(trigger, &triggers);
                    let is_over = self.total(&counted) > f64::from(*at_most);
                    let was_over = if is_over { !over.insert(&trigger.key) } else { over.remove(&trigger.key) };
                    let first_counted = Some(counted[0].at as u64 + 1).filter(|_| counted.len() > 1);
                    (is_over && (!was_over || counted.len() == 1)).then_some(Found { first_counted, ..broken })
                }
            });
        }
        findings
    }

    fn is_tie(&self, at: usize, trigger: &Trigger) -> bool {
        self.time(at) == self.time(trigger.at) && !self.could_trigger(at)
    }

    fn needs(
        &self,
        trigger: &Trigger,
        earlier: &Match,
        min_age: Option<&str>,
        ended_by: &Match,
        broken: Found,
    ) -> Option<Found> {
        let (now, within) = (self.time(trigger.at), self.promise.within);
        let ends = |at| self.matches(at, ended_by, trigger, false);
        let meets = |at: usize| {
            self.after(at, within).is_none_or(|end| now <= end)
                && self.after(at, min_age).is_none_or(|start| now >= start)
                && (at < trigger.at || self.is_tie(at, trigger))
                && self.matches(at, earlier, trigger, true)
                && !(at.min(trigger.at) + 1..at.max(trigger.at)).any(ends)
        };
        if (0..self.case.log.len()).rev().any(meets) {
            return None;
        }
        let may_be_unseen =
            self.case.is_partial && self.after(0, within).is_none_or(|end| end > now) && !(0..trigger.at).any(ends);
        Some(if may_be_unseen { Found { verdict: Verdict::Undecidable, ..broken } } else { broken })
    }

    fn then(
        &self,
        trigger: &Trigger,
        later: &Match,
        cancelled_by: &Match,
        restarts: &[usize],
        broken: Found,
    ) -> Option<Found> {
        let (deadline, last) = (self.after(trigger.at, self.promise.within), self.case.log.len() - 1);
        let is_in_time = |at| deadline.is_none_or(|deadline| self.time(at) <= deadline);
        let closes = |at: usize| match at > trigger.at {
            true => {
                self.matches(at, later, trigger, true)
                    || self.matches(at, cancelled_by, trigger, true)
                    || restarts.contains(&at)
            }
            false => self.is_tie(at, trigger) && self.matches(at, later, trigger, true),
        };
        let verdict = if is_in_time(last) { Verdict::Pending } else { broken.verdict };
        (!(0..=last).any(|at| is_in_time(at) && closes(at))).then_some(Found { verdict, deadline, ..broken })
    }

    fn counted<'t>(&self, trigger: &Trigger, all: &'t [Trigger]) -> Vec<&'t Trigger> {
        let is_recent =
            |at| at == trigger.at || self.after(at, self.promise.within).is_none_or(|end| self.time(trigger.at) < end);
        all.iter().filter(|it| it.is_sure && it.key == trigger.key && it.at <= trigger.at && is_recent(it.at)).collect()
    }

    fn total(&self, counted: &[&Trigger]) -> f64 {
        let Some(field) = self.counted_field() else { return counted.len() as f64 };
        let values_of = |Trigger { at, key, .. }: &&Trigger| {
            let tables = self.promise.when.iter().filter(|table| self.fit_of_trigger(*at, table, key) == Fit::Holds);
            BTreeSet::from_iter(tables.flat_map(|table| self.passing(*at, table, field, Some((*at, key)))))
        };
        let values = counted.iter().flat_map(values_of);
        if field == "amount" {
            values.map(|value| value.parse::<f64>().unwrap()).sum()
        } else {
            BTreeSet::from_iter(values).len() as f64
        }
    }
}
