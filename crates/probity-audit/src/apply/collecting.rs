//! Events that bring a new collection: `collect`, and the result of a `derive`.

use probity_model::{Event, Field, Stage};

use super::core::Core;
use super::judging::{distinct_bonds, judge};
use crate::effect::EffectKind;
use crate::rules::{Act, consent, early_deletion};
use crate::state::{Bond, CollectionId, CopyId, Origin};

impl Core {
    #[inline(always)]
    pub(super) fn collect(&mut self, event: &Event<'_>, bonds: Vec<Bond>) {
        let (name, data_type) = (event.required(Field::Subject), event.required(Field::Type));
        let (policy, place) = (self.file.of_collection(event), event.get(Field::Place));
        let (subject, origin) = (self.state.subject_or_new(name), Origin::of(event));
        let act_on = |stage, data_type, policy| Act {
            subject_id: Some(subject),
            place,
            ..Act::new(event, stage, (name, data_type), policy, &self.file, &self.state, self.is_partial)
        };
        let own = act_on(Stage::Collect, data_type, policy);
        let rests_on_opt_out = judge(&own, &mut self.coverage, &mut self.findings);
        if place.is_some() && !bonds.is_empty() {
            for bond in distinct_bonds(&own, &bonds) {
                let act = Act { bond: Some(bond), ..act_on(Stage::Store, &bond.data_type, bond.policy) };
                judge(&act, &mut self.coverage, &mut self.findings);
            }
        }
        if rests_on_opt_out {
            self.note_opt_out(event, Some(subject));
        }
        if event.get(Field::Origin) == Some(name) {
            self.come_back(subject, event);
        }
        let collection = self.state.add_collection(subject, data_type, origin, policy);
        if !bonds.is_empty() {
            self.state.collections[collection].details_mut().bonds = bonds;
            self.state.subjects[subject].has_bonds = true;
        }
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
        let replaced = self.state.add_copy(collection, event.get(Field::Ref), place, event.mark);
        if let Some(replaced) = replaced.filter(|_| self.needs.replacements) {
            self.note_replacement(replaced, collection);
        }
        self.remove_overwritten(replaced, datum, event);
        if may_be_barred {
            self.meet_return(datum, None, event.mark);
        }
    }

    /// Updating a record is not deleting it early. At a ref it is the same record, and keeps its clock.
    fn note_replacement(&mut self, replaced: CopyId, new: CollectionId) {
        let (old, is_at_ref) = (self.state.copies[replaced].collection, self.state.copies[replaced].address.is_some());
        if self.state.collections[old].datum != self.state.collections[new].datum {
            return;
        }
        self.state.collections[old].details_mut().was_replaced = true;
        if is_at_ref {
            let clock = early_deletion::clock_of(&self.file, &self.state.collections[old]);
            self.state.collections[new].details_mut().inherited = Some(clock);
        }
    }
}
