//! What the log has shown and is no longer held. It tells a row that outlived its deletion from one that is
//! older than the log.

use super::location::Location;
use std::collections::BTreeMap;

use hashbrown::{HashMap, HashSet};
use probity_model::name::{EVERYTHING, ancestors};
use probity_model::policy::Taxonomy;
use probity_model::{Event, Field, Kind, Mark};
use serde::{Deserialize, Serialize};

use super::deletions::{Key, LatestDeletions};
use super::name_map::{NameMap, Term};
use super::names::Names;

/// What an event that names a subject and type points at: its ref, or else the datum's copies at its place, or
/// else the datum.
#[derive(Clone, Copy)]
pub struct Pointer<'a> {
    pub subject: &'a str,
    pub data_type: &'a str,
    pub address: Option<&'a str>,
    /// Where the copy is. The `place` of a `store` or `copy` says where it goes.
    pub place: Option<&'a str>,
}

impl<'a> Pointer<'a> {
    pub fn of(event: &Event<'a>) -> Option<Pointer<'a>> {
        let (subject, data_type) = event.get(Field::Subject).zip(event.get(Field::Type))?;
        let says_where = |&place: &&str| place != EVERYTHING && !matches!(event.kind, Kind::Store | Kind::Copy);
        Some(Pointer {
            subject,
            data_type,
            address: event.get(Field::Ref),
            place: event.get(Field::Place).filter(says_where),
        })
    }

    pub fn location(&self) -> Location {
        Location { address: self.address.map(Into::into), place: self.place.map(Into::into), is_snapshot: false }
    }

    fn key(&self) -> Key {
        let (address, place) = (self.address.unwrap_or_default(), self.place.filter(|_| self.address.is_none()));
        Key::of_parts(&[self.subject, self.data_type, address, place.unwrap_or_default()])
    }
}

/// It grows with the log. No name in an event is empty, so in a key an empty one stands for none.
#[derive(Default, Serialize, Deserialize)]
pub struct Past {
    /// By pointer, when a copy last left it.
    removals: LatestDeletions,
    /// The subjects and types below which a narrower type has been held.
    wider_types: HashSet<Key>,
    /// By what it named, the latest `delete` or `anonymize`, whether or not it removed anything.
    deletes: LatestDeletions,
    /// The subjects who have one of those with no ref. It spares most of the search.
    deleted_subjects: HashSet<Key>,
    /// The same for whole places, by place and type. The second of each pair spared the narrower types.
    place_deletes: NameMap<NameMap<[Option<Mark>; 2]>>,
    /// By subject, the latest `active`.
    activity: HashMap<Key, Mark>,
    /// By pointer, the latest `still-present` finding.
    reported: HashMap<Key, Mark>,
    /// The subject, type and place of those that are about a place.
    reported_places: BTreeMap<(String, String, String), Key>,
}

impl Past {
    /// Notes that a copy has left its ref and its place.
    pub fn note_removal(&mut self, copy: Pointer<'_>, removed: Mark) {
        if copy.address.is_some() {
            self.removals.insert(copy.key(), removed);
        }
        for place in copy.place.into_iter().flat_map(ancestors).take_while(|&place| place != EVERYTHING) {
            self.removals.insert(Pointer { address: None, place: Some(place), ..copy }.key(), removed);
        }
    }

    pub fn note_holding_end(&mut self, subject: &str, data_type: Term<'_>, ended: Mark) {
        self.removals.insert(Pointer { subject, data_type: data_type.name, address: None, place: None }.key(), ended);
        for wider in data_type.taxonomy.ancestors(data_type.name).skip(1).filter(|&wider| wider != EVERYTHING) {
            self.wider_types.insert(Key::of_parts(&[subject, wider]));
        }
    }

    pub fn had_narrower_type(&self, subject: &str, data_type: &str) -> bool {
        self.wider_types.contains(&Key::of_parts(&[subject, data_type]))
    }

    /// Notes what a `delete` or `anonymize` would remove.
    pub fn note_delete(&mut self, event: &Event<'_>, names: &mut Names) {
        let [subject, data_type, address, place] =
            [Field::Subject, Field::Type, Field::Ref, Field::Place].map(|field| event.get(field).unwrap_or_default());
        let (scope, is_exact) =
            (event.get(Field::Type).unwrap_or(EVERYTHING), event.has(Field::TypeMatch) && event.has(Field::Type));
        if event.has(Field::Ref) {
            self.deletes.insert(Key::of_parts(&[subject, data_type, address]), event.mark);
        } else if event.is_on_whole_place() {
            self.place_deletes.entry(place, names).entry(scope, names)[usize::from(is_exact)] = Some(event.mark);
        } else {
            self.deleted_subjects.insert(Key::of_parts(&[subject]));
            self.deletes.insert(delete_key(subject, (scope, is_exact), place), event.mark);
        }
    }

    /// The latest event that removed what `pointer` points at, or would have.
    pub fn last_deletion(&self, pointer: Pointer<'_>, taxonomy: &Taxonomy) -> Option<Mark> {
        let Pointer { subject, data_type, address, place } = pointer;
        let mut keys = Vec::new();
        if let Some(address) = address {
            for stated in [[subject, data_type], [subject, ""], ["", data_type], ["", ""]] {
                keys.push(Key::of_parts(&[stated[0], stated[1], address]));
            }
        }
        if self.deleted_subjects.contains(&Key::of_parts(&[subject])) {
            for scope in taxonomy.ancestors(data_type).map(|scope| (scope, false)).chain([(data_type, true)]) {
                keys.extend(
                    place.into_iter().flat_map(ancestors).chain([""]).map(|place| delete_key(subject, scope, place)),
                );
            }
        }
        let mut latest =
            keys.into_iter().filter_map(|key| self.deletes.get(key)).chain(self.removals.get(pointer.key())).max();
        for (_, by_type) in place.into_iter().flat_map(|place| self.place_deletes.covering(place)) {
            for (scope, &[wide, exact]) in by_type.covering_term(Term { name: data_type, taxonomy }) {
                latest = latest.max(wide).max(exact.filter(|_| scope.as_str() == data_type));
            }
        }
        latest
    }

    pub fn note_active(&mut self, subject: &str, mark: Mark) {
        self.activity.insert(Key::of_parts(&[subject]), mark);
    }

    pub fn last_active(&self, subject: &str) -> Option<Mark> {
        self.activity.get(&Key::of_parts(&[subject])).copied()
    }

    /// Notes a `still-present` finding. False if there has been one since `pointer` was last held.
    pub fn note_still_present(&mut self, pointer: Pointer<'_>, now: Mark) -> bool {
        let key = pointer.key();
        if self.reported.get(&key).copied() > self.removals.get(key) {
            return false;
        }
        self.reported.insert(key, now);
        if let (None, Some(place)) = (pointer.address, pointer.place) {
            self.reported_places.insert((pointer.subject.into(), pointer.data_type.into(), place.into()), key);
        }
        true
    }

    /// Forgets the `still-present` findings on each subject, type and place that `is_held` again.
    /// Snapshots go a cohort at a time, which leaves no removal to show that.
    pub fn forget_reports(&mut self, is_held: impl Fn(&str, &str, &str) -> bool) {
        for (_, key) in
            self.reported_places.extract_if(.., |(subject, data_type, place), _| is_held(subject, data_type, place))
        {
            self.reported.remove(&key);
        }
    }
}

fn delete_key(subject: &str, (scope, is_exact): (&str, bool), place: &str) -> Key {
    Key::of_parts(&[subject, scope, if is_exact { "exact" } else { "" }, place])
}
