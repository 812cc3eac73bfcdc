//! `present`: one row of an inventory, set against what the log has shown.

use probity_model::name::covers;
use probity_model::{Event, Field, Stage, Time};

use super::core::Core;
use crate::rules::{still_present, untracked_data};
use crate::state::{Adoption, CollectionId, CopyId, Pointer};

impl Core {
    pub(super) fn present(&mut self, event: &Event<'_>) {
        let Some(pointer) = Pointer::of(event) else { return };
        let (checkpoint, since) = (self.findings.checkpoint(), self.read_time(event, Field::Since));
        let since = since.map(|since| since.min(event.mark.time));
        let seen = self.match_row(pointer, since, event);
        for collection in seen {
            self.date(collection, since, event);
        }
        self.findings.keep_gravest(checkpoint);
    }

    /// Gives the row its effect, and returns the collections that it is a sighting of.
    fn match_row(&mut self, pointer: Pointer<'_>, since: Option<Time>, event: &Event<'_>) -> Vec<CollectionId> {
        let state = &self.state;
        let id = state.find_datum(pointer.subject, pointer.data_type);
        if let (Some(id), None, None) = (id, pointer.address, pointer.place) {
            return state.collections_of(id).collect();
        }
        let datum = id.map(|id| &state.data[id]);
        let mut held: Vec<_> = datum
            .zip(pointer.place)
            .into_iter()
            .flat_map(|(datum, place)| state.snapshots_under(datum, place))
            .collect();
        if let Some(datum) = datum.filter(|_| pointer.address.is_none()) {
            held.extend(datum.copies_at(pointer.place).map(|copy| state.copies[copy].collection));
        }
        if !held.is_empty() {
            return held;
        }
        if let Some(copy) = state.target(event).filter(|_| pointer.address.is_some()).and_then(|target| target.copy) {
            return vec![self.see_at(copy, pointer.place, event)];
        }
        let deleted = self.last_deletion(pointer);
        let rival = pointer.address.and_then(|address| state.find_ref(address));
        // A copy that was written since the deletion is a likelier match than one that outlived it.
        let vague =
            self.vaguer_copy(pointer, true).filter(|&copy| rival.is_none() && Some(state.copies[copy].made) > deleted);
        if let Some(copy) = vague {
            return vec![self.complete(copy, pointer, event)];
        }
        if let Some(deleted) = deleted {
            if self.state.past.as_mut().is_some_and(|past| past.note_still_present(pointer, event.mark)) {
                self.report_on_stated(event, still_present::flag(pointer, deleted));
            }
        } else if let Some(rival) = rival {
            self.report_on_stated(event, untracked_data::other_datum(event, state.copies[rival].made));
        } else {
            if !self.is_preexisting {
                self.report_on_stated(event, untracked_data::never_shown(pointer, self.is_partial));
            }
            self.adopt(pointer, since, event);
        }
        Vec::new()
    }

    /// A copy that is seen at a place which does not cover its own is judged and moved as by a `store`.
    pub(super) fn see_at(&mut self, copy: CopyId, place: Option<&str>, event: &Event<'_>) -> CollectionId {
        let (collection, own) = (self.state.copies[copy].collection, self.state.copies[copy].place.as_deref());
        if let Some(place) = place.filter(|place| !own.is_some_and(|own| covers(place, own))) {
            self.judge_collection(event, Stage::Store, collection, Some(place));
            self.move_and_settle(copy, place, event);
        }
        collection
    }

    /// Gives an adopted collection its age, if that is not known, and with it each bond that it has made.
    fn date(&mut self, id: CollectionId, since: Option<Time>, event: &Event<'_>) {
        let collection = &mut self.state.collections[id];
        let Some(since) = since.filter(|_| collection.is_undated()) else { return };
        // The log has shown that it was there by then.
        let (adopted, since) = (collection.origin.mark, since.min(collection.origin.mark.time));
        collection.details_mut().adoption = Some(Adoption::Dated { since, by: event.mark });
        let subject = &self.state.subjects[self.state.data[collection.datum].subject];
        if !subject.has_bonds && !self.needs.replacements {
            return;
        }
        let others: Vec<_> = subject.held.iter().flat_map(|(_, &datum)| self.state.collections_of(datum)).collect();
        for other in others {
            self.state.collections[other].learn_age_of(adopted, since, event.mark);
        }
    }

    /// The value of `since` or `until`. The reader has doubted one that is no time.
    #[inline(always)]
    pub(super) fn read_time(&mut self, event: &Event<'_>, field: Field) -> Option<Time> {
        let reading = self.file.calendar.read(event.get(field)?).ok()?;
        if let Some(assumption) = reading.assumption.filter(|&it| !event.assumptions().any(|noted| noted == it)) {
            self.assumptions.note(assumption, event.mark, || event.fingerprint());
        }
        Some(reading.time)
    }
}
