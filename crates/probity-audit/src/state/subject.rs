//! What is known of one person, apart from the data held on them.

use compact_str::CompactString;
use probity_model::{Mark, PolicyId, Time};
use serde::{Deserialize, Serialize};

use super::bars::Bars;
use super::consents::Consents;
use super::history::{History, Holds, Switch};
use super::ids::DatumId;
use super::name_map::{NameMap, Term};
use super::names::Name;
use super::origin::Origin;
use super::prefetch::prefetch;
use super::requests::Requests;

/// What the rules read most comes first, to share a cache line.
#[derive(Serialize, Deserialize)]
#[repr(C)]
pub struct Subject {
    pub name: CompactString,
    /// Boxed, because most subjects never need it.
    details: Option<Box<SubjectDetails>>,
    /// Whether a restriction or hold was ever logged, known without reading the details.
    pub has_switch: bool,
    /// Whether any of their data has been bound by other data.
    pub has_bonds: bool,
    pub requests: Option<Box<Requests>>,
    pub bars: Option<Box<Bars>>,
    pub consents: Consents,
    /// The data held now, by type.
    pub held: NameMap<DatumId, 3>,
}

/// Everything about a subject that only some policies and events call for.
#[derive(Default, Serialize, Deserialize)]
pub struct SubjectDetails {
    /// By type, a bit for each stage declared.
    pub declared: NameMap<u8>,
    pub registration: Option<Registration>,
    pub restriction: Switch,
    pub holds: Option<Box<Holds>>,
    pub extensions: History,
    /// Each `pause` and `resume`.
    pub pauses: Option<Box<Switch>>,
    /// By type, the latest break-glass of each declared kind.
    pub emergencies: NameMap<Vec<Emergency>>,
    /// By recipient and type, the latest delete order.
    pub orders: NameMap<NameMap<Mark>>,
    /// By place and type, the data that has a copy there. It is kept only for a subject with many types.
    pub by_place: Option<Box<NameMap<NameMap<DatumId>>>>,
    /// By recipient and type. These outlive the data that they are about.
    pub order_duties: NameMap<NameMap<Vec<OrderDuty>>>,
}

#[derive(Serialize, Deserialize)]
pub struct Registration {
    pub services: NameMap<()>,
    pub types: NameMap<()>,
    pub last_change: Mark,
}

#[derive(Serialize, Deserialize)]
pub struct Emergency {
    /// An index into the policy file's kinds of break-glass.
    pub kind: usize,
    pub opened: Mark,
    pub until: Time,
    pub reason: Option<Name>,
}

/// Something that an event obliged the controller to do.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Duty {
    pub opened: Origin,
    pub policy: PolicyId,
}

/// The duty to tell a recipient to delete.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct OrderDuty {
    pub duty: Duty,
    pub forwarded: Mark,
}

impl Subject {
    pub fn new(name: &str) -> Subject {
        Subject {
            name: name.into(),
            held: NameMap::default(),
            consents: Consents::default(),
            details: None,
            requests: None,
            bars: None,
            has_switch: false,
            has_bonds: false,
        }
    }

    #[inline]
    pub fn details(&self) -> Option<&SubjectDetails> {
        self.details.as_deref()
    }

    #[inline]
    pub(super) fn prefetch_details(&self) {
        if let Some(details) = self.details() {
            prefetch(details, size_of::<SubjectDetails>());
        }
    }

    #[inline]
    pub(super) fn by_place_mut(&mut self) -> Option<&mut NameMap<NameMap<DatumId>>> {
        // The details are seldom in the processor's cache, and the map of types is.
        if matches!(self.held, NameMap::Few(_)) { None } else { self.details.as_mut()?.by_place.as_deref_mut() }
    }

    pub fn details_mut(&mut self) -> &mut SubjectDetails {
        self.details.get_or_insert_default()
    }

    /// Whether the log has shown any data of theirs that is still held, or any consent.
    pub fn is_known(&self) -> bool {
        !self.held.is_empty() || self.consents.has_consent
    }

    #[inline]
    pub fn holds(&self) -> Option<&Holds> {
        self.details().filter(|_| self.has_switch)?.holds.as_deref()
    }

    #[inline]
    pub fn restriction_at(&self, data_type: Term<'_>, time: Time) -> Option<Mark> {
        self.details().filter(|_| self.has_switch)?.restriction.on_at(data_type, time)
    }

    pub fn hold_at(&self, data_type: Term<'_>, time: Time) -> Option<Mark> {
        self.holds()?.switch.on_at(data_type, time)
    }

    /// The delete order for `data_type` that `recipient` got after `forwarded`, if any.
    pub fn order_since(&self, recipient: &str, data_type: Term<'_>, forwarded: Mark) -> Option<Mark> {
        let orders = self.details()?.orders.get(recipient)?;
        orders.covering_term(data_type).map(|(_, &order)| order).max().filter(|&order| order > forwarded)
    }

    /// Drops what can no longer affect a verdict, and says whether that was everything.
    /// If data `may_be_adopted`, every request can still matter.
    pub fn tidy(&mut self, may_be_adopted: bool) -> bool {
        if !self.held.is_empty() {
            return false;
        }
        self.requests.take_if(|requests| !may_be_adopted && !requests.outlive_the_data());
        if let Some(details) = &mut self.details {
            (details.orders, details.by_place) = (NameMap::default(), None);
            if self.requests.is_none() {
                (details.extensions, details.pauses) = (History::default(), None);
            }
        }
        self.details.take_if(|details| details.is_empty());
        self.details.is_none() && self.requests.is_none() && self.bars.is_none() && !self.consents.has_statement()
    }
}

impl SubjectDetails {
    fn is_empty(&self) -> bool {
        let SubjectDetails {
            declared,
            registration,
            restriction,
            holds,
            extensions,
            pauses,
            emergencies,
            orders,
            by_place,
            order_duties,
        } = self;
        declared.is_empty()
            && registration.is_none()
            && restriction.on.is_empty()
            && holds.as_ref().is_none_or(|holds| holds.switch.on.is_empty())
            && extensions.is_empty()
            && pauses.is_none()
            && emergencies.is_empty()
            && orders.is_empty()
            && by_place.is_none()
            && order_duties.is_empty()
    }
}
