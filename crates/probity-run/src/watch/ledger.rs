//! What has been told, and so what is news.

use std::collections::{BTreeSet, HashMap, HashSet};

use probity_audit::Change;
use probity_model::{Finding, FindingId, News, Notice, Time, Verdict};
use serde::{Deserialize, Serialize};

#[derive(Default, Serialize, Deserialize)]
pub struct Ledger {
    last_seq: u64,
    standing: HashMap<FindingId, Finding>,
    /// The deadlines ahead that have been told of.
    warned: BTreeSet<(Time, FindingId)>,
}

impl Ledger {
    /// Takes a notice that was told before.
    pub fn enter(&mut self, Notice { seq, news, finding, .. }: &Notice) {
        self.last_seq = *seq;
        match news {
            News::Opened | News::Changed => drop(self.standing.insert(finding.id, finding.clone())),
            News::Closed => drop(self.standing.remove(&finding.id)),
            News::Due => self.warned.extend(finding.deadline().map(|deadline| (deadline, finding.id))),
        }
    }

    fn tell(&mut self, news: News, finding: Finding, as_of: Time) -> Notice {
        let notice = Notice { seq: self.last_seq + 1, news, as_of, finding };
        self.enter(&notice);
        notice
    }

    /// Takes one finding as it stands at `as_of`.
    fn note_standing(&mut self, finding: &Finding, as_of: Time) -> Option<Notice> {
        let news = match self.standing.get_mut(&finding.id) {
            None => News::Opened,
            Some(told) if (told.verdict, told.deadline()) != (finding.verdict, finding.deadline()) => News::Changed,
            Some(told) => {
                told.clone_from(finding);
                return None;
            }
        };
        Some(self.tell(news, finding.clone(), as_of))
    }

    /// Takes a change that the audit tells of, which may be old news here.
    pub fn note_change(&mut self, change: Change, finding: &Finding, as_of: Time) -> Option<Notice> {
        match change {
            Change::Opened | Change::Changed => self.note_standing(finding, as_of),
            Change::Closed => self.standing.remove(&finding.id).map(|told| self.tell(News::Closed, told, as_of)),
        }
    }

    /// Takes all the `findings` that stand at `as_of`.
    pub fn note_all(&mut self, findings: &[Finding], as_of: Time) -> Vec<Notice> {
        let ids = HashSet::<FindingId>::from_iter(findings.iter().map(|finding| finding.id));
        let mut closed = Vec::from_iter(self.standing.extract_if(|id, _| !ids.contains(id)).map(|(_, told)| told));
        closed.sort_by_key(|finding| (finding.mark, finding.id));
        let mut notices = Vec::from_iter(closed.into_iter().map(|told| self.tell(News::Closed, told, as_of)));
        notices.extend(findings.iter().filter_map(|finding| self.note_standing(finding, as_of)));
        notices
    }

    /// Takes all that [`falling_due`] gives at `as_of`.
    pub fn note_due(&mut self, due: Vec<Finding>, as_of: Time) -> Vec<Notice> {
        self.warned.retain(|&(deadline, _)| deadline >= as_of);
        let mut notices = Vec::new();
        for finding in due {
            if finding.deadline().is_some_and(|deadline| !self.warned.contains(&(deadline, finding.id))) {
                notices.push(self.tell(News::Due, finding, as_of));
            }
        }
        notices
    }
}

/// Those of `findings` that are due by `until`, and the `unreported` deadlines, the soonest first.
pub fn falling_due(findings: &[Finding], mut unreported: Vec<Finding>, until: Time) -> Vec<Finding> {
    let is_near = |it: &&Finding| it.verdict == Verdict::Pending && it.deadline().is_some_and(|due| due <= until);
    unreported.extend(findings.iter().filter(is_near).cloned());
    unreported.sort_by_key(|finding| (finding.deadline(), finding.mark, finding.id));
    unreported
}
