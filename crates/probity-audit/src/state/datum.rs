//! One datum while it is held: its collections and their copies.

use std::cell::Cell;

use compact_str::CompactString;
use probity_model::name::EVERYTHING;
use probity_model::{Mark, PolicyId, Time};
use serde::{Deserialize, Serialize};
use smallstr::SmallString;
use smallvec::SmallVec;

use super::erasures::Erasures;
use super::ids::{CollectionId, CopyId, DatumId, SubjectId};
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
}

/// One reception of a datum.
#[derive(Serialize, Deserialize)]
pub struct Collection {
    pub origin: Origin,
    pub policy: Option<PolicyId>,
    pub datum: DatumId,
    pub(super) copies: u32,
    pub(super) older: Option<CollectionId>,
    pub(super) newer: Option<CollectionId>,
}

impl Collection {
    /// Whether its datum has no other.
    pub fn is_only_one(&self) -> bool {
        self.older.is_none() && self.newer.is_none()
    }
}

/// It starts with all that a use needs to know, so that a use waits for no other memory.
#[derive(Serialize, Deserialize)]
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
    pub(super) index_at_place: u32,
    pub place: Option<Name>,
    /// The event that put it where it is.
    pub made: Mark,
}

impl HeldCopy {
    pub fn location(&self) -> Location {
        Location { address: self.address.as_deref().map(Into::into), place: self.place.as_deref().map(Into::into) }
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
    pub fn copies(&self) -> impl Iterator<Item = CopyId> {
        let places = std::iter::once(&self.unplaced).chain(self.placed.iter().map(|(_, there)| there));
        places.flat_map(|there| there.copies.iter().copied())
    }

    /// The copies at a place that `place` covers, or with none, all of them.
    pub fn copies_at(&self, place: Option<&str>) -> impl Iterator<Item = CopyId> {
        let placed = self.placed.covered_by(place.unwrap_or(EVERYTHING)).map(|(_, there)| there);
        let places = place.is_none().then_some(&self.unplaced).into_iter().chain(placed);
        places.flat_map(|there| there.copies.iter().copied())
    }

    pub fn at_place(&self, place: Option<&str>) -> Option<&CopiesAtPlace> {
        place.map_or(Some(&self.unplaced), |place| self.placed.get(place))
    }
}
