//! One line of a log.

use jiff::Timestamp;
pub use probity_model::Kind;

use super::name::{Name, in_scope};
use super::obligation::Moment;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Datum {
    pub subject: Name,
    pub data_type: Name,
}

/// Every kind has every field; one that is left out is `None` or empty.
#[derive(Clone)]
pub struct Event {
    pub time: Timestamp,
    pub kind: Kind,
    pub subjects: Vec<Name>,
    pub types: Vec<Name>,
    pub reference: Option<Name>,
    pub to_ref: Option<Name>,
    pub place: Option<Name>,
    pub policy: Option<Name>,
    pub stages: Vec<Name>,
    pub purposes: Vec<Name>,
    pub by: Vec<Name>,
    pub to: Vec<Name>,
    pub context: Option<Name>,
    pub basis: Option<Name>,
    /// The `kind` field of a `break_glass`.
    pub emergency: Option<Name>,
    pub id: Option<Name>,
    /// The `for` field of an action or a delivery.
    pub answers: Option<Name>,
    pub channel: Option<Name>,
    pub name: Option<Name>,
    pub status: Option<Name>,
    pub origin: Option<Name>,
    pub request: Option<Name>,
    pub reason: Option<Name>,
    pub from_place: Option<Name>,
    /// The `from` field of a `derive`.
    pub sources: Vec<Name>,
    pub since: Option<Moment>,
    pub until: Option<Moment>,
    pub quirk: Option<Quirk>,
}

/// A way in which real logs differ from ideal ones.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quirk {
    /// Its `status` says that it failed.
    Failed,
    /// Its `type` is an empty list.
    NoTypes,
    /// It has `types` where `type` was meant, and so no type.
    Plural,
    /// It is a `withdraw`, written as a `consent` that was declined.
    Declined,
}

impl Event {
    pub fn new(time: Timestamp, kind: Kind) -> Event {
        Event {
            time,
            kind,
            subjects: Vec::new(),
            types: Vec::new(),
            reference: None,
            to_ref: None,
            place: None,
            policy: None,
            stages: Vec::new(),
            purposes: Vec::new(),
            by: Vec::new(),
            to: Vec::new(),
            context: None,
            basis: None,
            emergency: None,
            id: None,
            answers: None,
            channel: None,
            name: None,
            status: None,
            origin: None,
            request: None,
            reason: None,
            from_place: None,
            sources: Vec::new(),
            since: None,
            until: None,
            quirk: None,
        }
    }

    pub fn about(time: Timestamp, kind: Kind, datum: Datum) -> Event {
        Event { subjects: vec![datum.subject], types: vec![datum.data_type], ..Event::new(time, kind) }
    }

    pub fn subject(&self) -> Option<Name> {
        self.subjects.first().copied()
    }

    /// The type, if the event names exactly one.
    pub fn data_type(&self) -> Option<Name> {
        if let [only] = self.types[..] { Some(only) } else { None }
    }

    pub fn datum(&self) -> Option<Datum> {
        Some(Datum { subject: self.subject()?, data_type: self.data_type()? })
    }

    pub fn covers(&self, datum: Datum) -> bool {
        self.subjects.contains(&datum.subject) && in_scope(&self.types, datum.data_type) && !self.covers_nothing()
    }

    pub fn covers_nothing(&self) -> bool {
        use Kind::*;
        self.quirk == Some(Quirk::NoTypes)
            && matches!(
                self.kind,
                Consent | Declare | Extend | DeleteOrder | Unrestrict | Release | Cancel | Refuse | Pause
            )
    }

    pub fn is_on_whole_place(&self) -> bool {
        self.subjects == ["*"]
    }

    /// An `unregister` from services alone does not.
    pub fn is_about_data(&self) -> bool {
        self.kind != Kind::Unregister || !self.types.is_empty() || self.purposes.is_empty()
    }

    /// Whether it is a `cancel` or a `refuse` of this kind of request.
    pub fn closes(&self, request: Name) -> bool {
        matches!(self.kind, Kind::Cancel | Kind::Refuse) && self.request == Some(request)
    }

    pub fn has_failed(&self) -> bool {
        self.quirk == Some(Quirk::Failed)
    }

    pub fn third_parties(&self, subject: Name) -> Vec<Name> {
        self.to.iter().copied().filter(|&to| to != subject).collect()
    }
}
