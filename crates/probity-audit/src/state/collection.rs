//! One reception of a datum, and what it owes to the data that it came from.

use probity_model::{Mark, PolicyId, Time};
use serde::{Deserialize, Serialize};

use super::ids::{CollectionId, DatumId};
use super::names::Name;
use super::origin::Origin;

#[derive(Serialize, Deserialize)]
pub struct Collection {
    /// The event that collected, derived or adopted it.
    pub origin: Origin,
    pub policy: Option<PolicyId>,
    pub datum: DatumId,
    pub(super) copies: u32,
    pub(super) older: Option<CollectionId>,
    pub(super) newer: Option<CollectionId>,
    /// Boxed, because most collections never need it.
    pub(super) details: Option<Box<CollectionDetails>>,
}

#[derive(Default, Serialize, Deserialize)]
pub struct CollectionDetails {
    pub adoption: Option<Adoption>,
    /// In the order of its sources, each before what binds that source.
    pub bonds: Vec<Bond>,
    /// Whether a newer collection of its datum has replaced one of its copies.
    pub was_replaced: bool,
    /// That of the collection which it replaced at a ref.
    pub inherited: Option<MinimumClock>,
}

/// What is known of the age of a collection that the log never showed coming in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Adoption {
    Undated,
    /// By the `since` of the event `by`.
    Dated {
        since: Time,
        by: Mark,
    },
}

/// Ties a result to the sources of one type and policy. It outlives them.
#[derive(Clone, Serialize, Deserialize)]
pub struct Bond {
    pub data_type: Name,
    pub policy: Option<PolicyId>,
    /// Of those sources, the one whose retention ends first: its event, and the start of its clock.
    pub source: Mark,
    pub collected: Time,
    /// Whether an inventory may yet move `collected` back.
    pub is_undated: bool,
    /// The `derive` that named that source.
    pub derived: Mark,
}

/// What `delete.not_before` is counted from.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct MinimumClock {
    pub start: Time,
    /// If false, it may have started earlier.
    pub is_known: bool,
    /// The event that shows when it started.
    pub shown: Mark,
    /// The latest policy in the line of replacements that has a `not_before`.
    pub policy: Option<PolicyId>,
}

impl Collection {
    /// Whether its datum has no other.
    pub fn is_only_one(&self) -> bool {
        self.older.is_none() && self.newer.is_none()
    }

    #[inline]
    pub fn details(&self) -> Option<&CollectionDetails> {
        self.details.as_deref()
    }

    pub fn details_mut(&mut self) -> &mut CollectionDetails {
        self.details.get_or_insert_default()
    }

    #[inline]
    pub fn bonds(&self) -> &[Bond] {
        self.details().map_or(&[], |details| &details.bonds)
    }

    #[inline]
    pub fn adoption(&self) -> Option<Adoption> {
        self.details()?.adoption
    }

    #[inline]
    pub fn is_undated(&self) -> bool {
        matches!(self.adoption(), Some(Adoption::Undated))
    }

    /// Moves back each clock that it has from the collection which was adopted at `source`, and is dated at `now`.
    pub fn learn_age_of(&mut self, source: Mark, since: Time, now: Mark) {
        let Some(details) = &mut self.details else { return };
        for bond in details.bonds.iter_mut().filter(|bond| bond.source == source) {
            (bond.collected, bond.is_undated) = (since, false);
        }
        if let Some(clock) = details.inherited.as_mut().filter(|clock| clock.shown == source) {
            *clock = MinimumClock { start: since, is_known: true, shown: now, ..*clock };
        }
    }

    /// When its clock starts, and the event that says so.
    #[inline]
    pub fn collected(&self) -> (Time, Mark) {
        match self.adoption() {
            Some(Adoption::Dated { since, by }) => (since, by),
            _ => (self.origin.mark.time, self.origin.mark),
        }
    }
}
