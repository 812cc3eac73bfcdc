//! Events in which the controller handles data: collect, derive, copy, store, use, forward, update, review.

use probity_model::{Event, Field, Stage};

use super::core::Core;
use crate::coverage::Coverage;
use crate::effect::EffectKind;
use crate::findings::{Anchor, Findings, Flag};
use crate::rules::{self, Act, consent, storage_review, untracked_data};
use crate::state::{Found, Origin, Target};

impl Core {
    pub(super) fn collect(&mut self, event: &Event<'_>) {
        let identity @ (name, data_type) = (event.required(Field::Subject), event.required(Field::Type));
        let policy = self.file.of_collection(event);
        let (subject, origin) = (self.state.subject_or_new(name), Origin::of(event));
        let act = Act {
            subject_id: Some(subject),
            ..Act::new(event, Stage::Collect, identity, policy, &self.file, &self.state, self.is_partial)
        };
        judge(&act, &mut self.coverage, &mut self.findings);
        if event.get(Field::Origin) == Some(name) {
            self.come_back(subject, event);
        }
        let collection = self.state.add_collection(subject, data_type, origin, policy);
        let (datum, may_be_barred) =
            (self.state.collections[collection].datum, self.state.subjects[subject].bars.is_some());
        if self.effects.is_some() && self.state.collections[collection].is_only_one() {
            self.note_effect(datum, |_| EffectKind::HoldingBegan(policy));
        }
        if may_be_barred {
            self.bind_to_duties(collection, event);
        }
        if policy.is_some_and(|policy| self.file[policy].usage.consent.is_some()) {
            // The consents are in the processor's cache now, and will not be at the first use.
            consent::work_out_any_use(&self.state.subjects[subject], &self.state.data[datum], &self.file.taxonomy);
        }
        let replaced = self.state.add_copy(collection, event.get(Field::Ref), event.get(Field::Place), event.mark);
        self.remove_overwritten(replaced, datum, event);
        if may_be_barred {
            self.meet_return(datum, None, event.mark);
        }
    }

    /// Most events are uses. On its own, this is compiled with nothing of the other stages in it.
    #[inline(never)]
    pub(super) fn usage(&mut self, event: &Event<'_>) {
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
        let replaced = match target.copy.or_else(|| self.state.data[datum].at_place(None)?.refless) {
            Some(copy) => self.state.move_copy(copy, place, event.mark),
            None => self.state.add_copy(target.collection, None, Some(place), event.mark),
        };
        // Even with nothing replaced, a move into a kept place can meet an erasure.
        self.remove_and_settle(datum, replaced.as_slice(), event);
    }

    pub(super) fn forward(&mut self, event: &Event<'_>) {
        let stated_subject = event.get(Field::Subject).filter(|_| !event.has(Field::Ref));
        if let Some(name) = stated_subject.filter(|&name| event.all(Field::To).any(|to| to == name)) {
            if !event.has_failed() {
                self.answer_access(name, event);
            }
            if event.all(Field::To).all(|to| to == name) {
                return;
            }
        }
        let Some(target) = self.judge_handling(event, Stage::Forward) else { return };
        let id = target.datum;
        for to in event.all(Field::To) {
            let datum = &mut self.state.data[id];
            if self.state.subjects[datum.subject].name != to {
                datum.recipients.insert(to, &mut self.state.names, event.mark);
            } else if !event.has_failed() {
                self.answer_access_to_datum(id, event);
            }
        }
    }

    pub(super) fn review(&mut self, event: &Event<'_>) {
        let Some(target) = self.state.target(event) else { return self.report_untracked(event) };
        let datum = &mut self.state.data[target.datum];
        datum.reviews = storage_review::after_review(&self.file, datum, event.mark.time);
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
        let Some(Found { target, subject, identity, any_use_allowed }) = self.state.find(event) else {
            self.judge_untracked(event, stage);
            return None;
        };
        let act = Act {
            subject_id: Some(subject),
            datum_id: Some(target.datum),
            any_use_allowed,
            collection: Some(target.collection),
            ..Act::new(event, stage, identity, target.policy, &self.file, &self.state, self.is_partial)
        };
        judge(&act, &mut self.coverage, &mut self.findings);
        Some(target)
    }

    /// Data that is not held is still judged, under its type's default policy.
    #[cold]
    fn judge_untracked(&mut self, event: &Event<'_>, stage: Stage) {
        let Some(identity @ (name, data_type)) = event.get(Field::Subject).zip(event.get(Field::Type)) else {
            return self.report_untracked(event);
        };
        let untracked = self.untracked_flag(event);
        let policy = self.file.default_for(data_type);
        let act = Act {
            subject_id: self.state.find_subject(name),
            datum_id: self.state.find_datum(name, data_type),
            ..Act::new(event, stage, identity, policy, &self.file, &self.state, self.is_partial)
        };
        rules::report(&act, untracked, &mut self.findings);
        judge(&act, &mut self.coverage, &mut self.findings);
    }

    fn report_untracked(&mut self, event: &Event<'_>) {
        let flag = self.untracked_flag(event);
        let anchor =
            Anchor { origin: Origin::of(event), subject: event.get(Field::Subject), data_type: event.get(Field::Type) };
        let policy = anchor.data_type.and_then(|data_type| self.file.default_for(data_type));
        self.findings.add(anchor, Some(flag.under(policy).stating(event.get(Field::Reason))));
    }

    fn untracked_flag(&self, event: &Event<'_>) -> Flag {
        if let Some(copy) = event.get(Field::Ref).and_then(|address| self.state.find_ref(address)) {
            return untracked_data::other_datum(event, self.state.copies[copy].made);
        }
        untracked_data::not_held(event, &self.state.deletions, self.is_partial)
    }
}

#[inline(always)]
fn judge(act: &Act<'_>, coverage: &mut Coverage, findings: &mut Findings) {
    // A forward to the subject alone is an answer, which no term limits.
    if act.stage != Stage::Forward || act.parties().next().is_some() {
        coverage.note_act(act);
        rules::on_act(act, findings);
    }
}
