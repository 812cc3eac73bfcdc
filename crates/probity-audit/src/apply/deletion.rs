//! Removing copies, and all that follows: duties met, recipients to tell, a holding at its end.

use probity_model::policy::Orders;
use probity_model::{Assumption, Event, Field, Mark, PolicyId};
use smallvec::SmallVec;

use super::core::{Core, note_unknown_age};
use crate::coverage::Occasion;
use crate::effect::EffectKind;
use crate::findings::Anchor;
use crate::rules::deadline::Clock;
use crate::rules::{self, delete_actor, delete_order, erasure_deadline, near_miss};
use crate::state::{CopyId, DatumId, Duty, Erased, OrderDuty, Origin, Request, Run, Target, Term};

impl Core {
    pub(super) fn delete(&mut self, event: &Event<'_>) {
        let has_removed = if event.has(Field::Ref) { self.delete_ref(event) } else { self.delete_covered(event) };
        // What a delete by ref has removed shows all that it would have.
        if let Some(past) = self.state.past.as_mut().filter(|_| !(has_removed && event.has(Field::Ref))) {
            past.note_delete(event, &mut self.state.names);
        }
        if has_removed {
            return;
        }
        if !event.has(Field::Ref)
            && let Some(flag) = near_miss::check_deletion(event, &self.state, &self.file.taxonomy)
        {
            self.findings.add(Anchor::whole_event(event), Some(flag));
        }
        if self.is_partial && !self.is_preexisting {
            self.doubt_past_erasures(event);
        }
    }

    fn delete_ref(&mut self, event: &Event<'_>) -> bool {
        let Some(Target { datum, copy: Some(copy), .. }) = self.state.target(event) else { return false };
        if self.needs.deleters {
            self.judge_deleter(datum, &[copy], event);
        }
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
            has_removed |= self.delete_copies(id, event);
        }
        has_removed
    }

    /// Removes a datum's copies under the event's place, or with none, all but its snapshots. Returns whether it had any.
    pub(super) fn delete_copies(&mut self, id: DatumId, event: &Event<'_>) -> bool {
        let place = event.get(Field::Place);
        let mut copies: SmallVec<[CopyId; 4]> = self.state.data[id].copies_at(place).collect();
        if let Some(place) = place {
            copies.extend(self.state.take_out_snapshots(id, place));
        }
        copies.sort_by_key(|&copy| self.state.copies[copy].made);
        if self.needs.deleters {
            self.judge_deleter(id, &copies, event);
        }
        self.remove_and_settle(id, &copies, event);
        !copies.is_empty()
    }

    /// One finding for the datum, if the event's `by` may not delete some of `copies`.
    fn judge_deleter(&mut self, id: DatumId, copies: &[CopyId], event: &Event<'_>) {
        let mut flag = None;
        for policy in
            copies.iter().filter_map(|&copy| self.state.collections[self.state.copies[copy].collection].policy)
        {
            self.coverage.note(Some(policy), Occasion::Deleted);
            flag = flag.or_else(|| Some(delete_actor::check(&self.file[policy], event)?.under(Some(policy))));
        }
        self.findings.add(Anchor::datum(Origin::of(event), self.state.identity(id)), flag);
    }

    /// Removes the copy that a new one of the datum `written` has replaced.
    #[inline]
    pub(super) fn remove_overwritten(&mut self, copy: Option<CopyId>, written: DatumId, event: &Event<'_>) {
        let Some(copy) = copy else { return };
        self.note_reuse(copy, written, event);
        self.remove_and_settle(self.state.datum_of(copy), &[copy], event);
    }

    #[inline]
    pub(super) fn note_reuse(&mut self, overwritten: CopyId, written: DatumId, event: &Event<'_>) {
        if self.state.datum_of(overwritten) != written {
            self.assumptions.note(Assumption::ReusedRefs, event.mark, || event.fingerprint());
        }
    }

    /// Removes `copies`, all of one datum, and then draws the consequences for that datum.
    pub(super) fn remove_and_settle(&mut self, id: DatumId, copies: &[CopyId], event: &Event<'_>) {
        let mut newest_departing: Option<(Mark, Option<PolicyId>)> = None;
        for &copy in copies {
            let ended = self.state.detach_copy(copy, event.mark);
            self.note_effect(id, |state| EffectKind::CopyRemoved(state.copies[copy].location()));
            if let Some(collection) = ended {
                let clock = Clock::of_datum(&self.file, &self.state, id);
                rules::on_collection_end(&clock, self.state.copies[copy].view(&collection), event, &mut self.findings);
                note_unknown_age(&self.file, &collection, &mut self.assumptions);
                newest_departing = newest_departing.max(Some((collection.origin.mark, collection.policy)));
            }
        }
        let mut erasure = None;
        if self.state.data[id].erasures.is_some() {
            let last = copies.last().copied();
            let own = self.meet_purges(id, last, event.mark).map(|run| (run.from, run.policy));
            erasure = own.into_iter().chain(self.meet_bound_duties(id, last, event.mark)).min();
            self.meet_return(id, last, event.mark);
        }
        for &copy in copies {
            self.state.copies.discard(copy);
        }
        let is_gone = self.state.data[id].newest.is_none();
        if erasure.is_some() && !is_gone {
            self.state.has_exceptions.set(self.state.data[id].subject, true);
        }
        match (erasure, newest_departing) {
            (Some((_, policy)), _) => self.part_with_recipients(id, policy, true, event),
            (None, Some((_, policy))) if is_gone => self.part_with_recipients(id, policy, false, event),
            _ => {}
        }
        if is_gone {
            self.end_holding(id, newest_departing.and_then(|(_, policy)| policy), event);
        }
    }

    /// Closes the runs of duties to delete that are now met. Returns the oldest run of such erasures.
    #[inline(never)]
    fn meet_purges(&mut self, id: DatumId, last_removed: Option<CopyId>, now: Mark) -> Option<Run> {
        let datum = &mut self.state.data[id];
        let person = &mut self.state.subjects[datum.subject];
        let (erasures, requests) = (datum.erasures.as_mut()?, person.requests.as_mut()?);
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
        if let Some((last, bars)) = erased.last().zip(person.bars.as_mut()) {
            bars.note_erased(&datum.data_type, last.requested, &self.file.taxonomy);
        }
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
        met.retain(|&(kind, _)| kind == Request::Erasure);
        for &(_, run) in &met {
            self.open_keep_duties(id, Run { until: run.until.or(Some(now.next())), ..run });
        }
        let oldest = met.into_iter().map(|(_, run)| run).min_by_key(|run| run.from)?;
        self.note_effect(id, |_| EffectKind::ErasureMet);
        Some(oldest)
    }

    /// For erasures that have been met: opens the duties to delete what they kept, if the policy limits how long.
    pub(super) fn open_keep_duties(&mut self, id: DatumId, run: Run) {
        let (kind, datum) = (Request::KeptCopies, &self.state.data[id]);
        let is_limited = run.policy.is_some_and(|policy| self.file[policy].delete.keep.lasts.is_some());
        // An erasure that adopted data has opened again is met twice.
        if !is_limited || datum.newest.is_none() || datum.erasures.as_ref().is_some_and(|it| it.is_open(kind, run.from))
        {
            return;
        }
        self.state.open_purge(id, kind, run, &self.file);
        let datum = &mut self.state.data[id];
        let Some((erasures, requests)) =
            datum.erasures.as_mut().zip(self.state.subjects[datum.subject].requests.as_ref())
        else {
            return;
        };
        // Those that kept nothing have no such duty.
        for purge in erasures.purges.iter_mut().filter(|purge| purge.kind == kind) {
            while purge.pop_met(requests.of(kind), Term::new(&self.file, &datum.data_type)).is_some() {}
        }
        if erasures.is_open(kind, run.from) {
            self.findings.retract(run.from, kind.rule(), &datum.data_type);
        }
        self.coverage.note(run.policy, Occasion::KeptCopies);
    }

    /// Forgets a datum's recipients, first checking that each was told to delete.
    fn part_with_recipients(&mut self, id: DatumId, policy: Option<PolicyId>, is_erasure: bool, event: &Event<'_>) {
        let recipients = std::mem::take(&mut self.state.data[id].recipients);
        if !recipients.is_empty() {
            self.note_effect(id, |_| EffectKind::RecipientsForgotten);
        }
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
        if let Some(past) = &mut self.state.past {
            let datum = &self.state.data[id];
            past.note_holding_end(
                &self.state.subjects[datum.subject].name,
                Term::new(&self.file, &datum.data_type),
                event.mark,
            );
        }
        self.state.remove_datum(id, event.mark);
    }
}
