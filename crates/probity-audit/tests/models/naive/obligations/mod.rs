//! Obligations: which duties are left unmet, and how they group into findings.

mod actions;
mod matchings;
mod triggers;

use jiff::Timestamp;
use probity_model::Verdict::{Pending, Review, Undecidable, Violation};
use probity_model::{Rule, Verdict};

use super::Finding;
use super::history::{History, Step};
use crate::case::event::Datum;
use crate::case::name::{Name, distinct};
use crate::case::obligation::{Action, Obligation};
pub use actions::{Link, link};
use matchings::Graph;
pub use triggers::duties;

/// The duty that one firing opens.
#[derive(Clone, Copy)]
pub struct Owed<'a> {
    pub obligation: &'a Obligation,
    pub datum: Datum,
    pub recipient: Option<Name>,
    /// Where it is reported.
    pub step: Step,
    pub opens: Timestamp,
    pub deadline: Option<Timestamp>,
    /// The event that fired it, unless the passing of time did.
    pub trigger: Option<Step>,
    /// False if the log does not show whether the trigger applied.
    pub is_certain: bool,
}

impl Owed<'_> {
    fn is_overdue(&self, history: &History) -> bool {
        self.deadline.is_some_and(|deadline| deadline < history.as_of)
    }

    fn is_surely_overdue(&self, history: &History) -> bool {
        self.is_certain && self.is_overdue(history)
    }
}

/// `others` are the findings of the other rules, whose violations are triggers.
pub fn findings(history: &History, others: &[Finding]) -> Vec<Finding> {
    let (mut findings, mut competing) = (Vec::new(), Vec::new());
    for duty in duties(history, others) {
        match duty.obligation.action {
            Action::Manual => findings.push(report(history, &[duty], Review)),
            Action::Notify { .. } | Action::Done(_) => competing.push(duty),
            // One deletion meets any number of duties.
            Action::Delete | Action::Anonymize => {
                if history.steps().all(|step| link(history, &duty, step).is_none()) {
                    let verdict = if duty.is_surely_overdue(history) { Violation } else { unproven(history, &[duty]) };
                    findings.push(report(history, &[duty], verdict));
                }
            }
        }
    }
    for datum in distinct(competing.iter().map(|duty| duty.datum)) {
        findings.extend(settle(history, &Vec::from_iter(competing.iter().copied().filter(|it| it.datum == datum))));
    }
    findings
}

/// Matches one datum's duties with the benefit of every doubt, then what that met with none.
fn settle(history: &History, duties: &[Owed]) -> Vec<Finding> {
    let graph = |least: Link| {
        let actions = |duty| {
            let linked = history.steps().filter(|&step| link(history, duty, step) >= Some(least));
            linked.filter_map(|step| Some((step, actions::addressee(history, duty, step)?))).collect()
        };
        Graph(duties.iter().map(actions).enumerate().collect())
    };
    let members = |group: &Graph| Vec::from_iter(group.0.keys().map(|&index| duties[index]));

    let (mut findings, mut sure) = (Vec::new(), graph(Link::Sure));
    for group in graph(Link::Doubtful).unmet_groups() {
        let can_be_met = group.only(|index| duties[index].is_surely_overdue(history)).unmet_groups().is_empty();
        let verdict = if can_be_met { unproven(history, &members(&group)) } else { Violation };
        findings.push(report(history, &members(&group), verdict));
        sure.remove(&group);
    }
    let doubted = sure.unmet_groups();
    findings.extend(doubted.iter().map(members).map(|group| report(history, &group, unproven(history, &group))));
    findings
}

/// The verdict on duties that are shown neither met nor broken.
fn unproven(history: &History, group: &[Owed]) -> Verdict {
    if group.iter().any(|duty| duty.is_overdue(history)) { Undecidable } else { Pending }
}

fn report(history: &History, group: &[Owed], verdict: Verdict) -> Finding {
    let first = group.iter().min_by_key(|duty| duty.step).unwrap();
    let mut ids: Vec<Name> = group.iter().map(|duty| duty.obligation.id).collect();
    ids.sort_unstable();
    let finding = Finding {
        deadline: first.deadline.filter(|_| group.len() == 1),
        obligations: ids.into_iter().map(str::to_owned).collect(),
        ..history.finding(first.step, Rule::Obligation, verdict, first.datum)
    };
    let is_action = |&step: &Step| {
        let is_deletion = history.holdings.iter().any(|it| it.datum == first.datum && it.end == Some(step));
        is_deletion || group.iter().any(|duty| link(history, duty, step).is_some())
    };
    let (finding, triggers) =
        (history.perhaps_citing(finding, history.steps().filter(is_action)), group.iter().map(|it| it.step));
    // A finding cites the first four triggers.
    if group.len() <= 4 { history.citing(finding, triggers) } else { history.perhaps_citing(finding, triggers) }
}
