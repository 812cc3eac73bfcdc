//! One datum's duties to delete, and what the erasures already met have left.

use super::bound_duties::BoundDuty;
use super::datum::CopyView;
use super::names::Name;
use std::collections::{BTreeMap, BTreeSet, VecDeque};

use probity_model::policy::Keep;
use probity_model::{Mark, PolicyFile, PolicyId, Time};
use serde::{Deserialize, Serialize};

use super::name_map::Term;
use super::origin::Origin;
use super::requests::{Request, RequestLog, Requests, Run};

/// A collection is known here by the mark of its event.
#[derive(Default, Serialize, Deserialize)]
pub struct Erasures {
    pub purges: Vec<Purge>,
    pub returned: Option<Returned>,
    /// Oldest first.
    pub bound: Vec<BoundDuty>,
    /// The erasures met, oldest first, less those that a later one wholly covers.
    erased: Vec<Erased>,
    /// The collections that overwrote a copy under an open duty, each with the oldest such request.
    overwritings: BTreeMap<Mark, Mark>,
    /// The collections that were adopted after a request that they fall under, each with the oldest such request.
    adoptions: BTreeMap<Mark, Mark>,
    /// The collections that returned or were adopted after an erasure, and were left in a kept place.
    kept_late: BTreeMap<Mark, Erased>,
}

/// A datum's open duties of one kind to delete, under one policy. They are met oldest first.
#[derive(Serialize, Deserialize)]
pub struct Purge {
    pub kind: Request,
    pub policy: Option<PolicyId>,
    #[serde(skip)]
    pub keep: Keep,
    /// Each starts at a request.
    pub open: VecDeque<Run>,
    /// By [`Erasures::age`], how many copies are where `keep` does not allow them.
    outside: BTreeMap<Mark, u32>,
}

/// The duty to delete what was collected while its type was barred.
#[derive(Serialize, Deserialize)]
pub struct Returned {
    pub opened: Origin,
    pub policy: PolicyId,
    #[serde(skip)]
    pub keep: Keep,
    pub barred_by: (Mark, Request),
    pub deadline: Time,
    /// The types whose bar counts for the collections: their own, and those that bind them.
    /// Each has whether some policy of theirs lets an `unregister` bar it.
    pub barring_types: BTreeMap<Name, bool>,
    /// Those still held.
    pub collections: BTreeSet<Mark>,
    pub copies_outside: u32,
}

/// An erasure that was met.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Erased {
    pub requested: Mark,
    pub met: Mark,
    pub policy: Option<PolicyId>,
}

/// What a duty of this kind may leave. Only an erasure may leave anything.
pub fn kept_under(file: &PolicyFile, kind: Request, policy: Option<PolicyId>) -> Keep {
    match (kind, policy) {
        (Request::Erasure, Some(policy)) => file[policy].delete.keep.clone(),
        _ => Keep::default(),
    }
}

impl Purge {
    fn count(&mut self, age: Mark, place: Option<&str>, change: i32) {
        if !self.keep.allows_place(place) {
            let copies = self.outside.entry(age).or_default();
            *copies = copies.saturating_add_signed(change);
            if *copies == 0 {
                self.outside.remove(&age);
            }
        }
    }

    /// Closes and returns the oldest open duties, if they have nothing left to delete.
    pub fn pop_met(&mut self, log: &RequestLog, data_type: Term<'_>) -> Option<Run> {
        let run = self.open.front_mut()?;
        let Some(&oldest_left) = self.outside.keys().next() else { return self.open.pop_front() };
        if run.from >= oldest_left {
            return None;
        }
        match log.first_from(data_type, oldest_left).filter(|unmet| run.reaches(unmet.mark)) {
            Some(unmet) => {
                Some(Run { from: std::mem::replace(&mut run.from, unmet.mark), until: Some(unmet.mark), ..*run })
            }
            None => self.open.pop_front(),
        }
    }

    /// The open runs that a collection of this age falls under, each cut to start there.
    pub fn runs_from(&self, age: Mark) -> impl Iterator<Item = Run> {
        let first = self.open.partition_point(|run| !run.reaches(age));
        self.open.range(first..).map(move |run| Run { from: run.from.max(age), ..*run })
    }
}

impl Erasures {
    /// The collection falls under each request from this mark on.
    #[inline]
    pub fn age(&self, collected: Mark) -> Mark {
        self.overwritings.get(&collected).or(self.adoptions.get(&collected)).copied().unwrap_or(collected)
    }

    /// Puts an adopted collection, which has no copy yet, under each request from `oldest` on.
    pub fn backdate(&mut self, adopted: Mark, oldest: Mark) {
        self.adoptions.insert(adopted, oldest);
    }

    /// Starts a run of duties, none of which is open. `copies` gives all of the datum's.
    pub fn open<'c>(&mut self, kind: Request, run: Run, keep: Keep, copies: impl FnOnce() -> Vec<CopyView<'c>>) {
        if let Some(purge) = self.purges.iter_mut().find(|purge| purge.kind == kind && purge.policy == run.policy) {
            return purge.open.insert(purge.open.partition_point(|other| other.from < run.from), run);
        }
        // The copies are counted once, and the count is kept up for the rest of the holding.
        let mut purge = Purge { kind, policy: run.policy, keep, open: [run].into(), outside: BTreeMap::new() };
        for copy in copies() {
            purge.count(self.age(copy.collection.origin.mark), copy.place, 1);
        }
        self.purges.push(purge);
    }

    /// Whether the duty of this kind that `request` opened is still open.
    pub fn is_open(&self, kind: Request, request: Mark) -> bool {
        let mut purges = self.purges.iter().filter(|purge| purge.kind == kind);
        purges.any(|purge| purge.runs_from(request).next().is_some_and(|run| run.from == request))
    }

    /// Closes and returns every open run of this kind.
    pub fn take_open(&mut self, kind: Request) -> Vec<Run> {
        self.purges.iter_mut().filter(|purge| purge.kind == kind).flat_map(|purge| purge.open.drain(..)).collect()
    }

    /// Looks up again what the policies let each duty keep, which is not saved.
    pub(super) fn restore_kept_places(&mut self, file: &PolicyFile) {
        for purge in &mut self.purges {
            purge.keep = kept_under(file, purge.kind, purge.policy);
        }
        for duty in &mut self.bound {
            duty.keep = kept_under(file, duty.kind, duty.policy);
        }
        if let Some(returned) = &mut self.returned {
            returned.keep = kept_under(file, Request::Erasure, Some(returned.policy));
        }
    }

    /// Lets no request from `now` on join a run.
    pub fn end_runs(&mut self, now: Mark) {
        for run in self.purges.iter_mut().filter_map(|purge| purge.open.back_mut()) {
            run.until.get_or_insert(now);
        }
    }

    pub fn has_open(&self, kind: Request) -> bool {
        self.purges.iter().any(|purge| purge.kind == kind && !purge.open.is_empty())
    }

    pub fn has_any_open(&self) -> bool {
        self.purges.iter().any(|purge| !purge.open.is_empty()) || self.bound.iter().any(|duty| duty.erased.is_none())
    }

    /// Puts the collection `new` under the open duties of the one that it overwrites. False if that has none.
    pub fn pass_on_duties(&mut self, old: Mark, new: Mark, requests: &Requests, data_type: Term<'_>) -> bool {
        let age = self.age(old);
        let oldest_of = |purge: &Purge| {
            let mut open = purge.runs_from(age).flat_map(|run| requests.of(purge.kind).requests_of(data_type, run));
            open.next().map(|request| request.mark)
        };
        let oldest = self.purges.iter().filter(|purge| purge.kind != Request::KeptCopies).filter_map(oldest_of).min();
        self.overwritings.extend(oldest.map(|oldest| (new, oldest)));
        let mut has_duty = oldest.is_some();
        for duty in self.bound.iter_mut().filter(|duty| duty.erased.is_none() && duty.collections.contains(&old)) {
            duty.collections.insert(new);
            has_duty = true;
        }
        has_duty
    }

    /// Notes that a collection has one copy more, or one less, at `place`.
    pub(super) fn count(&mut self, collected: Mark, place: Option<&str>, change: i32) {
        let age = self.age(collected);
        for purge in &mut self.purges {
            purge.count(age, place, change);
        }
        for duty in &mut self.bound {
            duty.count(collected, place, change);
        }
        if let Some(returned) = &mut self.returned
            && returned.collections.contains(&collected)
            && !returned.keep.allows_place(place)
        {
            returned.copies_outside = returned.copies_outside.saturating_add_signed(change);
        }
    }

    pub(super) fn forget(&mut self, collected: Mark) {
        self.overwritings.remove(&collected);
        self.adoptions.remove(&collected);
        self.kept_late.remove(&collected);
        for duty in &mut self.bound {
            duty.collections.remove(&collected);
        }
        if let Some(returned) = &mut self.returned {
            returned.collections.remove(&collected);
        }
    }

    pub fn note_erased(&mut self, erased: Erased) {
        self.erased.retain(|earlier| earlier.requested > erased.requested);
        self.erased.push(erased);
    }

    /// What is left of `returned` now counts as erased.
    pub fn note_kept(&mut self, returned: &Returned, now: Mark) {
        let erased = Erased { requested: returned.barred_by.0, met: now, policy: Some(returned.policy) };
        self.kept_late.extend(returned.collections.iter().map(|&collected| (collected, erased)));
    }

    /// A collection that was adopted in a kept place counts as erased at `request`.
    pub fn note_adopted_as_kept(&mut self, adopted: Mark, request: Mark, policy: Option<PolicyId>) {
        self.kept_late.insert(adopted, Erased { requested: request, met: request, policy });
    }

    /// Lets nothing count as erased by a request that named the datum's own type.
    pub fn free_kept(&mut self) {
        self.erased.clear();
        self.kept_late.clear();
    }

    /// The latest erasure met that covers what was collected at `collected`.
    pub fn erasure_of(&self, collected: Mark) -> Option<Erased> {
        let age = self.age(collected);
        // An erasure that seemed met before a collection was adopted has opened again for it.
        let unknown_until = self.adoptions.contains_key(&collected).then_some(collected);
        let requested = self.erased.iter().rfind(|erased| erased.requested >= age && Some(erased.met) >= unknown_until);
        let bound = self.bound.iter().filter(|duty| duty.collections.contains(&collected));
        let bound = bound
            .filter_map(|duty| Some(Erased { requested: duty.opened.mark, met: duty.erased?, policy: duty.policy }));
        let all = self.kept_late.get(&collected).into_iter().chain(requested).copied().chain(bound);
        all.max_by_key(|erased| (erased.met, erased.requested))
    }
}
