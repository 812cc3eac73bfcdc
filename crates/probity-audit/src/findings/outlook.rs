//! What lies ahead of the instant judged, if no event comes.

use std::collections::HashSet;

use probity_model::{Finding, FindingDraft, Rule, Time, Verdict};

use super::Anchor;

pub struct Outlook {
    /// The last deadline that is near.
    until: Time,
    /// For each near deadline that has no finding yet, a pending one with the id that missing it would give.
    pub unreported: Vec<Finding>,
    /// The first deadline that is not near.
    pub first_beyond: Option<Time>,
    /// Until then, time alone changes no finding.
    pub next_change: Option<Time>,
}

impl Outlook {
    pub(crate) fn until(until: Time) -> Outlook {
        Outlook { until, unreported: Vec::new(), first_beyond: None, next_change: None }
    }

    pub(super) fn note_change(&mut self, time: Time) {
        self.next_change = Some(self.next_change.map_or(time, |next| next.min(time)));
        if time > self.until {
            self.first_beyond = Some(self.first_beyond.map_or(time, |first| first.min(time)));
        }
    }

    pub(super) fn note_unreported(&mut self, anchor: Anchor<'_>, rule: Rule, deadline: Time) {
        if deadline > self.until {
            return;
        }
        let (message, advice) = match rule {
            Rule::Retention => ("its retention period is about to end", "Delete every copy before then."),
            Rule::Inactivity => ("its subject will soon have been inactive for too long", "Delete it before then."),
            Rule::StorageReview => ("the time for its storage review is running out", "Review it, or delete it."),
            _ => ("the time for this duty is running out", "Do it before then, and log it."),
        };
        let (id, mark) = (anchor.id(rule, ""), anchor.origin.mark);
        let draft = FindingDraft {
            subject: anchor.subject.map(str::to_owned),
            data_type: anchor.data_type.map(str::to_owned),
            deadline: Some(deadline),
            is_open: true,
            ..FindingDraft::new(id, rule, Verdict::Pending, mark, message.to_owned(), advice)
        };
        self.unreported.push(draft.into());
    }

    /// Drops the deadlines that one of `findings` tells of.
    pub(crate) fn without(mut self, findings: &[Finding]) -> Outlook {
        if self.unreported.is_empty() {
            return self;
        }
        let duty = |it: &Finding| (it.rule, it.subject.clone(), it.data_type().map(str::to_owned), it.deadline());
        let pending = HashSet::<_>::from_iter(findings.iter().filter(|it| it.verdict == Verdict::Pending).map(duty));
        self.unreported.retain(|finding| !pending.contains(&duty(finding)));
        self
    }
}
