//! Earlier events that a trigger may ask about, each for as long as it counts.

use hashbrown::HashMap;
use probity_model::{Mark, Time};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::join::{ComparedValues, Join, Sighting, Trigger};
use super::swept_map::SweptMap;
use super::timer_queue::TimerQueue;

#[derive(Default, Serialize, Deserialize)]
pub struct Witnesses {
    /// By join.
    tables: Vec<SweptMap<Slot>>,
}

#[derive(Serialize, Deserialize)]
struct Witness {
    mark: Mark,
    /// The last instant at which it counts.
    expires: Time,
    values: ComparedValues,
}

/// Those of one key.
#[derive(Default, Serialize, Deserialize)]
struct Slot {
    /// In the order of the log. Usually the latest is the only one that is needed.
    counting: SmallVec<[Witness; 1]>,
    /// The length of `counting` after it was last thinned.
    thinned: u32,
    /// Those that do not count yet.
    too_recent: Option<Box<TimerQueue<Witness>>>,
}

impl Witnesses {
    /// It counts from `starts`, if that is later, until `expires`.
    #[inline]
    pub fn add(&mut self, Sighting { join, mark, keys, values, .. }: Sighting, starts: Option<Time>, expires: Time) {
        if self.tables.len() <= join {
            self.tables.resize_with(join + 1, SweptMap::default);
        }
        for key in keys {
            let slot = self.tables[join].for_addition(key, |slot| slot.sweep(mark.time));
            let witness = Witness { mark, expires, values: values.clone() };
            match starts {
                Some(starts) => {
                    slot.admit_ripe(mark.time);
                    slot.too_recent.get_or_insert_default().push(starts, witness);
                }
                None => slot.insert(witness, mark.time),
            }
        }
    }

    /// The latest that counts for `trigger` at `now`, and is not before `floor`.
    #[inline]
    pub fn latest(&mut self, joins: &[Join], trigger: &Trigger<'_>, now: Time, floor: Option<Mark>) -> Option<Mark> {
        let mut latest = None;
        self.visit(joins, trigger, |slot, excluded| latest = latest.max(slot.latest(excluded, now, floor)));
        latest
    }

    /// The first that does not count yet, if that one would do otherwise.
    #[cold]
    pub fn too_recent(&mut self, joins: &[Join], trigger: &Trigger<'_>, floor: Option<Mark>) -> Option<Mark> {
        let mut first = None;
        self.visit(joins, trigger, |slot, excluded| {
            let oldest = slot.too_recent.iter().flat_map(|queue| queue.oldest()).min_by_key(|witness| witness.mark);
            let oldest = oldest.filter(|witness| Some(witness.mark) >= floor && witness.values.differ_from(excluded));
            first = first.into_iter().chain(oldest.map(|witness| witness.mark)).min();
        });
        first
    }

    #[inline]
    fn visit(&mut self, joins: &[Join], trigger: &Trigger<'_>, mut visit: impl FnMut(&mut Slot, &ComparedValues)) {
        for (table, join) in self.tables.iter_mut().zip(joins).filter(|(table, _)| !table.is_empty()) {
            join.for_each_key(trigger, |key| {
                if let Some(slot) = table.get_mut(key) {
                    visit(slot, &join.excluded(trigger));
                }
            });
        }
    }
}

impl Slot {
    #[inline]
    fn insert(&mut self, new: Witness, now: Time) {
        let is_outdone = |old: &Witness| old.mark <= new.mark && old.expires <= new.expires && old.values == new.values;
        while self.counting.last().is_some_and(is_outdone) {
            self.counting.pop();
        }
        let place = self.counting.iter().rposition(|old| old.mark <= new.mark).map_or(0, |before| before + 1);
        self.counting.insert(place, new);
        if self.counting.len() > 2 * self.thinned as usize + 4 {
            self.thin(now);
        }
    }

    #[inline]
    fn admit_ripe(&mut self, now: Time) {
        while let Some(ripe) = self.too_recent.as_mut().and_then(|queue| queue.pop(now)) {
            self.insert(ripe, now);
        }
    }

    #[inline]
    fn latest(&mut self, excluded: &ComparedValues, now: Time, floor: Option<Mark>) -> Option<Mark> {
        self.admit_ripe(now);
        let mut has_met_expired = false;
        for witness in self.counting.iter().rev().take_while(|witness| Some(witness.mark) >= floor) {
            if witness.expires < now {
                has_met_expired = true;
            } else if witness.values.differ_from(excluded) {
                return Some(witness.mark);
            }
        }
        if has_met_expired {
            self.counting.retain(|witness| witness.expires >= now);
        }
        None
    }

    /// Drops those that have expired, and those that a later one with the same values outlasts.
    #[cold]
    fn thin(&mut self, now: Time) {
        let mut latest_expiry = HashMap::new();
        for witness in std::mem::take(&mut self.counting).into_iter().rev().filter(|witness| witness.expires >= now) {
            let latest = latest_expiry.entry(witness.values.clone()).or_insert(Time::MIN);
            if witness.expires > *latest {
                *latest = witness.expires;
                self.counting.push(witness);
            }
        }
        self.counting.reverse();
        self.thinned = self.counting.len() as u32;
    }

    /// Returns whether anything is left. It does not look through a long list, which is thinned as it grows.
    fn sweep(&mut self, now: Time) -> bool {
        self.admit_ripe(now);
        self.too_recent.take_if(|queue| queue.is_empty());
        self.too_recent.is_some() || self.counting.iter().rev().any(|witness| witness.expires >= now)
    }
}
