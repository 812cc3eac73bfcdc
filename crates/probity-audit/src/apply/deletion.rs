//! Removing copies, and all that follows: duties met, recipients to tell, a holding at its end.

use probity_model::policy::{Cause, Orders};
use probity_model::{Event, Field, Mark, PolicyId, Rule};
use smallvec::SmallVec;

use crate::Audit;
use crate::audit::{Change, Effect};
use crate::checklist::Occasion;
use crate::findings::Anchor;
use crate::obligations::Firing;
use crate::rules::deadline::Clock;
use crate::rules::{delete_order, erasure_deadline, legal_hold, retention, storage_review};
use crate::state::{CopyId, DatumId, Duty, Erased, OrderDuty, Origin, State};

impl Audit {
    pub(super) fn delete(&mut self, event: &Event<'_>) {
        if event.has(Field::Ref) {
            return self.remove_copy(self.state.target(event).and_then(|target| target.copy), event);
        }
        let name = event.required(Field::Subject);
        let Some(subject) = self.state.find_subject(name) else { return };
        let covered = match event.get(Field::Type).filter(|_| event.has(Field::TypeMatch)) {
            Some(exact) => self.state.find_datum(name, exact).into_iter().collect(),
            None => self.state.covered_data(subject, self.file.taxonomy.scope(event, Field::Type)),
        };
        for id in covered {
            let datum = &self.state.data[id];
            let mut copies: SmallVec<[CopyId; 4]> = match event.get(Field::Place) {
                Some(place) => datum.placed.covered_by(place).flat_map(|(_, shelf)| &shelf.copies).copied().collect(),
                None => datum.copies().collect(),
            };
            copies.sort_by_key(|&copy| self.state.copies[copy].made);
            self.remove_and_settle(id, &copies, event);
        }
    }

    pub(super) fn remove_copy(&mut self, copy: Option<CopyId>, event: &Event<'_>) {
        if let Some(copy) = copy {
            self.remove_and_settle(self.state.datum_of(copy), &[copy], event);
        }
    }

    /// Removes `copies`, all of one datum, and then draws the consequences for that datum.
    pub(super) fn remove_and_settle(&mut self, id: DatumId, copies: &[CopyId], event: &Event<'_>) {
        let mut newest_departing: Option<(Mark, Option<PolicyId>)> = None;
        for &copy in copies {
            let ended = self.state.detach_copy(copy, event.mark);
            self.note_effect(id, |state| Change::Removed(state.copies[copy].describe()));
            if let Some(collection) = ended {
                let clock = Clock::of_datum(&self.file, &self.state, id);
                let flag = retention::ended(&clock, &collection, &self.state.copies[copy], event.mark);
                self.findings.add(clock.anchor(collection.origin), flag);
                newest_departing = newest_departing.max(Some((collection.origin.mark, collection.policy)));
            }
        }
        let erasure = self.meet_purges(id, copies.last().copied(), event.mark);
        copies.iter().for_each(|&copy| self.state.copies.discard(copy));
        let is_gone = self.state.data[id].newest.is_none();
        if erasure.is_some() && !is_gone {
            self.state.unusual.set(self.state.data[id].subject, true);
        }
        match (erasure, newest_departing) {
            (Some(erased), _) => self.part_with_recipients(id, erased.policy, true, event),
            (None, Some((_, policy))) if is_gone => self.part_with_recipients(id, policy, false, event),
            _ => {}
        }
        if is_gone {
            self.end_holding(id, newest_departing.and_then(|(_, policy)| policy), event);
        }
    }

    /// Closes the erasure and unregister duties that are now met. Returns the oldest such erasure.
    fn meet_purges(&mut self, id: DatumId, last_removed: Option<CopyId>, now: Mark) -> Option<Erased> {
        let mut met = Vec::new();
        for purge in &mut self.state.data[id].purges {
            while let Some(opened) = purge.pop_met() {
                met.push((opened, purge.rule, purge.policy));
            }
        }
        met.sort_by_key(|(opened, ..)| opened.mark);
        let mut oldest = None;
        for (opened, rule, policy) in met {
            if let Some(policy) = policy {
                let clock = Clock::of_datum(&self.file, &self.state, id);
                let last_removed = last_removed.map(|copy| &self.state.copies[copy]);
                let flag = erasure_deadline::met(&clock, rule, Duty { opened, policy }, last_removed, now);
                self.findings.add(clock.anchor(opened), flag);
            }
            if rule == Rule::ErasureDeadline {
                let erased = Erased { requested: opened.mark, met: now, policy };
                self.state.data[id].note_erased(erased);
                oldest.get_or_insert(erased);
            }
        }
        oldest.inspect(|_| self.note_effect(id, |_| Change::ErasureMet))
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
            self.exercise.note(Some(policy), Occasion::LeftRecipients);
            let subject = &mut self.state.subjects[datum.subject];
            if subject.order_since(recipient, &datum.data_type, forwarded).is_some() {
                continue;
            }
            let duty = OrderDuty { duty: Duty { opened: Origin::of(event), policy }, forwarded };
            if self.file[policy].delete.notify_within.is_some() {
                let names = &mut self.state.names;
                subject.file_mut().order_duties.entry(recipient, names).entry(&datum.data_type, names).push(duty);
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
        let (datum, clock) = (&self.state.data[id], Clock::of_datum(&self.file, &self.state, id));
        if let Some(flag) = legal_hold::check(clock.subject, clock.data_type, event.mark.time) {
            self.findings.add(clock.anchor(Origin::of(event)), Some(flag.under(policy)));
        }
        self.findings.add(clock.anchor(datum.began), storage_review::missed(&self.file, datum, event.mark.time));
        if let Some(ledger) = &mut self.ledger {
            ledger.record_holding(&clock.subject.name, datum, Some(event.mark));
            ledger.fire(&self.file, policy, self.state.identity(id), Firing::at(event, Cause::Delete));
        }
        self.note_effect(id, |_| Change::LastCopyGone);
        self.state.remove_datum(id, event.mark);
    }

    #[inline]
    fn note_effect(&mut self, id: DatumId, change: impl FnOnce(&State) -> Change) {
        if let Some(effects) = &mut self.effects {
            let (subject, data_type) = self.state.identity(id);
            effects.push(Effect {
                subject: subject.to_owned(),
                data_type: data_type.to_owned(),
                change: change(&self.state),
            });
        }
    }
}
