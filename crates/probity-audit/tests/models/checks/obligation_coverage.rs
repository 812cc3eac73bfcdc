//! What the cases with obligations must reach, for agreement on them to mean something.

use std::collections::BTreeMap;

use probity_model::Verdict;

use crate::case::Case;
use crate::case::obligation::{Action, Cause, Trigger};
use crate::naive::obligations::{self, Link, Owed};
use crate::naive::{Finding, History};

/// Far enough above one that a feature is not there by luck.
const ENOUGH: usize = 5;

/// How many cases showed each feature.
#[derive(Default)]
pub struct Coverage(BTreeMap<String, usize>);

impl Coverage {
    /// `findings` are the naive model's.
    pub fn add(&mut self, case: &Case, findings: &[Finding]) {
        let history = History::of(case);
        let (own, others): (Vec<_>, Vec<_>) = findings.iter().cloned().partition(|it| !it.obligations.is_empty());
        let duties = obligations::duties(&history, &others);
        let mut shown = Vec::from_iter(duties.iter().flat_map(|duty| features(&history, duty)));
        shown.extend(own.iter().map(|it| outcome(it.verdict, it.obligations.len() > 1)));
        shown.sort();
        shown.dedup();
        for feature in shown {
            *self.0.entry(feature).or_default() += 1;
        }
    }

    pub fn assert_complete(&self) {
        let triggers = Cause::ALL.map(Cause::name).into_iter().chain(["at", "every", "every from"]);
        let actions = ["notify by means", "notify by performance", "done", "delete", "anonymize"];
        let rest = [
            "manual",
            "for an obligation",
            "for an event",
            "doubtful link",
            "doubtful duty",
            "missed deadline",
            "in a context",
        ];
        let verdicts = [Verdict::Violation, Verdict::Undecidable, Verdict::Pending];
        let wanted = (triggers.flat_map(|it| [true, false].map(|is_answered| feature("when", it, is_answered))))
            .chain(actions.into_iter().flat_map(|it| [true, false].map(|is_answered| feature("do", it, is_answered))))
            .chain(rest.map(str::to_owned))
            .chain(verdicts.into_iter().flat_map(|it| [outcome(it, true), outcome(it, false)]))
            .chain([outcome(Verdict::Review, false)]);
        let rare = Vec::from_iter(wanted.filter(|it| self.0.get(it).is_none_or(|&count| count < ENOUGH)));
        assert!(rare.is_empty(), "too few cases show {rare:?}: {:#?}", self.0);
    }
}

fn features(history: &History, duty: &Owed) -> Vec<String> {
    let trigger = match duty.obligation.when {
        Trigger::At(_) => "at",
        Trigger::Every { from: None, .. } => "every",
        Trigger::Every { .. } => "every from",
        Trigger::On(cause, _) => cause.name(),
    };
    let action = match duty.obligation.action {
        Action::Notify { must_arrive: false, .. } => "notify by means",
        Action::Notify { must_arrive: true, .. } => "notify by performance",
        Action::Done(_) => "done",
        Action::Delete => "delete",
        Action::Anonymize => "anonymize",
        Action::Manual => return vec!["manual".to_owned()],
    };
    let linked = |link| history.steps().filter(move |&step| obligations::link(history, duty, step) == Some(link));
    let answers = Vec::from_iter(linked(Link::Sure).map(|step| history.events[step].answers));
    let rest = [
        ("for an obligation", answers.contains(&Some(duty.obligation.id))),
        ("for an event", answers.iter().flatten().any(|&named| named != duty.obligation.id)),
        ("doubtful link", linked(Link::Doubtful).next().is_some()),
        ("in a context", duty.obligation.contexts.is_some() && duty.is_certain),
        ("doubtful duty", !duty.is_certain),
        ("missed deadline", trigger == "violation" && duty.trigger.is_none()),
    ];
    let rest = rest.into_iter().filter(|&(_, is_shown)| is_shown).map(|(name, _)| name.to_owned());
    rest.chain([feature("when", trigger, !answers.is_empty()), feature("do", action, !answers.is_empty())]).collect()
}

fn feature(key: &str, value: &str, is_answered: bool) -> String {
    format!("{key} {value}, {}", if is_answered { "answered" } else { "unanswered" })
}

fn outcome(verdict: Verdict, is_group: bool) -> String {
    format!("{} of {}", verdict.name(), if is_group { "several duties" } else { "one duty" })
}
