//! Places one finding. Where a rule has several causes, the finding's evidence tells them apart.

use probity_model::decision::Force;
use probity_model::policy::{Action, Cause, Obligation, Trigger};
use probity_model::{Finding, PolicyFile, Rule, Time, Verdict};
use serde::{Deserialize, Serialize};

use super::harm::Harm;
use super::unlogged::Unlogged;

const WEEK_IN_NANOS: i128 = 7 * 86_400 * 1_000_000_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Triage {
    pub harm: Option<Harm>,
    /// If the log never has this kind of event, the finding means no more than that.
    pub lacks: Option<Unlogged>,
}

impl Triage {
    pub fn of(finding: &Finding, policy: &PolicyFile) -> Triage {
        let Triage { harm, lacks } = by_rule(finding, policy);
        let force = finding.decided().map(|decided| decided.force);
        match (finding.verdict, force) {
            // Only a decision remembers it, so nothing says how it stands now.
            (_, Some(Force::Restores)) => Triage::default(),
            // An auditor has looked, so neither a gap in the log nor a refusal in time excuses it.
            (Verdict::Violation, Some(Force::Applies | Force::Outlasts)) => {
                let was_excusable = lacks.is_some() || cites(finding, "refused");
                Triage { harm: if was_excusable { Some(Harm::Upheld) } else { harm }, lacks: None }
            }
            (Verdict::Violation, _) => Triage { harm, lacks },
            (Verdict::Undecidable, _) => Triage { harm: None, lacks },
            // This rule never gives a violation by itself, as the person may have come back.
            (Verdict::Review, _) if harm == Some(Harm::CameBack) => Triage { harm, lacks: None },
            (Verdict::Review | Verdict::Pending | Verdict::Cleared, _) => Triage::default(),
        }
    }

    /// The line of the agenda that `finding` belongs to: its harm, or else a warning of one.
    pub fn task(self, finding: &Finding, as_of: Time) -> Option<Harm> {
        let is_close = finding.deadline().is_some_and(|due| due.nanos() - as_of.nanos() <= WEEK_IN_NANOS);
        // A loss that finds no data is under the same rule, with the clause of its obligation.
        let is_unmatched_request = finding.rule == Rule::UnmatchedRequest && finding.clause().is_none();
        self.harm.or(match finding.verdict {
            Verdict::Pending if is_close && finding.rule.is_promise() => Some(Harm::PromiseDue),
            Verdict::Pending if is_close => Some(Harm::DueSoon),
            Verdict::Review | Verdict::Violation if is_unmatched_request && !finding.is_restored() => {
                Some(Harm::Unmatched)
            }
            _ => None,
        })
    }
}

fn harm(harm: Harm) -> Triage {
    Triage { harm: Some(harm), lacks: None }
}

fn lacks(lacks: Unlogged) -> Triage {
    Triage { harm: None, lacks: Some(lacks) }
}

fn harm_unless_unlogged(harm: Harm) -> Triage {
    Triage { harm: Some(harm), lacks: harm.prevented_by() }
}

fn cites(finding: &Finding, note: &str) -> bool {
    finding.evidence().any(|evidence| evidence.note == note)
}

/// What the finding would be as a violation.
fn by_rule(finding: &Finding, policy: &PolicyFile) -> Triage {
    let open_or_late = |open, late| if finding.is_open { open } else { late };
    match finding.rule {
        Rule::ErasureDeadline => harm(open_or_late(Harm::ErasureOverdue, Harm::ErasureLate)),
        Rule::AccessDeadline => harm(open_or_late(Harm::AccessOverdue, Harm::AccessLate)),
        Rule::UnregisterDeadline => harm(open_or_late(Harm::KeptAfterLeaving, Harm::DeletedLate)),
        Rule::Retention | Rule::KeepDeadline => harm(open_or_late(Harm::KeptTooLong, Harm::DeletedLate)),
        Rule::Inactivity => harm_unless_unlogged(open_or_late(Harm::KeptWhileInactive, Harm::InactiveDeletedLate)),
        Rule::DataReturned => harm(open_or_late(Harm::CameBack, Harm::DeletedLate)),
        Rule::StillPresent => harm(Harm::StillPresent),
        Rule::EarlyDeletion | Rule::LegalHold => harm(Harm::DeletedTooSoon),
        Rule::DeleteOrder if cites(finding, "told to delete") => harm(Harm::RecipientToldLate),
        Rule::DeleteOrder => harm_unless_unlogged(Harm::RecipientNotTold),

        Rule::CollectConsent | Rule::UseConsent | Rule::ForwardConsent if cites(finding, "withdrawn") => {
            harm(Harm::UsedAfterWithdrawal)
        }
        Rule::CollectConsent | Rule::UseConsent => lacks(Unlogged::Consent),
        Rule::ForwardConsent => harm_unless_unlogged(Harm::SharedWithoutConsent),
        Rule::Restriction => harm(Harm::UsedWhileRestricted),
        Rule::AfterErasure => harm(Harm::UsedAfterDeletion),
        Rule::UntrackedData if cites(finding, "deleted") => harm(Harm::UsedAfterDeletion),
        Rule::UntrackedData if cites(finding, "the other data was put there") => Triage::default(),
        Rule::UntrackedData => lacks(Unlogged::Collection),

        Rule::ForwardRecipient | Rule::ForwardPurpose => harm(Harm::Leaked),
        Rule::ForbiddenStage if finding.message().starts_with("forwarded") => harm(Harm::Leaked),
        Rule::UseActor => harm(Harm::UsedByOthers),

        Rule::Transparency => lacks(Unlogged::Declaration),
        Rule::Minimisation if !cites(finding, "the registration last changed") => lacks(Unlogged::Registration),
        Rule::StorageReview => lacks(Unlogged::Review),
        Rule::Obligation => of_duties(finding, policy),
        Rule::Promise(_) => harm(Harm::PromiseBroken),

        Rule::UnreadableRecord
        | Rule::LateEvent
        | Rule::DoubtfulEvent
        | Rule::NearMiss
        | Rule::Assumption
        | Rule::LeftOut
        | Rule::NoPolicy
        | Rule::ForbiddenStage
        | Rule::Minimisation
        | Rule::CollectPurpose
        | Rule::UsePurpose
        | Rule::UseContext
        | Rule::Derivation
        | Rule::SmallGroup
        | Rule::StorePlace
        | Rule::ReviewWindow
        | Rule::DeleteActor
        | Rule::UnmatchedRequest
        | Rule::BreakGlass
        | Rule::SpotCheck
        | Rule::DesignDrift
        | Rule::Privacy
        | Rule::Linkage
        | Rule::HiddenStorage
        | Rule::Functional
        | Rule::Unrealisable => Triage::default(),
    }
}

/// A finding may be about several duties, which then compete for one kind of action.
fn of_duties(finding: &Finding, file: &PolicyFile) -> Triage {
    let all = file.policies.iter().flat_map(|policy| &policy.obligations);
    let Some(first) = all.clone().find(|it| Some(&it.clause) == finding.clause()) else {
        return Triage::default();
    };
    let follows_loss = |it: &Obligation| matches!(it.when, Trigger::On { cause: Cause::Lost, .. });
    if all.filter(|it| finding.obligations().contains(&it.id)).any(follows_loss) {
        return harm(Harm::Lost);
    }
    match first.action {
        Action::Delete | Action::Anonymize if cites(finding, "the last copy went, too late") => harm(Harm::DeletedLate),
        Action::Delete | Action::Anonymize => harm(Harm::KeptTooLong),
        Action::Notify { .. } if finding.missing() == Some("delivery") => lacks(Unlogged::Delivery),
        Action::Notify { .. } => lacks(Unlogged::Notice),
        Action::Done { .. } => lacks(Unlogged::Action),
        Action::Manual { .. } => Triage::default(),
    }
}
