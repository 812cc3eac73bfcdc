//! How collections and copies come, move and go.

use super::past::Pointer;
use probity_model::name::Digest;
use probity_model::{Event, Mark, PolicyFile, PolicyId};

use super::collection::Collection;
use super::datum::{CopiesAtPlace, Datum, HeldCopy, Reviews};
use super::deletions::Key;
use super::erasures::{Erasures, kept_under};
use super::name_map::NameMap;
use super::origin::Origin;
use super::requests::{Request, Run};
use super::{CollectionId, CopyId, DatumId, State, SubjectId};

impl State {
    /// Starts a collection. The caller gives it its first copy.
    #[inline(always)]
    pub fn add_collection(
        &mut self,
        subject: SubjectId,
        data_type: &str,
        origin: Origin,
        policy: Option<PolicyId>,
    ) -> CollectionId {
        let datum = self.subjects[subject].held.get(data_type).copied().unwrap_or_else(|| {
            let datum = self.data.insert(Datum {
                subject,
                data_type: self.names.intern(data_type),
                any_use_allowed: false.into(),
                began: origin,
                first_policy: policy,
                newest: None,
                unplaced: CopiesAtPlace::default(),
                placed: NameMap::default(),
                recipients: NameMap::default(),
                reviews: Reviews::Due { window: 1 },
                erasures: None,
                details: None,
            });
            self.subjects[subject].held.get_or_add(data_type, || self.data[datum].data_type.clone(), || datum);
            datum
        });
        let older = self.data[datum].newest;
        let id =
            self.collections.insert(Collection { origin, policy, datum, copies: 0, older, newer: None, details: None });
        if let Some(older) = older {
            self.collections[older].newer = Some(id);
        }
        self.data[datum].newest = Some(id);
        if self.subjects[subject].requests.is_some()
            && older.is_none_or(|older| self.collections[older].policy != policy)
        {
            self.end_runs(datum, origin.mark);
        }
        id
    }

    /// Makes a copy, and returns the copy that it replaces, which the caller removes. Adding
    /// before removing keeps a holding unbroken when a datum replaces itself.
    pub fn add_copy(
        &mut self,
        collection: CollectionId,
        address: Option<&str>,
        place: Option<&str>,
        made: Mark,
    ) -> Option<CopyId> {
        let digest = address.map(Digest::of);
        let replaced_ref =
            digest.zip(address).and_then(|(digest, address)| self.look_up_ref(digest, address.as_bytes()));
        self.collections[collection].copies += 1;
        let Collection { datum, policy, .. } = self.collections[collection];
        let Datum { subject, ref data_type, ref any_use_allowed, .. } = self.data[datum];
        let id = self.copies.insert(HeldCopy {
            address: address.map(Into::into),
            subject_name: self.subjects[subject].name.clone(),
            data_type: data_type.clone(),
            collection,
            datum,
            subject,
            policy,
            any_use_allowed: any_use_allowed.get(),
            is_bound: !self.collections[collection].bonds().is_empty(),
            is_snapshot: false,
            index_at_place: 0,
            place: None,
            made,
            cohort: None,
            index_in_cohort: 0,
        });
        if let Some(digest) = digest {
            self.ref_index.insert(digest, id);
        }
        self.put_at_place(id, place).or(replaced_ref)
    }

    /// Moves a copy, and returns the copy that it replaces, which the caller removes.
    pub fn move_copy(&mut self, id: CopyId, place: &str, moved: Mark) -> Option<CopyId> {
        self.remember_removal(id, false, moved);
        self.take_from_place(id);
        self.copies[id].made = moved;
        self.put_at_place(id, Some(place))
    }

    /// Gives a copy that has no ref one that holds nothing.
    pub fn give_ref(&mut self, id: CopyId, address: &str) {
        self.take_from_place(id);
        self.copies[id].address = Some(address.into());
        self.ref_index.insert(Digest::of(address), id);
        let place = self.copies[id].place.clone();
        self.put_at_place(id, place.as_deref());
    }

    fn put_at_place(&mut self, id: CopyId, place: Option<&str>) -> Option<CopyId> {
        let copy = &mut self.copies[id];
        let collection = &self.collections[copy.collection];
        let datum = &mut self.data[collection.datum];
        if let Some(erasures) = &mut datum.erasures {
            erasures.count(collection.origin.mark, place, 1);
        }
        if let Some((place, by_place)) = place.zip(self.subjects[datum.subject].by_place_mut()) {
            by_place.entry(place, &mut self.names).insert(&datum.data_type, &mut self.names, collection.datum);
        }
        copy.place = place.map(|place| self.names.intern(place));
        let there = match &copy.place {
            Some(place) => datum.placed.entry_of(place),
            None => &mut datum.unplaced,
        };
        copy.index_at_place = there.copies.len() as u32;
        there.copies.push(id);
        let replaced = if copy.address.is_none() { there.refless.replace(id) } else { None };
        if self.has_cohorts {
            self.join_cohort(id);
        }
        replaced
    }

    fn take_from_place(&mut self, id: CopyId) {
        if self.has_cohorts {
            self.leave_cohort(id);
        }
        let copy = &self.copies[id];
        let (place, index) = (copy.place.as_deref(), copy.index_at_place);
        let collection = &self.collections[copy.collection];
        let datum = &mut self.data[collection.datum];
        if let Some(erasures) = &mut datum.erasures {
            erasures.count(collection.origin.mark, place, -1);
        }
        if copy.is_snapshot {
            return;
        }
        let there = place.and_then(|place| datum.placed.get_mut(place)).unwrap_or(&mut datum.unplaced);
        if there.refless == Some(id) {
            there.refless = None;
        }
        there.copies.swap_remove(index as usize);
        match (there.copies.get(index as usize), place) {
            (Some(&swapped_in), _) => self.copies[swapped_in].index_at_place = index,
            (None, Some(place)) if index == 0 => {
                datum.placed.remove(place);
                if let Some(by_place) = self.subjects[datum.subject].by_place_mut()
                    && let Some(data) = by_place.get_mut(place)
                {
                    data.remove(&datum.data_type);
                    if data.is_empty() {
                        by_place.remove(place);
                    }
                }
            }
            (None, _) => {}
        }
    }

    /// Takes a copy out of its datum, and returns its collection if that has no other copy.
    /// The copy itself stays readable, for findings to cite, until the caller discards it.
    #[inline]
    pub fn detach_copy(&mut self, id: CopyId, removed: Mark) -> Option<Collection> {
        self.remember_removal(id, true, removed);
        self.take_from_place(id);
        let HeldCopy { ref address, collection, .. } = self.copies[id];
        if let Some(address) = address {
            self.ref_index.remove(Digest::of(address), id);
            self.deletions.record(Key::of_ref(address), removed);
        }
        self.collections[collection].copies -= 1;
        (self.collections[collection].copies == 0).then(|| self.remove_collection(collection, removed))
    }

    /// Notes that a copy has left its place, and perhaps its ref.
    #[inline]
    fn remember_removal(&mut self, id: CopyId, leaves_ref: bool, removed: Mark) {
        if let Some(past) = &mut self.past {
            let HeldCopy { subject_name, data_type, address, place, .. } = &self.copies[id];
            let (address, place) = (address.as_deref().filter(|_| leaves_ref), place.as_deref());
            past.note_removal(Pointer { subject: subject_name, data_type, address, place }, removed);
        }
    }

    /// Call it before a whole place is deleted.
    pub fn remember_place_delete(&mut self, event: &Event<'_>) {
        if let Some(mut past) = self.past.take() {
            past.forget_reports(|subject, data_type, place| self.holds(subject, data_type, Some(place)));
            past.note_delete(event, &mut self.names);
            self.past = Some(past);
        }
    }

    fn remove_collection(&mut self, id: CollectionId, removed: Mark) -> Collection {
        let collection = self.collections.remove(id);
        if let Some(older) = collection.older {
            self.collections[older].newer = collection.newer;
        }
        match collection.newer {
            Some(newer) => self.collections[newer].older = collection.older,
            None => self.data[collection.datum].newest = collection.older,
        }
        let datum = &mut self.data[collection.datum];
        if let Some(erasures) = &mut datum.erasures {
            erasures.forget(collection.origin.mark);
        }
        if self.subjects[datum.subject].requests.is_some()
            && collection.newer.is_none()
            && collection.older.is_none_or(|older| self.collections[older].policy != collection.policy)
        {
            self.end_runs(collection.datum, removed);
        }
        collection
    }

    /// A duty takes the policy of the newest collection. So when that changes, later requests start new runs.
    fn end_runs(&mut self, id: DatumId, now: Mark) {
        let datum = &mut self.data[id];
        if let Some(erasures) = &mut datum.erasures {
            erasures.end_runs(now);
        }
        if let Some(requests) = &mut self.subjects[datum.subject].requests {
            for kind in Request::LOGGED {
                requests.of_mut(kind).end_run(&datum.data_type, now, &mut self.names);
            }
        }
    }

    /// Removes a datum whose last copy has gone.
    pub fn remove_datum(&mut self, id: DatumId, removed: Mark) {
        let (subject, data_type) = (self.data[id].subject, self.data[id].data_type.clone());
        self.data.discard(id);
        self.subjects[subject].held.remove(&data_type);
        self.deletions.record(Key::of_datum(&self.subjects[subject].name, &data_type), removed);
        self.tidy_subject(subject);
    }

    /// The policy of a datum's newest collection.
    pub fn newest_policy(&self, datum: DatumId) -> Option<PolicyId> {
        self.collections[self.data[datum].newest?].policy
    }

    /// What is kept of a datum once something asks for its deletion.
    pub fn erasures_mut(&mut self, id: DatumId) -> &mut Erasures {
        if self.data[id].erasures.is_none() {
            self.watch_rows(id);
        }
        self.data[id].erasures.get_or_insert_default()
    }

    /// Opens a run of duties to delete what was collected before them, but for what the policy keeps.
    pub fn open_purge(&mut self, id: DatumId, kind: Request, run: Run, file: &PolicyFile) {
        self.erasures_mut(id);
        let mut erasures = self.data[id].erasures.take().unwrap_or_default();
        erasures.open(kind, run, kept_under(file, kind, run.policy), || self.counted_copies(&self.data[id]));
        self.data[id].erasures = Some(erasures);
    }
}
