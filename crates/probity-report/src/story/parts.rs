//! What the log says about one person.

use probity_audit::{Adoption, CopyFacts, DeletionLimit, DutyFacts};
use probity_model::{Kind, Mark, Rule, Time};

/// One person's events, and where they leave that person's data.
#[derive(Clone, Debug)]
pub struct Story {
    pub subject: String,
    pub steps: Vec<Step>,
    /// By type: every datum that was ever held or sent.
    pub data: Vec<Whereabouts>,
    pub duties: Vec<DutyFacts>,
    /// Every copy that was ever held, in the order in which they were made.
    pub stays: Vec<Stay>,
    pub periods: Vec<PeriodInForce>,
}

/// One event, in words.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub mark: Mark,
    pub text: String,
    /// None if the event was about someone else, and overwrote a copy.
    pub kind: Option<Kind>,
    /// The types that it names or that its ref last held. None means all.
    pub types: Vec<String>,
}

/// One copy's time at one place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stay {
    pub data_type: String,
    pub address: Option<String>,
    pub place: Option<String>,
    pub is_snapshot: bool,
    pub provenance: Provenance,
    pub began: Mark,
    pub ended: Option<(Mark, Ending)>,
    /// As it stood when the stay ended, or at the instant judged.
    pub until: Until,
}

/// Where a copy's collection came from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Provenance {
    Collected,
    /// It is older than the log. It has the time of its collection, if an inventory gives that.
    Adopted(Option<Time>),
    Derived(Vec<Binding>),
}

/// Data that a result was derived from, and whose policy limits it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Binding {
    pub data_type: String,
    pub policy: Option<String>,
    /// The `derive` that named it.
    pub derived: Mark,
}

impl Provenance {
    pub(super) fn of(copy: &CopyFacts<'_>) -> Provenance {
        let bindings = copy.bonds.iter().map(|bond| Binding {
            data_type: bond.data_type.to_owned(),
            policy: bond.policy.map(|policy| policy.clause.to_string()),
            derived: bond.derived,
        });
        match copy.adoption {
            Some(Adoption::Undated) => Provenance::Adopted(None),
            Some(Adoption::Dated { since, .. }) => Provenance::Adopted(Some(since)),
            None if copy.bonds.is_empty() => Provenance::Collected,
            None => Provenance::Derived(bindings.collect()),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Deleted,
    Anonymised,
    Moved,
    Overwritten,
}

impl Ending {
    pub fn name(self) -> &'static str {
        ["deleted", "anonymised", "moved", "overwritten"][self as usize]
    }
}

impl Stay {
    /// The deadline, if the copy outlived it.
    pub fn overdue_since(&self, as_of: Time) -> Option<Time> {
        let Until::Deadline(deadline, _) = self.until else { return None };
        (deadline < self.ended.map_or(as_of, |(mark, _)| mark.time)).then_some(deadline)
    }
}

/// The time for which a consent, a legal hold, a restriction or a pause stood.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PeriodInForce {
    /// The kind of the event that began it.
    pub kind: Kind,
    /// What it covers, in words. It is empty if that is everything.
    pub scope: String,
    /// The legal basis, if it is not consent.
    pub basis: Option<String>,
    pub began: Mark,
    /// The first event that lifted only a part of it.
    pub narrowed: Option<Mark>,
    pub ended: Option<Mark>,
    pub lapse: Option<Lapse>,
}

/// When a consent or a pause runs out by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lapse {
    pub time: Time,
    /// False if it may stand for longer under some policy, or for some stage.
    pub is_whole: bool,
}

impl PeriodInForce {
    /// Its lapse, if that came before `as_of` and before any event ended it.
    pub fn lapsed(&self, as_of: Time) -> Option<Lapse> {
        self.lapse.filter(|lapse| lapse.time < self.ended.map_or(as_of, |ended| ended.time))
    }
}

/// Who has one datum at the instant judged (Ta's Has).
#[derive(Clone, Debug, Default)]
pub struct Whereabouts {
    pub data_type: String,
    pub copies: Vec<HeldCopy>,
    /// When the last copy went, if none is held now.
    pub gone: Option<Mark>,
    pub hold: Option<Mark>,
    pub restriction: Option<Mark>,
    pub others: Vec<Holder>,
}

/// A copy that the controller still holds.
#[derive(Clone, Debug)]
pub struct HeldCopy {
    /// Its ref and place, in words.
    pub location: String,
    pub collected: Mark,
    pub provenance: Provenance,
    pub policy: Option<String>,
    /// Whether the policy says that the controller cannot read what it stores.
    pub hidden: bool,
    pub until: Until,
}

/// When a copy must be gone.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Until {
    /// By this deadline, for this reason.
    Deadline(Time, &'static str),
    /// The deadline fell during a legal hold that is still in force.
    Release,
    Manual(String),
    Unlimited,
}

impl Until {
    /// The first of the copy's limits.
    pub(super) fn of(copy: &CopyFacts<'_>) -> Until {
        let worded = copy.limits.iter().map(|(rule, limit)| match (limit, rule) {
            (DeletionLimit::At(time), Rule::ErasureDeadline) => Until::Deadline(*time, "erasure request"),
            (DeletionLimit::At(time), Rule::UnregisterDeadline) => Until::Deadline(*time, "unregistering"),
            (DeletionLimit::At(time), Rule::KeepDeadline) => Until::Deadline(*time, "kept after an erasure"),
            (DeletionLimit::At(time), rule) => Until::Deadline(*time, rule.name()),
            (DeletionLimit::AfterHold, _) => Until::Release,
            (DeletionLimit::Manual(words), _) => Until::Manual((*words).to_owned()),
            (DeletionLimit::Unstated, _) => {
                Until::Manual("erasure was requested, and the policy sets no time for that".to_owned())
            }
        });
        worded.min().unwrap_or(Until::Unlimited)
    }
}

/// Someone other than the controller and the subject who has, or had, the datum.
#[derive(Clone, Debug)]
pub struct Holder {
    pub name: String,
    /// Whether the datum came from them, rather than went to them.
    pub is_origin: bool,
    pub since: Mark,
    /// The delete order that followed the last forward, if one did.
    pub told_to_delete: Option<Mark>,
}
