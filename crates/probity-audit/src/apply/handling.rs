//! Events in which the controller handles one datum that it holds: copy, store, use, forward, update, review.

use probity_model::{Event, Field, Stage};

use super::core::Core;
use super::judging::judge;
use crate::effect::EffectKind;
use crate::findings::{Anchor, Flag};
use crate::rules::{self, Act, storage_review, untracked_data};
use crate::state::{CopyId, DatumId, Found, Origin, Target};

impl Core {
    /// Most events are uses. On its own, this is compiled with nothing of the other stages in it.
    #[inline(never)]
    pub(super) fn usage(&mut self, event: &Event<'_>) {
        if event.is_on_whole_place() {
            return self.handle_place(event);
        }
        self.judge_handling(event, Stage::Use);
    }

    pub(super) fn copy(&mut self, event: &Event<'_>) {
        if let Some(target) = self.judge_handling(event, Stage::Store) {
            let (address, place) = (event.get(Field::ToRef), event.get(Field::Place));
            let replaced = self.state.add_copy(target.collection, address, place, event.mark);
            self.remove_overwritten(replaced, target.datum, event);
        }
    }

    pub(super) fn store(&mut self, event: &Event<'_>) {
        let Some(target) = self.judge_handling(event, Stage::Store) else { return };
        let (datum, place) = (target.datum, event.required(Field::Place));
        match target.copy.or_else(|| self.state.data[datum].at_place(None)?.refless) {
            Some(copy) => self.move_and_settle(copy, place, event),
            None => {
                let replaced = self.state.add_copy(target.collection, None, Some(place), event.mark);
                self.remove_and_settle(datum, replaced.as_slice(), event);
            }
        }
    }

    pub(super) fn move_and_settle(&mut self, copy: CopyId, place: &str, event: &Event<'_>) {
        let datum = self.state.datum_of(copy);
        let replaced = self.state.move_copy(copy, place, event.mark);
        // Even with nothing replaced, a move into a kept place can meet an erasure.
        self.remove_and_settle(datum, replaced.as_slice(), event);
    }

    pub(super) fn forward(&mut self, event: &Event<'_>) {
        let stated_subject = event.get(Field::Subject).filter(|_| !event.has(Field::Ref));
        if let Some(name) = stated_subject.filter(|&name| event.all(Field::To).any(|to| to == name)) {
            if !event.has_failed() {
                self.close_access_requests(name, event);
            }
            if event.all(Field::To).all(|to| to == name) {
                return;
            }
        }
        if let Some(target) = self.judge_handling(event, Stage::Forward) {
            self.deliver(target.datum, event);
        }
    }

    /// Makes each third party of a `forward` a recipient, and answers the subject.
    pub(super) fn deliver(&mut self, id: DatumId, event: &Event<'_>) {
        for to in event.all(Field::To) {
            let datum = &mut self.state.data[id];
            if self.state.subjects[datum.subject].name != to {
                datum.recipients.insert(to, &mut self.state.names, event.mark);
                if self.effects.is_some() {
                    let recipient = self.state.names.intern(to);
                    self.note_effect(id, |_| EffectKind::RecipientAdded(recipient));
                }
            } else if !event.has_failed() {
                self.answer_access_to_datum(id, event);
            }
        }
    }

    pub(super) fn review(&mut self, event: &Event<'_>) {
        let Some(target) = self.state.target(event) else { return self.report_untracked(event) };
        let datum = &mut self.state.data[target.datum];
        datum.reviews = storage_review::after_review(&self.file, datum, event.mark.time);
        if datum.details().is_some_and(|details| details.adoption.is_some()) {
            datum.details_mut().was_reviewed = true;
        }
    }

    pub(super) fn update(&mut self, event: &Event<'_>) {
        let subject = self.state.find_subject(event.required(Field::Subject));
        if event.has(Field::Type) && !self.covers_held_data(subject, event) {
            self.report_untracked(event);
        }
    }

    /// Puts a use, forward, copy or store to its rules, and returns its target if that is held.
    #[inline(always)]
    fn judge_handling(&mut self, event: &Event<'_>, stage: Stage) -> Option<Target> {
        let Some(Found { target, subject, identity, any_use_allowed, is_bound }) = self.state.find(event) else {
            self.judge_untracked(event, stage);
            return None;
        };
        let place = destination(event, stage);
        if is_bound {
            let checkpoint = self.findings.checkpoint();
            self.judge_collection(event, stage, target.collection, place);
            self.findings.keep_gravest(checkpoint);
            return Some(target);
        }
        let act = Act {
            place,
            subject_id: Some(subject),
            datum_id: Some(target.datum),
            any_use_allowed,
            collection: Some(target.collection),
            ..Act::new(event, stage, identity, target.policy, &self.file, &self.state, self.is_partial)
        };
        if judge(&act, &mut self.coverage, &mut self.findings) {
            self.note_opt_out(event, Some(subject));
        }
        Some(target)
    }

    /// Data that is not held is still judged, under its type's default policy.
    #[cold]
    fn judge_untracked(&mut self, event: &Event<'_>, stage: Stage) {
        let Some(identity @ (name, data_type)) = event.get(Field::Subject).zip(event.get(Field::Type)) else {
            return self.report_untracked(event);
        };
        let untracked = self.untracked_flag(event);
        let policy = self.file.default_at(data_type, event.mark.time);
        let act = Act {
            place: destination(event, stage),
            subject_id: self.state.find_subject(name),
            datum_id: self.state.find_datum(name, data_type),
            ..Act::new(event, stage, identity, policy, &self.file, &self.state, self.is_partial)
        };
        rules::report(&act, untracked, &mut self.findings);
        if judge(&act, &mut self.coverage, &mut self.findings) {
            self.note_opt_out(event, None);
        }
    }

    fn report_untracked(&mut self, event: &Event<'_>) {
        self.report_on_stated(event, self.untracked_flag(event));
    }

    /// Reports a finding on the subject and type that an event states, under that type's default policy.
    pub(super) fn report_on_stated(&mut self, event: &Event<'_>, flag: Flag) {
        let anchor =
            Anchor { origin: Origin::of(event), subject: event.get(Field::Subject), data_type: event.get(Field::Type) };
        let policy = anchor.data_type.and_then(|data_type| self.file.default_at(data_type, event.mark.time));
        self.findings.add(anchor, Some(flag.under(policy).stating(event.get(Field::Reason))));
    }

    fn untracked_flag(&self, event: &Event<'_>) -> Flag {
        if let Some(copy) = event.target_ref().and_then(|address| self.state.find_ref(address)) {
            return untracked_data::other_datum(event, self.state.copies[copy].made);
        }
        untracked_data::not_held(event, &self.state.deletions, self.is_partial)
    }
}

/// Where an act puts the data. The `place` of a use or forward only says where it was.
#[inline(always)]
fn destination<'e>(event: &Event<'e>, stage: Stage) -> Option<&'e str> {
    if stage == Stage::Store { event.get(Field::Place) } else { None }
}
