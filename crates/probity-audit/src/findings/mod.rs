//! Collects what the rules find.
//!
//! A *settled* finding is one that no later event can take back. The audit keeps one list of those, and only
//! adds to it. The one exception is a finding on a request, which the adoption of older data can retract.
//! A finding on what is *open* holds only for the instant judged, so it goes to a list made for that.

mod anchor;
mod flag;
mod outlook;
mod revision;

use std::collections::{BTreeSet, HashMap};

pub use anchor::{Anchor, digest, id_of_repeat, number_repeats};
use flag::Draft;
pub use flag::Flag;
pub use outlook::Outlook;
use probity_model::{
    Clause, Deadline, Finding, FindingDraft, FindingId, FindingPacker, Mark, PolicyId, Rule, RuleSet, Time, Verdict,
};
use revision::Retractions;
use serde::{Deserialize, Serialize};

use crate::state::{Duty, Key, Origin};

/// The findings on requests that one audit allows, beyond `DUTIES_PER_EVENT` for each event.
const FREE_DUTIES: u64 = 500_000;
const DUTIES_PER_EVENT: u64 = 10;

/// A violation under a policy, which may trigger that policy's obligations.
#[derive(Serialize, Deserialize)]
pub struct Violation {
    id: FindingId,
    pub origin: Origin,
    pub subject: String,
    pub data_type: String,
    pub policy: PolicyId,
    pub deadline: Option<Time>,
}

/// Bounds the findings on requests. Many requests times many types could fill memory.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct DutyBudget {
    pub events: u64,
    /// How many other audits have subjects of the same log, and so a share of what is free.
    pub other_audits: u32,
    spent: u64,
    /// The request at which there came to be too many, and the limit.
    pub overrun: Option<(Mark, u64)>,
}

impl DutyBudget {
    /// This audit's share of `free`, and so much for each of its events.
    pub fn limit(&self, free: u64, per_event: u64) -> u64 {
        free / (1 + u64::from(self.other_audits)) + per_event * self.events
    }

    /// Counts findings on a request, or duties of its own that it opened.
    pub fn spend(&mut self, count: u64, request: Mark) {
        let limit = self.limit(FREE_DUTIES, DUTIES_PER_EVENT);
        self.spent += count;
        if self.spent > limit {
            self.overrun.get_or_insert((request, limit));
        }
    }
}

#[derive(Default, Serialize, Deserialize)]
pub struct Findings {
    off: RuleSet,
    /// Repeats still share an id here.
    pub(crate) list: Vec<Finding>,
    #[serde(skip)]
    pub(crate) packer: FindingPacker,
    /// The findings that are settled but for a deletion that they may have to cite.
    pub(crate) awaiting_deletions: Vec<([Key; 2], Finding)>,
    /// None if nothing can be retracted.
    pub(crate) retractions: Option<Retractions>,
    /// The recent violations, if a monitor may ask.
    pub(crate) violations: Option<Vec<Violation>>,
    pub(crate) budget: DutyBudget,
    pub(crate) next_deadline: Option<Deadline>,
    /// Clauses that were put to the test, though no finding may cite them.
    pub(crate) exercised: BTreeSet<Clause>,
    /// By subject, when time alone may next change their findings. None unless changes are followed.
    pub(crate) timers: Option<HashMap<String, Time>>,
    /// The subjects whose findings events may have changed. None unless changes are followed.
    pub(crate) touched: Option<BTreeSet<String>>,
    /// None unless it is asked for.
    #[serde(skip)]
    pub(crate) outlook: Option<Outlook>,
}

impl Findings {
    pub(crate) fn new(off: RuleSet) -> Findings {
        Findings { off, ..Findings::default() }
    }

    /// An empty list, for the findings on what is open.
    pub(crate) fn for_open_matters(&self) -> Findings {
        let violations = self.violations.as_ref().map(|_| Vec::new());
        let retractions = self.retractions.as_ref().and_then(Retractions::for_open_matters);
        Findings { violations, retractions, budget: self.budget, ..Findings::new(self.off) }
    }

    /// The violations found for the current event, or so far for what is open.
    pub fn violations(&self) -> &[Violation] {
        self.violations.as_deref().unwrap_or_default()
    }

    #[inline]
    pub fn add(&mut self, anchor: Anchor<'_>, flag: Option<Flag>) {
        if let Some(flag) = flag {
            self.push(anchor, *flag.0);
        }
    }

    /// Adds what `check` finds on each duty of the datum `identity`, within the budget.
    pub(crate) fn add_for_each(
        &mut self,
        identity: (&str, &str),
        duties: impl Iterator<Item = Duty>,
        check: impl Fn(Duty) -> Option<Flag>,
    ) {
        for duty in duties {
            if self.budget.overrun.is_some() {
                return;
            }
            let before = self.list.len();
            self.add(Anchor::datum(duty.opened, identity), check(duty));
            self.budget.spend((self.list.len() - before) as u64, duty.opened.mark);
        }
    }

    #[cold]
    fn push(&mut self, anchor: Anchor<'_>, Draft { mut finding, party, policy, awaited_deletion }: Draft) {
        let (rule, verdict, deadline, origin) = (finding.rule, finding.verdict, finding.deadline, anchor.origin);
        if self.off.contains(rule) {
            return;
        }
        if let (Verdict::Pending, Some(deadline)) = (verdict, deadline) {
            self.note_deadline(anchor, rule, deadline);
        }
        let id = anchor.id(rule, &party);
        let has_fired = self.retractions.as_ref().is_some_and(|retractions| retractions.was_violation(id, origin.mark));
        if verdict == Verdict::Violation
            && !has_fired
            && let Some(violations) = &mut self.violations
            && let (Some(policy), Some(subject), Some(data_type)) = (policy, anchor.subject, anchor.data_type)
        {
            let (subject, data_type) = (subject.to_owned(), data_type.to_owned());
            violations.push(Violation { id, origin, subject, data_type, policy, deadline });
        }
        finding.evidence.retain(|evidence| evidence.mark != origin.mark);
        finding.evidence.sort_by_key(|evidence| evidence.mark);
        let (subject, data_type) = (anchor.subject.map(str::to_owned), anchor.data_type.map(str::to_owned));
        let finding = self.packer.pack(FindingDraft { id, mark: origin.mark, subject, data_type, ..finding });
        if let Some(retractions) = &mut self.retractions {
            retractions.index(&finding, self.list.len());
        }
        match awaited_deletion {
            Some(keys) => self.awaiting_deletions.push((keys, finding)),
            None => self.keep(finding),
        }
    }

    fn keep(&mut self, finding: Finding) {
        // Room that is not used yet takes no memory, but each move of a long list needs it twice over.
        if self.list.len() == self.list.capacity() && (10_000..500_000).contains(&self.list.len()) {
            self.list.reserve_exact(7 * self.list.len());
        }
        self.list.push(finding);
    }

    /// Settles the findings that awaited deletions, as they now stand.
    pub(crate) fn stop_awaiting(&mut self) {
        let awaiting = std::mem::take(&mut self.awaiting_deletions);
        self.list.extend(awaiting.into_iter().map(|(_, finding)| finding));
    }

    /// Notes a deadline that is still ahead, and has no finding.
    #[inline]
    pub fn expect(&mut self, anchor: Anchor<'_>, rule: Rule, time: Time) {
        if self.off.contains(rule) {
            return;
        }
        if let Some(outlook) = &mut self.outlook {
            outlook.note_unreported(anchor, rule, time);
        }
        self.note_deadline(anchor, rule, time);
    }

    #[inline]
    fn note_deadline(&mut self, anchor: Anchor<'_>, rule: Rule, time: Time) {
        self.judge_again_at(anchor.subject.unwrap_or_default(), time);
        if self.next_deadline.as_ref().is_some_and(|next| next.time < time) {
            return;
        }
        let [subject, data_type] = [anchor.subject, anchor.data_type].map(|name| name.unwrap_or_default().to_owned());
        let deadline = Deadline { time, mark: anchor.origin.mark, rule, subject, data_type };
        self.next_deadline = self.next_deadline.take().into_iter().chain([deadline]).min();
    }

    /// Says that the findings on `subject` may change at `time`, even with no new event.
    #[inline]
    pub fn judge_again_at(&mut self, subject: &str, time: Time) {
        if let Some(outlook) = &mut self.outlook {
            outlook.note_change(time);
        }
        if let Some(timers) = &mut self.timers
            && timers.get(subject).is_none_or(|&set| time < set)
        {
            timers.insert(subject.to_owned(), time);
        }
    }

    /// Says that the current event may have changed the findings on `subject`.
    pub fn touch(&mut self, subject: &str) {
        if let Some(touched) = &mut self.touched
            && !touched.contains(subject)
        {
            touched.insert(subject.to_owned());
        }
    }

    pub fn note_exercised(&mut self, clause: &Clause) {
        self.exercised.insert(clause.clone());
    }
}
