//! Removing copies, and all that follows: duties met, recipients to tell, a holding at its end.

use probity_model::policy::Orders;
use probity_model::{Assumption, Event, Field, Mark, PolicyId};
use smallvec::SmallVec;

use super::core::Core;
use crate::coverage::Occasion;
use crate::effect::EffectKind;
use crate::findings::Anchor;
use crate::rules::deadline::Clock;
use crate::rules::{self, delete_order, erasure_deadline, near_miss};
use crate::state::{CopyId, DatumId, Duty, Erased, OrderDuty, Origin, Request, Run, Target, Term};

impl Core {
    pub(super) fn delete(&mut self, event: &Event<'_>) {
        let has_removed = if event.has(Field::Ref) { self.delete_ref(event) } else { self.delete_covered(event) };
        if has_removed {
            return;
        }
        if !event.has(Field::Ref)
            && let Some(flag) = near_miss::check_deletion(event, &self.state, &self.file.taxonomy)
        {
            self.findings.add(Anchor::whole_event(event), Some(flag));
        }
        if self.is_partial {
            self.doubt_past_erasures(event);
        }
    }

    fn delete_ref(&mut self, event: &Event<'_>) -> bool {
        let Some(Target { datum, copy: Some(copy), .. }) = self.state.target(event) else { return false };
        self.remove_and_settle(datum, &[copy], event);
        true
    }

    fn delete_covered(&mut self, event: &Event<'_>) -> bool {
        let Some(subject) = self.state.find_subject(event.required(Field::Subject)) else { return false };
        if event.has(Field::Place) {
            self.state.index_by_place(subject);
        }
        let mut has_removed = false;
        for id in self.state.data_to_delete(subject, event, &self.file.taxonomy) {
            let mut copies: SmallVec<[CopyId; 4]> = self.state.data[id].copies_at(event.get(Field::Place)).collect();
            copies.sort_by_key(|&copy| self.state.copies[copy].made);
            has_removed |= !copies.is_empty();
            self.remove_and_settle(id, &copies, event);
        }
        has_removed
    }

    /// Removes the copy that a new one of the datum `written` has replaced.
    #[inline]
    pub(super) fn remove_overwritten(&mut self, copy: Option<CopyId>, written: DatumId, event: &Event<'_>) {
        let Some(copy) = copy else { return };
        let datum = self.state.datum_of(copy);
        if datum != written {
            self.assumptions.note(Assumption::ReusedRefs, event.mark, || event.fingerprint());
        }
        self.remove_and_settle(datum, &[copy], event);
    }

    /// Removes `copies`, all of one datum, and then draws the consequences for that datum.
    pub(super) fn remove_and_settle(&mut self, id: DatumId, copies: &[CopyId], event: &Event<'_>) {
        let mut newest_departing: Option<(Mark, Option<PolicyId>)> = None;
        for &copy in copies {
            let ended = self.state.detach_copy(copy, event.mark);
            self.note_effect(id, |state| EffectKind::CopyRemoved(state.copies[copy].location()));
            if let Some(collection) = ended {
                let clock = Clock::of_datum(&self.file, &self.state, id);
                rules::on_collection_end(&clock, &collection, &self.state.copies[copy], event, &mut self.findings);
                newest_departing = newest_departing.max(Some((collection.origin.mark, collection.policy)));
            }
        }
        let mut erasure = None;
        if self.state.data[id].erasures.is_some() {
            erasure = self.meet_purges(id, copies.last().copied(), event.mark);
            self.meet_return(id, copies.last().copied(), event.mark);
        }
        for &copy in copies {
            self.state.copies.discard(copy);
        }
        let is_gone = self.state.data[id].newest.is_none();
        if erasure.is_some() && !is_gone {
            self.state.has_exceptions.set(self.state.data[id].subject, true);
        }
        match (erasure, newest_departing) {
            (Some(oldest), _) => self.part_with_recipients(id, oldest.policy, true, event),
            (None, Some((_, policy))) if is_gone => self.part_with_recipients(id, policy, false, event),
            _ => {}
        }
        if is_gone {
            self.end_holding(id, newest_departing.and_then(|(_, policy)| policy), event);
        }
    }

    /// Closes the erasure and unregister duties that are now met. Returns the oldest run of such erasures.
    fn meet_purges(&mut self, id: DatumId, last_removed: Option<CopyId>, now: Mark) -> Option<Run> {
        let datum = &mut self.state.data[id];
        let (erasures, requests) = (datum.erasures.as_mut()?, self.state.subjects[datum.subject].requests.as_mut()?);
        let (data_type, mut met, mut erased) = (Term::new(&self.file, &datum.data_type), Vec::new(), Vec::new());
        for purge in &mut erasures.purges {
            let log = requests.of_mut(purge.kind);
            while let Some(run) = purge.pop_met(log, data_type) {
                if run.until.is_none() {
                    log.end_run(&datum.data_type, now.next(), &mut self.state.names);
                }
                let last = log.last_of(data_type, run).filter(|_| purge.kind == Request::Erasure);
                erased.extend(last.map(|last| Erased { requested: last.mark, met: now, policy: run.policy }));
                met.push((purge.kind, run));
            }
        }
        erased.sort_by_key(|erased| erased.requested);
        for erased in erased {
            erasures.note_erased(erased);
        }
        let clock = Clock::of_datum(&self.file, &self.state, id);
        let last_removed = last_removed.map(|copy| &self.state.copies[copy]);
        for &(kind, run) in &met {
            let duties = clock.duties_that_may_be_late(kind, run, now.time);
            self.findings.add_for_each(clock.identity(), duties, |duty| {
                erasure_deadline::met(&clock, kind, duty, last_removed, now)
            });
        }
        let erasures = met.into_iter().filter(|&(kind, _)| kind == Request::Erasure);
        let oldest = erasures.map(|(_, run)| run).min_by_key(|run| run.from)?;
        self.note_effect(id, |_| EffectKind::ErasureMet);
        Some(oldest)
    }

    /// Forgets a datum's recipients, first checking that each was told to delete.
    fn part_with_recipients(&mut self, id: DatumId, policy: Option<PolicyId>, is_erasure: bool, event: &Event<'_>) {
        let recipients = std::mem::take(&mut self.state.data[id].recipients);
        let Some(policy) = policy.filter(|&policy| is_erasure || self.file[policy].delete.orders() == Orders::Always)
        else {
            return;
        };
        let datum = &self.state.data[id];
        for (recipient, &forwarded) in recipients.iter() {
            self.coverage.note(Some(policy), Occasion::LeftRecipients);
            let subject = &mut self.state.subjects[datum.subject];
            if subject.order_since(recipient, Term::new(&self.file, &datum.data_type), forwarded).is_some() {
                continue;
            }
            let duty = OrderDuty { duty: Duty { opened: Origin::of(event), policy }, forwarded };
            if self.file[policy].delete.notify_within.is_some() {
                let names = &mut self.state.names;
                subject.details_mut().order_duties.entry(recipient, names).entry(&datum.data_type, names).push(duty);
            } else {
                let flag = delete_order::never_told(&self.file[policy], recipient, forwarded, is_erasure);
                self.findings.add(
                    Anchor::datum(duty.duty.opened, (&subject.name, &datum.data_type)),
                    Some(flag.under(Some(policy))),
                );
            }
        }
    }

    fn end_holding(&mut self, id: DatumId, policy: Option<PolicyId>, event: &Event<'_>) {
        let clock = Clock::of_datum(&self.file, &self.state, id);
        rules::on_holding_end(&clock, &self.state.data[id], policy, event, &mut self.findings);
        self.note_effect(id, |_| EffectKind::HoldingEnded(policy));
        self.state.remove_datum(id, event.mark);
    }
}
