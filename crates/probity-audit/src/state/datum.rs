//! One datum while it is held: its collections, their copies, and the duties to delete them.

use std::cell::Cell;
use std::collections::{BTreeMap, VecDeque};

use compact_str::CompactString;
use probity_model::policy::Keep;
use probity_model::{Mark, PolicyId, Rule, Time};
use smallstr::SmallString;
use smallvec::SmallVec;

use super::name_map::NameMap;
use super::names::Name;
use super::{CollectionId, CopyId, DatumId, Origin, SubjectId};

/// A ref. Most fit in place, which saves an allocation, and a wait for memory at each use.
pub type Address = SmallString<[u8; 40]>;

/// What the rules read most comes first, to share a cache line.
#[repr(C)]
pub struct Datum {
    pub subject: SubjectId,
    /// Set once consent is found for every use of this datum. It holds until the subject first withdraws any.
    pub any_use_allowed: Cell<bool>,
    pub data_type: Name,
    /// The erasures met, oldest first, less those that a later one wholly covers.
    pub erased: Vec<Erased>,
    /// The collection that began this holding, and its policy.
    pub began: Origin,
    pub first_policy: Option<PolicyId>,
    /// The head of a list of the collections held, from newest to oldest.
    pub newest: Option<CollectionId>,
    pub unplaced: Shelf,
    pub placed: NameMap<Shelf, 2>,
    /// Each recipient, with the last forward to it.
    pub recipients: NameMap<Mark>,
    pub reviews: Reviews,
    pub purges: Vec<Purge>,
}

/// One reception of a datum.
pub struct Collection {
    pub origin: Origin,
    pub policy: Option<PolicyId>,
    pub datum: DatumId,
    pub(super) copies: u32,
    pub(super) older: Option<CollectionId>,
    pub(super) newer: Option<CollectionId>,
}

/// It starts with all that a use needs to know, so that a use waits for no other memory.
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
    pub(super) shelf_index: u32,
    pub place: Option<Name>,
    /// The event that put it where it is.
    pub made: Mark,
}

impl HeldCopy {
    /// `the copy at db/17 (backup)`.
    pub fn describe(&self) -> String {
        match (&self.address, &self.place) {
            (Some(address), Some(place)) => format!("the copy at {address} ({place})"),
            (Some(address), None) => format!("the copy at {address}"),
            (None, Some(place)) => format!("the copy in {place}"),
            (None, None) => "the data".to_owned(),
        }
    }
}

/// A datum's copies at one place.
#[derive(Default)]
pub struct Shelf {
    pub copies: SmallVec<[CopyId; 4]>,
    /// The one of them that has no ref.
    pub refless: Option<CopyId>,
}

/// How far a holding's storage reviews have got.
#[derive(Clone, Copy)]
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

/// A datum's open erasure or unregister duties under one policy. They are met oldest first.
pub struct Purge {
    pub rule: Rule,
    pub policy: Option<PolicyId>,
    pub keep: Keep,
    pub open: VecDeque<Origin>,
    /// For each collection, how many copies it has where `keep` does not allow them.
    pub(super) outside: BTreeMap<Mark, u32>,
}

impl Purge {
    pub(super) fn count(&mut self, collected: Mark, place: Option<&str>, change: i32) {
        if !self.keep.allows_place(place) {
            let copies = self.outside.entry(collected).or_default();
            *copies = copies.saturating_add_signed(change);
            if *copies == 0 {
                self.outside.remove(&collected);
            }
        }
    }

    /// Closes and returns the oldest open duty, if nothing older than it is left to delete.
    pub fn pop_met(&mut self) -> Option<Origin> {
        let oldest_left = self.outside.keys().next();
        self.open.pop_front_if(|duty| oldest_left.is_none_or(|&collected| collected > duty.mark))
    }
}

/// An erasure that was met.
#[derive(Clone, Copy)]
pub struct Erased {
    pub requested: Mark,
    pub met: Mark,
    pub policy: Option<PolicyId>,
}

impl Datum {
    pub fn copies(&self) -> impl Iterator<Item = CopyId> {
        let shelves = std::iter::once(&self.unplaced).chain(self.placed.iter().map(|(_, shelf)| shelf));
        shelves.flat_map(|shelf| shelf.copies.iter().copied())
    }

    pub fn shelf(&self, place: Option<&str>) -> Option<&Shelf> {
        place.map_or(Some(&self.unplaced), |place| self.placed.get(place))
    }

    pub fn note_erased(&mut self, erased: Erased) {
        self.erased.retain(|earlier| earlier.requested > erased.requested);
        self.erased.push(erased);
    }

    /// The latest erasure met that covers what was collected at `collected`.
    #[inline]
    pub fn erasure_of(&self, collected: Mark) -> Option<&Erased> {
        self.erased.iter().rfind(|erased| erased.requested > collected)
    }
}
