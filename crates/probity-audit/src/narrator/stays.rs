//! When each copy came and went, found by looking at the audit's state on both sides of an event.

use std::collections::BTreeMap;

use probity_model::story::{Ending, Stay};
use probity_model::{Event, Field, Kind, Mark};

use super::whereabouts::first_limit;
use crate::Audit;
use crate::rules::deadline::Clock;
use crate::state::CopyId;

/// Keyed by the event that began each, since an event makes or moves at most one copy.
pub type Snapshot = BTreeMap<Mark, Stay>;

#[derive(Default)]
pub struct Stays(Snapshot);

impl Stays {
    pub fn follow(&mut self, event: &Event<'_>, before: Snapshot, after: Snapshot) {
        for (began, stay) in before.into_iter().filter(|(began, _)| !after.contains_key(began)) {
            let ending = match event.kind {
                Kind::Delete => Ending::Deleted,
                Kind::Anonymize => Ending::Anonymised,
                Kind::Store if stay.address.is_some() || stay.place.is_none() => Ending::Moved,
                _ => Ending::Overwritten,
            };
            self.0.insert(began, Stay { ended: Some((event.mark, ending)), ..stay });
        }
    }

    pub fn finish(mut self, audit: &Audit, subject: &str) -> Vec<Stay> {
        let state = &audit.state;
        let held = state.find_subject(subject).into_iter().flat_map(|id| state.subjects[id].held.iter());
        self.0.extend(held.flat_map(|(_, &datum)| state.data[datum].copies()).map(|copy| stay(audit, copy)));
        self.0.into_values().collect()
    }
}

/// The subject's copies that `event` could remove or move.
pub fn at_stake(audit: &Audit, event: &Event<'_>, subject: &str) -> Snapshot {
    let (state, place) = (&audit.state, event.get(Field::Place));
    let mut copies = Vec::new();
    match event.kind {
        Kind::Copy => copies.extend(state.find_ref(event.required(Field::ToRef))),
        Kind::Collect | Kind::Derive | Kind::Store | Kind::Delete | Kind::Anonymize if event.has(Field::Ref) => {
            copies.extend(state.find_ref(event.required(Field::Ref)));
        }
        Kind::Collect | Kind::Derive | Kind::Store => {
            let datum = state.find_datum(subject, event.required(Field::Type)).map(|id| &state.data[id]);
            copies.extend([place, None].into_iter().filter_map(|place| datum?.shelf(place)?.refless));
        }
        Kind::Delete | Kind::Anonymize => {
            let covered = |id| state.data_to_delete(id, event, &audit.file.taxonomy);
            for datum in state.find_subject(subject).into_iter().flat_map(covered) {
                copies.extend(state.data[datum].copies_at(place));
            }
        }
        _ => {}
    }
    let is_theirs = |&copy: &CopyId| state.identity(state.datum_of(copy)).0 == subject;
    copies.into_iter().filter(is_theirs).map(|copy| stay(audit, copy)).collect()
}

fn stay(audit: &Audit, id: CopyId) -> (Mark, Stay) {
    let (state, copy) = (&audit.state, &audit.state.copies[id]);
    let collection = &state.collections[copy.collection];
    let clock = Clock::of_datum(&audit.file, state, collection.datum);
    let stay = Stay {
        data_type: clock.data_type.to_owned(),
        address: copy.address.as_deref().map(str::to_owned),
        place: copy.place.as_deref().map(str::to_owned),
        began: copy.made,
        ended: None,
        until: first_limit(&clock, &state.data[collection.datum], collection, copy.place.as_deref()),
    };
    (copy.made, stay)
}
