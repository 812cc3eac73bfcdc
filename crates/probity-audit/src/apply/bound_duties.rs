//! An erasure or an unregistering reaches what was derived from the data that it names.

use std::collections::BTreeSet;

use probity_model::policy::Keep;
use probity_model::{Event, Mark, PolicyId};

use super::core::Core;
use crate::coverage::Occasion;
use crate::rules::deadline::Clock;
use crate::rules::erasure_deadline;
use crate::state::{BoundDuty, CopyId, DatumId, Duty, Origin, Reply, Request, SubjectId, kept_under};

impl Core {
    /// Opens a duty for each datum that the event reaches only through its bonds. Returns whether there is any.
    pub(super) fn open_bound_duties(&mut self, subject: SubjectId, event: &Event<'_>, kind: Request) -> bool {
        let mut data = self.state.data_covered_by_bonds(subject, event, &self.file.taxonomy);
        // Unregistering from everything must reach no less than unregistering from the source alone.
        data.retain(|&id| {
            !self.file.taxonomy.is_in_scope(event, &self.state.data[id].data_type)
                || !self.opens_duty(kind, self.state.newest_policy(id))
        });
        for &id in &data {
            self.open_bound_duty(id, event, kind);
        }
        !data.is_empty()
    }

    /// An `unregister` opens none unless the policy gives it a deadline.
    pub(super) fn opens_duty(&self, kind: Request, policy: Option<PolicyId>) -> bool {
        kind != Request::Unregister || policy.is_some_and(|policy| self.file[policy].delete.after_unregister.is_some())
    }

    fn open_bound_duty(&mut self, id: DatumId, event: &Event<'_>, kind: Request) {
        let (mut policies, mut types, mut collections) = (Vec::new(), BTreeSet::new(), BTreeSet::new());
        for collection in self.state.collections_of(id).map(|id| &self.state.collections[id]) {
            for bond in collection.bonds().iter().filter(|bond| self.file.taxonomy.is_in_scope(event, &bond.data_type))
            {
                policies.push(bond.policy);
                types.insert(bond.data_type.clone());
                collections.insert(collection.origin.mark);
            }
        }
        let Some(policy) = policies.into_iter().find(|&policy| self.opens_duty(kind, policy)) else { return };
        self.coverage.note(policy, Occasion::of_request(kind));
        let mut duty = BoundDuty {
            kind,
            opened: Origin::of(event),
            policy,
            keep: kept_under(&self.file, kind, policy),
            types: types.into_iter().collect(),
            collections,
            copies_outside: 0,
            erased: None,
        };
        for copy in self.state.counted_copies(&self.state.data[id]) {
            duty.count(copy.collection.origin.mark, copy.place, 1);
        }
        // Unlike the duties of a run, each of these takes memory of its own.
        self.findings.budget.spend(1, event.mark);
        if self.findings.budget.overrun.is_none() {
            self.state.erasures_mut(id).bound.push(duty);
            self.remove_and_settle(id, &[], event);
        }
    }

    /// Closes those that are now met. Returns the request and the policy of the oldest such erasure.
    pub(super) fn meet_bound_duties(
        &mut self,
        id: DatumId,
        last_removed: Option<CopyId>,
        now: Mark,
    ) -> Option<(Mark, Option<PolicyId>)> {
        let met: Vec<_> = self.state.data[id].erasures.as_mut()?.bound.extract_if(.., |duty| duty.is_met()).collect();
        let oldest = met.iter().find(|duty| duty.kind == Request::Erasure).map(|duty| (duty.opened.mark, duty.policy));
        for duty in met {
            if let Some(policy) = duty.policy {
                let clock = Clock { bound_by: &duty.types, ..Clock::of_datum(&self.file, &self.state, id) };
                let last = last_removed.map(|copy| &self.state.copies[copy]);
                let flag = erasure_deadline::met(&clock, duty.kind, Duty { opened: duty.opened, policy }, last, now);
                self.findings.add(clock.anchor(duty.opened), flag);
            }
            if !duty.collections.is_empty() {
                let kept = BoundDuty { kind: Request::KeptCopies, keep: Keep::default(), erased: Some(now), ..duty };
                self.state.erasures_mut(id).bound.push(kept);
            }
        }
        oldest
    }

    /// A reply covers such a duty by its datum's own type, or by all the binding types that its request covered.
    pub(super) fn close_bound_duties(&mut self, subject: SubjectId, kind: Request, reply: &Reply, event: &Event<'_>) {
        if !self.state.subjects[subject].has_bonds {
            return;
        }
        let is_covered = |data_type: &str| self.file.taxonomy.is_in_scope(event, data_type);
        for id in Vec::from_iter(self.state.subjects[subject].held.iter().map(|(_, &id)| id)) {
            let datum = &mut self.state.data[id];
            let Some(erasures) = &mut datum.erasures else { continue };
            let is_closed = |duty: &mut BoundDuty| {
                duty.kind == kind && (is_covered(&datum.data_type) || duty.types.iter().all(|it| is_covered(it)))
            };
            for duty in Vec::from_iter(erasures.bound.extract_if(.., is_closed)) {
                let Some(policy) = duty.policy else { continue };
                let clock = Clock { bound_by: &duty.types, ..Clock::of_datum(&self.file, &self.state, id) };
                let flag = erasure_deadline::closed(&clock, kind, Duty { opened: duty.opened, policy }, reply);
                self.findings.add(clock.anchor(duty.opened), flag);
            }
        }
    }
}
