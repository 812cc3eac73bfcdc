//! The kinds of event whose absence from a whole log gives a finding at every turn.

use probity_model::{Kind, Outcome};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Unlogged {
    Collection,
    Declaration,
    Registration,
    Consent,
    Activity,
    Review,
    DeleteOrder,
    Notice,
    Delivery,
    Action,
    /// The lack of this or of an `Answer` explains no finding away: someone may really be waiting.
    Deletion,
    Answer,
}

impl Unlogged {
    /// The event to log, and what it records.
    fn event(self) -> (Kind, &'static str) {
        match self {
            Unlogged::Collection => (Kind::Collect, "where data comes in"),
            Unlogged::Declaration => (Kind::Declare, "for each privacy notice given"),
            Unlogged::Registration => (Kind::Register, "for each service that a person chooses"),
            Unlogged::Consent => (Kind::Consent, "for each consent or other legal basis"),
            Unlogged::Activity => (Kind::Active, "when a person uses the service"),
            Unlogged::Review => (Kind::Review, "for each review of stored data"),
            Unlogged::DeleteOrder => (Kind::DeleteOrder, "when a recipient is told to delete"),
            Unlogged::Notice => (Kind::Notify, "for each notice sent"),
            Unlogged::Delivery => (Kind::Delivery, "when a notice arrives"),
            Unlogged::Action => (Kind::Done, "when a duty is carried out"),
            Unlogged::Deletion => (Kind::Delete, "for each deletion"),
            Unlogged::Answer => (Kind::Forward, "when people are sent their data"),
        }
    }

    pub fn kind(self) -> Kind {
        self.event().0
    }

    /// "Log `declare` for each privacy notice given."
    pub fn advice(self) -> String {
        let (kind, when) = self.event();
        format!("Log `{}` {when}.", kind.name())
    }

    /// False if it is not known what was logged.
    pub(super) fn is_absent_from(self, outcome: &Outcome) -> bool {
        let is_one = |kind| kind == self.kind() || self == Unlogged::Deletion && kind == Kind::Anonymize;
        let mut logged = outcome.summaries.iter().flat_map(|source| &source.events);
        !outcome.summaries.is_empty() && !logged.any(|&(kind, _)| is_one(kind))
    }
}
