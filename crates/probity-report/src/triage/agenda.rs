//! What a report leads with, and what it folds into a line.

use probity_model::text::{counted, grouped, listed};
use probity_model::{Counts, Outcome, Rule, Time, Verdict};

use super::classify::Triage;
use super::harm::{Harm, Urgency};
use super::tally::Tally;
use super::unlogged::Unlogged;
use crate::{View, project_keys};

#[derive(Default)]
pub struct Agenda {
    /// The most urgent first.
    pub tasks: Vec<Task>,
    pub folds: Vec<Fold>,
}

/// One harm, and the people whom it affects.
pub struct Task {
    pub harm: Harm,
    pub rules: Vec<Rule>,
    pub people: u64,
    /// Some or all of them, the earliest first: each with their deadline, or else the time of the event.
    pub named: Vec<(Time, String)>,
    /// How many of its findings name no one.
    pub nameless: u64,
    /// The kind of event that would have prevented it, if the log never has one.
    pub unlogged: Option<Unlogged>,
}

/// The findings that only mean that one kind of event is never logged.
pub struct Fold {
    pub unlogged: Unlogged,
    pub rules: Vec<Rule>,
    pub counts: Counts,
}

impl Agenda {
    pub const FOLDS_TITLE: &str = "Never logged";
    pub const FOLDS_MEANING: &str = "either these steps are never taken, or no source records them";

    /// Of the findings shown. It names up to `most` people for each harm.
    pub fn of(view: &View<'_>, most: usize) -> Agenda {
        Agenda::new(&Tally::of(view.shown(), view.policy, view.outcome.as_of, most), view.outcome)
    }

    pub fn new(tally: &Tally, outcome: &Outcome) -> Agenda {
        let mut agenda = Agenda::default();
        for (&unlogged, lacking) in &tally.lacks {
            // A single finding buries nothing, and says more than its count would.
            if lacking.counts.total() > 1 && unlogged.is_absent_from(outcome) {
                let rules = lacking.rules.iter().copied().collect();
                agenda.folds.push(Fold { unlogged, rules, counts: lacking.counts });
            }
        }
        for (&harm, affected) in &tally.harms {
            if agenda.folds(harm.prevented_by()) {
                continue;
            }
            agenda.tasks.push(Task {
                harm,
                rules: affected.rules.iter().copied().collect(),
                people: affected.people,
                named: affected.first.clone(),
                nameless: affected.nameless,
                unlogged: harm.prevented_by().filter(|unlogged| unlogged.is_absent_from(outcome)),
            });
        }
        agenda
    }

    pub fn tasks(&self, urgency: Urgency) -> Vec<&Task> {
        self.tasks.iter().filter(|task| task.harm.urgency() == urgency).collect()
    }

    fn folds(&self, lacks: Option<Unlogged>) -> bool {
        self.folds.iter().any(|fold| Some(fold.unlogged) == lacks)
    }

    pub fn is_folded(&self, triage: Triage) -> bool {
        self.folds(triage.lacks)
    }

    /// Sorts harm first, then the rest by verdict, and last what is folded.
    pub fn rank(&self, triage: Triage, verdict: Verdict) -> impl Ord + Copy + use<> {
        let is_folded = self.is_folded(triage);
        let harm = triage.harm.filter(|_| !is_folded);
        (is_folded, harm.is_none(), harm, verdict)
    }
}

impl Fold {
    pub fn advice(&self, outcome: &Outcome) -> String {
        let mut advice = self.unlogged.advice();
        if self.unlogged == Unlogged::Collection && !outcome.preexisting {
            advice += &project_keys::advice(" If it came in before the log began, check with --preexisting.", outcome);
        }
        advice
    }
}

impl Task {
    /// `12 people`.
    pub fn extent(&self) -> String {
        let people = (self.people > 0).then(|| counted(self.people, "person", "people"));
        let nameless = (self.nameless > 0).then(|| counted(self.nameless, "finding that names", "findings that name"));
        listed(nameless.map(|findings| findings + " no one").into_iter().chain(people), "and")
    }

    /// `7 more`, if not everyone is named.
    pub fn others(&self) -> Option<String> {
        let others = self.people - self.named.len() as u64;
        (others > 0).then(|| format!("{} more", grouped(others)))
    }

    pub fn caveat(&self) -> Option<String> {
        Some(format!("No `{}` is ever logged, so check whether a source is missing.", self.unlogged?.kind().name()))
    }
}
