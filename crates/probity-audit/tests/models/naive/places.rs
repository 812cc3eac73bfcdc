//! Events on a whole place, with a real copy for each snapshot.

use super::history::{Collection, History, Original, Replica, Step};
use super::replay::is_deleted_by;
use crate::case::event::Kind;
use crate::case::name::{distinct, in_scope};

/// The copies that the event at `step` acts on.
pub fn covered<'a>(history: &History<'a>, step: Step) -> Vec<Replica<'a>> {
    let event = history.events[step];
    let place = event.from_place.or(event.place).unwrap();
    let there = history.copies_before(step).filter(|copy| copy.is_within(place));
    there.filter(|copy| in_scope(&event.types, copy.collection.datum.data_type)).cloned().collect()
}

impl<'a> History<'a> {
    pub(super) fn apply_to_place(&mut self, step: Step) {
        let (event, copies) = (self.events[step], covered(self, step));
        let mut collections = distinct(copies.iter().map(|copy| copy.collection.step));
        collections.sort_unstable();
        let mut restored = Vec::new();
        for collection in collections {
            let collection = self.collection(collection);
            let own = Vec::from_iter(copies.iter().filter(|copy| copy.collection.step == collection.step));
            match event.kind {
                Kind::Copy => restored.extend(self.copy_whole(step, &own).into_iter().map(|it| (collection, it))),
                Kind::Use | Kind::Forward => self.act(step, event.kind, collection, None),
                _ => self.remove(step, |copy| is_deleted_by(event, copy)),
            }
        }
        self.restore(step, &restored);
    }

    /// Takes a snapshot of these copies of one collection, or else gives the originals to restore.
    fn copy_whole(&mut self, step: Step, copies: &[&Replica<'a>]) -> Vec<Original> {
        let (collection, place) = (copies[0].collection, self.events[step].place);
        let mut originals = Vec::from_iter(copies.iter().flat_map(|copy| copy.originals.clone()));
        let is_home = |it: &Original| place == Some(it.from_place) || place == Some(it.place);
        if originals.iter().any(is_home) {
            return originals.into_iter().filter(is_home).collect();
        }
        if !self.live_copies().any(|copy| copy.collection.step == collection.step && copy.place == place) {
            let from_place = self.events[step].from_place.unwrap();
            for &&Replica { reference, place, made, .. } in copies.iter().filter(|copy| !copy.is_snapshot()) {
                originals.push(Original { reference, place: place.unwrap(), from_place, made });
            }
            self.act(step, Kind::Copy, collection, place);
            self.copies.push(Replica { collection, reference: None, place, made: step, gone: None, originals });
        }
        Vec::new()
    }

    fn restore(&mut self, step: Step, all: &[(Collection<'a>, Original)]) {
        let slot = |(collection, original): &(Collection, Original)| {
            original.reference.ok_or((collection.datum, original.place))
        };
        let mut missing = Vec::new();
        for wanted in distinct(all.iter().map(slot)) {
            let rivals = all.iter().filter(|it| slot(it) == wanted);
            let &(collection, original) = rivals.max_by_key(|(collection, it)| (collection.step, it.made)).unwrap();
            let is_there = self.live_copies().any(|copy| {
                copy.collection.step == collection.step
                    && !copy.is_snapshot()
                    && copy.place == Some(original.place)
                    && (original.reference.is_none() || copy.reference == original.reference)
            });
            if !is_there {
                missing.push((collection, original));
            }
        }
        for (collection, Original { reference, place, .. }) in missing {
            self.act(step, Kind::Copy, collection, Some(place));
            self.put(step, collection, reference, Some(place));
        }
    }
}
