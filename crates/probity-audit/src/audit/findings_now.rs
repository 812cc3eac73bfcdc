//! The second door: time passes, and the findings are asked for.

use crate::apply::MAX_BONDS;
use std::any::Any;
use std::collections::{BTreeSet, HashMap};

use probity_model::intake::Intake;
use probity_model::{Finding, Outcome, Time};

use super::Audit;
use crate::changes::Sink;
use crate::findings::{Findings, Outlook, number_repeats};
use crate::monitor::Subjects;
use crate::obligations::{DutyFacts, Obligations};
use crate::open_matters;
use crate::refusal::Refusal;
use crate::results::{Results, Totals};

impl Audit {
    /// How far time has come: to the last event or the last [`Audit::advance`], and never past the instant to judge.
    fn now(&self) -> Time {
        self.events.last.max(self.clock).min(self.options.as_of.unwrap_or(Time::MAX))
    }

    /// The instant that results are given for.
    pub fn as_of(&self) -> Time {
        self.options.as_of.unwrap_or(self.now())
    }

    /// Moves time on to `time`, as an event in another audit has.
    pub fn set_clock(&mut self, time: Time) {
        self.clock = self.clock.max(time);
    }

    /// Moves time on to `time`, and tells `sink` how the findings have changed since the last call.
    pub fn advance(&mut self, time: Time, sink: &mut dyn Sink) -> Result<(), Refusal> {
        self.set_clock(time);
        let now = self.now();
        let mut stale = self.core.findings.touched.clone().unwrap_or_default();
        stale.extend(self.told.iter().flat_map(|told| told.due(now)).cloned());
        let subjects = if self.told.is_some() { Subjects::Only(stale.clone()) } else { Subjects::All };
        let mut open = self.core.findings.for_open_matters();
        open.timers = Some(HashMap::new());
        self.judge_open(&subjects, now, &mut open)?;
        let settled = &mut self.core.findings;
        settled.stop_awaiting();
        settled.touched = Some(BTreeSet::new());
        self.told.get_or_insert_default().update(&stale, settled, open.list, open.timers.unwrap_or_default(), sink);
        Ok(())
    }

    /// Forgets what [`Audit::advance`] has told, which is slow to keep up. The next call tells of every finding.
    pub fn stop_telling(&mut self) {
        (self.told, self.core.findings.touched) = (None, None);
    }

    /// Until this time, [`Audit::advance`] has nothing new to tell unless there is an event.
    pub fn next_timer(&self) -> Option<Time> {
        self.told.as_ref()?.next_timer()
    }

    fn judge_open(&self, subjects: &Subjects, now: Time, open: &mut Findings) -> Result<(), Refusal> {
        if let Some(derive) = self.core.overbound {
            return Err(Refusal::TooManyBonds { derive, limit: MAX_BONDS as u64 });
        }
        if let Some((event, rule)) = self.promises.overflow {
            return Err(Refusal::TooManyKeys { event, rule });
        }
        open_matters::judge(subjects, now, self.facts(), open);
        self.promises.judge_open(subjects, now, open);
        if let Some((request, limit)) = open.budget.overrun {
            return Err(Refusal::TooManyDuties { request, limit });
        }
        for monitor in &self.monitors {
            monitor.judge_open(subjects, now, self.facts(), open)?;
        }
        Ok(())
    }

    /// The findings as of now. The audit can go on.
    pub fn results(&self) -> Result<Results, Refusal> {
        Ok(self.results_and_outlook(Time::MIN)?.0)
    }

    /// As [`Audit::results`], with what lies ahead. A deadline is near if it is not after `until`.
    pub fn results_and_outlook(&self, until: Time) -> Result<(Results, Outlook), Refusal> {
        let (settled, mut open) = (&self.core.findings, self.core.findings.for_open_matters());
        open.outlook = Some(Outlook::until(until));
        let totals = self.totals_after_judging(&mut open)?;
        let outlook = open.outlook.unwrap_or(Outlook::until(until)).without(&open.list);
        let awaiting = settled.awaiting_deletions.iter().map(|(_, finding)| finding);
        let standing = settled.standing(settled.list.iter().chain(awaiting).cloned().collect());
        Ok((combine(standing, open.list, totals), outlook))
    }

    /// As [`Audit::results`], with no copy of the findings. `dispose` gets the state, which is slow to free,
    /// and the number of findings.
    pub fn into_results(mut self, dispose: impl FnOnce(Box<dyn Send>, usize)) -> Result<Results, Refusal> {
        let mut open = self.core.findings.for_open_matters();
        let (totals, open) = (self.totals_after_judging(&mut open)?, open.list);
        self.core.findings.stop_awaiting();
        let settled = std::mem::take(&mut self.core.findings.list);
        let settled = self.core.findings.standing(settled);
        dispose(Box::new(self), settled.len() + open.len());
        Ok(combine(settled, open, totals))
    }

    /// The outcome, if this audit has had every event of the logs that `intake` names.
    pub fn finish(self, intake: impl Into<Intake>) -> Result<Outcome, Refusal> {
        let (file, options) = (self.core.file.clone(), self.options);
        self.into_results(|_, _| ())?.into_outcome(&file, options, &intake.into())
    }

    /// Adds to `open` the findings on everything that is open.
    fn totals_after_judging(&self, open: &mut Findings) -> Result<Totals, Refusal> {
        let as_of = self.as_of();
        self.judge_open(&Subjects::All, as_of, open)?;
        let mut coverage = self.core.coverage.clone();
        coverage.clauses.extend(open.exercised.iter().chain(&self.core.findings.exercised).cloned());
        let (events, assumptions) = (self.events, self.core.assumptions_now());
        let censuses = self.core.censuses.clone().unwrap_or_default();
        Ok(Totals { as_of, events, assumptions, next_deadline: open.next_deadline.take(), coverage, censuses })
    }

    /// Every duty that obligations have opened for `subject`, met or not.
    pub fn duties_of(&self, subject: &str) -> Result<Vec<DutyFacts>, Refusal> {
        let mut monitors = self.monitors.iter().map(|monitor| &**monitor as &dyn Any);
        let Some(obligations) = monitors.find_map(<dyn Any>::downcast_ref::<Obligations>) else {
            return Ok(Vec::new());
        };
        let (subjects, mut open) = (Subjects::Only([subject.to_owned()].into()), self.core.findings.for_open_matters());
        open_matters::judge(&subjects, self.as_of(), self.facts(), &mut open);
        obligations.list(&subjects, self.as_of(), &self.core.file, &open)
    }
}

fn combine(settled: Vec<Finding>, mut open: Vec<Finding>, mut totals: Totals) -> Results {
    // Either list can have a million findings, so the shorter joins the longer.
    let mut findings = if settled.len() < open.len() {
        open.splice(..0, settled);
        open
    } else {
        let mut findings = settled;
        findings.extend(open);
        findings
    };
    number_repeats(&mut findings);
    let mut previous = None;
    for clause in findings.iter().filter_map(|finding| finding.clause()) {
        if previous.replace(clause) != Some(clause) {
            totals.coverage.clauses.insert(clause.clone());
        }
    }
    Results { findings, totals }
}
