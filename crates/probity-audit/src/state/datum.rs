//! One datum while it is held: its collections and their copies.

use std::cell::Cell;

use compact_str::CompactString;
use probity_model::name::EVERYTHING;
use probity_model::{Mark, PolicyId, Time};
use serde::{Deserialize, Serialize};
use smallstr::SmallString;
use smallvec::SmallVec;

use super::collection::{Adoption, Collection};
use super::erasures::Erasures;
use super::ids::{CohortId, CollectionId, CopyId, DatumId, SubjectId};
use super::location::Location;
use super::name_map::NameMap;
use super::names::Name;
use super::origin::Origin;

/// A ref. Most fit in place, which saves an allocation, and a wait for memory at each use.
pub type Address = SmallString<[u8; 40]>;

/// What the rules read most comes first, to share a cache line.
#[derive(Serialize, Deserialize)]
#[repr(C)]
pub struct Datum {
    pub subject: SubjectId,
    /// Set once consent is found for every use of this datum. It holds until the subject first withdraws any.
    pub any_use_allowed: Cell<bool>,
    pub data_type: Name,
    /// None until something asks for its deletion.
    pub erasures: Option<Box<Erasures>>,
    /// The collection that began this holding, and its policy.
    pub began: Origin,
    pub first_policy: Option<PolicyId>,
    /// The head of a list of the collections held, from newest to oldest.
    pub newest: Option<CollectionId>,
    pub unplaced: CopiesAtPlace,
    pub placed: NameMap<CopiesAtPlace, 2>,
    /// Each recipient, with the last forward to it.
    pub recipients: NameMap<Mark>,
    pub reviews: Reviews,
    /// Boxed, because most data never needs it.
    pub(super) details: Option<Box<DatumDetails>>,
}

#[derive(Default, Serialize, Deserialize)]
pub struct DatumDetails {
    /// The copies that have left their place, and live on in snapshots.
    pub(super) remnants: Vec<CopyId>,
    /// Set if this holding began by adoption. A later `since` does not change it.
    pub adoption: Option<Adoption>,
    /// Whether any of its collections was adopted.
    pub has_adopted: bool,
    pub was_reviewed: bool,
    /// When the subject was last known to be active, and the event that says so.
    pub active: Option<(Time, Mark)>,
}

/// It starts with all that a use needs to know, so that a use waits for no other memory.
#[derive(Clone, Serialize, Deserialize)]
#[repr(C)]
pub struct HeldCopy {
    pub address: Option<Address>,
    pub(super) subject_name: CompactString,
    pub(super) data_type: Name,
    pub collection: CollectionId,
    pub(super) datum: DatumId,
    pub(super) subject: SubjectId,
    pub(super) policy: Option<PolicyId>,
    /// [`Datum::any_use_allowed`], as it was when this copy was made.
    pub(super) any_use_allowed: bool,
    /// Whether its collection has bonds.
    pub(super) is_bound: bool,
    /// A snapshot gets a value of its own only on its way out. Until then it is a trait of a cohort.
    pub(super) is_snapshot: bool,
    /// Its position among the copies at its place, or among its datum's remnants.
    pub(super) index_at_place: u32,
    pub place: Option<Name>,
    /// The event that put it where it is.
    pub made: Mark,
    /// Set if it has a place, once the log has had an event on a whole place.
    pub(super) cohort: Option<CohortId>,
    pub(super) index_in_cohort: u32,
}

/// A copy of either kind, ordinary or snapshot, as the rules see it.
#[derive(Clone, Copy)]
pub struct CopyView<'a> {
    pub collection: &'a Collection,
    pub address: Option<&'a str>,
    pub place: Option<&'a str>,
    pub made: Mark,
    pub is_snapshot: bool,
}

impl CopyView<'_> {
    pub fn location(&self) -> Location {
        Location {
            address: self.address.map(Into::into),
            place: self.place.map(Into::into),
            is_snapshot: self.is_snapshot,
        }
    }
}

impl HeldCopy {
    pub fn location(&self) -> Location {
        let (address, place) = (self.address.as_deref().map(Into::into), self.place.as_deref().map(Into::into));
        Location { address, place, is_snapshot: self.is_snapshot }
    }

    #[inline]
    pub fn view<'a>(&'a self, collection: &'a Collection) -> CopyView<'a> {
        let HeldCopy { made, is_snapshot, .. } = *self;
        CopyView { collection, address: self.address.as_deref(), place: self.place.as_deref(), made, is_snapshot }
    }
}

/// A datum's copies at one place.
#[derive(Default, Serialize, Deserialize)]
pub struct CopiesAtPlace {
    pub copies: SmallVec<[CopyId; 4]>,
    /// The one of them that has no ref.
    pub refless: Option<CopyId>,
}

/// How far a holding's storage reviews have got.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Reviews {
    /// Every window before this one had its review.
    Due {
        window: u64,
    },
    Missed {
        window: u64,
        closed: Time,
    },
}

impl Datum {
    #[inline]
    pub fn details(&self) -> Option<&DatumDetails> {
        self.details.as_deref()
    }

    pub fn details_mut(&mut self) -> &mut DatumDetails {
        self.details.get_or_insert_default()
    }

    /// The copies that may be in snapshots: those with a place, and the remnants.
    pub(super) fn rows(&self) -> impl Iterator<Item = CopyId> {
        let placed = self.placed.iter().flat_map(|(_, there)| there.copies.iter());
        placed.chain(self.details().into_iter().flat_map(|details| &details.remnants)).copied()
    }

    /// The ordinary ones.
    pub fn copies(&self) -> impl Iterator<Item = CopyId> {
        let places = std::iter::once(&self.unplaced).chain(self.placed.iter().map(|(_, there)| there));
        places.flat_map(|there| there.copies.iter().copied())
    }

    /// The ordinary copies at a place that `place` covers, or with none, all of them.
    pub fn copies_at(&self, place: Option<&str>) -> impl Iterator<Item = CopyId> {
        let placed = self.placed.covered_by(place.unwrap_or(EVERYTHING)).map(|(_, there)| there);
        let places = place.is_none().then_some(&self.unplaced).into_iter().chain(placed);
        places.flat_map(|there| there.copies.iter().copied())
    }

    /// The ordinary copies that have no ref if `lack_ref`, and otherwise those that have no place.
    pub fn copies_that_lack_ref_or_place(&self, lack_ref: bool) -> impl Iterator<Item = CopyId> {
        let placeless = if lack_ref { self.unplaced.refless.as_slice() } else { &self.unplaced.copies };
        let refless = self.placed.iter().take_while(move |_| lack_ref).filter_map(|(_, there)| there.refless);
        placeless.iter().copied().chain(refless)
    }

    pub fn at_place(&self, place: Option<&str>) -> Option<&CopiesAtPlace> {
        place.map_or(Some(&self.unplaced), |place| self.placed.get(place))
    }
}
