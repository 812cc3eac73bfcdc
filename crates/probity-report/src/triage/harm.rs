//! The ways in which a finding hurts a person, and what to do about each.

use serde::{Deserialize, Serialize};

use super::unlogged::Unlogged;

/// In the order of a report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Harm {
    ErasureOverdue,
    StillPresent,
    CameBack,
    AccessOverdue,
    UsedAfterWithdrawal,
    UsedWhileRestricted,
    UsedAfterDeletion,
    Lost,
    Leaked,
    SharedWithoutConsent,
    UsedByOthers,
    PromiseBroken,
    DeletedTooSoon,
    KeptAfterLeaving,
    KeptTooLong,
    KeptWhileInactive,
    RecipientNotTold,
    Upheld,
    /// Perhaps no harm, but the log cannot show that these people got what they asked for.
    Unmatched,
    /// No harm yet, but there will be within days. Promises are apart, as a cluster counts their people apart.
    PromiseDue,
    DueSoon,
    ErasureLate,
    AccessLate,
    DeletedLate,
    InactiveDeletedLate,
    RecipientToldLate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Urgency {
    Today,
    /// A deadline was missed, and the matter has since been closed.
    Past,
}

impl Urgency {
    pub const ALL: [Urgency; 2] = [Urgency::Today, Urgency::Past];

    pub fn title(self) -> &'static str {
        match self {
            Urgency::Today => "To do today",
            Urgency::Past => "Late, but done",
        }
    }
}

impl Harm {
    pub fn urgency(self) -> Urgency {
        if self <= Harm::DueSoon { Urgency::Today } else { Urgency::Past }
    }

    /// Whether it only warns of a harm.
    pub fn is_warning(self) -> bool {
        matches!(self, Harm::Unmatched | Harm::PromiseDue | Harm::DueSoon)
    }

    pub fn title(self) -> &'static str {
        self.words().0
    }

    /// One sentence.
    pub fn action(self) -> &'static str {
        self.words().1
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Harm::ErasureOverdue => ("Erasure overdue", "Delete what is still held, and tell them that it is done."),
            Harm::StillPresent => {
                ("Deleted, but still there", "An inventory found it: delete it for good, if not done since.")
            }
            Harm::CameBack => {
                ("Back after erasure", "Delete it again, unless they came back, and stop what brought it.")
            }
            Harm::AccessOverdue => ("Access request overdue", "Send them their data."),
            Harm::UsedAfterWithdrawal => {
                ("Used after withdrawal", "Stop, and pass their withdrawal to the system that did it.")
            }
            Harm::UsedWhileRestricted => {
                ("Used while restricted", "Stop, and pass the restriction to the system that did it.")
            }
            Harm::UsedAfterDeletion => ("Used after deletion", "Stop, and delete each copy that may not be kept."),
            Harm::Lost => {
                ("Lost, and a duty missed", "Do what the policy promises after a loss, if it is still undone.")
            }
            Harm::Leaked => ("Shared against policy", "Stop it, have the recipient delete, and assess it as a breach."),
            Harm::SharedWithoutConsent => {
                ("Shared without consent", "Stop it, and have the recipient delete unless it had a legal basis.")
            }
            Harm::UsedByOthers => ("Used without authority", "Take that access away, and assess it as a breach."),
            Harm::PromiseBroken => ("Own promise broken", "Do what is still owed, and find the step that failed."),
            Harm::PromiseDue => ("Promise due within a week", "Do it in time; none was overdue at the instant judged."),
            Harm::DeletedTooSoon => ("Deleted too soon", "Restore what had to be kept, while a backup still has it."),
            Harm::KeptAfterLeaving => ("Kept after leaving", "Delete what is still held."),
            Harm::KeptTooLong => ("Kept too long", "Delete each copy that is past its time."),
            Harm::KeptWhileInactive => ("Kept though inactive", "Delete their data, unless they have been active."),
            Harm::RecipientNotTold => {
                ("Recipient not told", "Tell those who received it to delete it too, if not done since.")
            }
            Harm::Upheld => ("Upheld by an auditor", "Put right what the auditor found."),
            Harm::Unmatched => {
                ("Request finds no data", "Check whether you hold their data, perhaps under another name.")
            }
            Harm::DueSoon => ("Due within a week", "Meet these deadlines; none had passed at the instant judged."),
            Harm::ErasureLate => ("Erasure handled late", "Find the step that delayed it."),
            Harm::AccessLate => ("Access handled late", "Find the step that delayed the answer."),
            Harm::DeletedLate => ("Deleted late", "Make the deletion job reach every copy sooner."),
            Harm::InactiveDeletedLate => ("Inactive, deleted late", "Remove dormant accounts sooner."),
            Harm::RecipientToldLate => ("Recipient told late", "Send the order as part of each deletion."),
        }
    }

    /// The kind of event that would have prevented it. A log that never has one may just lack a source.
    pub(super) fn prevented_by(self) -> Option<Unlogged> {
        match self {
            Harm::ErasureOverdue | Harm::KeptAfterLeaving | Harm::KeptTooLong => Some(Unlogged::Deletion),
            Harm::AccessOverdue => Some(Unlogged::Answer),
            Harm::SharedWithoutConsent => Some(Unlogged::Consent),
            Harm::KeptWhileInactive | Harm::InactiveDeletedLate => Some(Unlogged::Activity),
            Harm::RecipientNotTold => Some(Unlogged::DeleteOrder),
            _ => None,
        }
    }
}
