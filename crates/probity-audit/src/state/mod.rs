//! What the log has established so far.
//!
//! A [`Subject`] holds a [`Datum`] for each type, which lists its [`Collection`]s, each with at
//! least one [`HeldCopy`]. Whatever is deleted leaves the state. Every operation here takes
//! constant or logarithmic time for each thing that it touches.

mod arena;
mod bars;
pub mod consents;
mod datum;
mod departed;
mod erasures;
mod foresight;
mod history;
mod lookup;
mod name_map;
mod names;
mod prefetch;
mod requests;
mod statements;
mod subject;

use std::collections::BTreeMap;

use arena::{Arena, Id, IdSet};
pub use datum::{Collection, Datum, HeldCopy, Reviews, Shelf};
use departed::Departed;
pub use departed::{Key, Question};
pub use erasures::{Erased, Returned};
pub use foresight::Foresight;
use lookup::Lookup;
pub use name_map::{NameMap, Term};
pub use names::{Name, Names};
use probity_model::name::{Digest, same};
use probity_model::policy::{Keep, Taxonomy};
use probity_model::spelling::{folded, folded_forms, is_plain, nearly_match};
use probity_model::{Event, Field, Mark, PolicyId};
pub use requests::{Request, Run};
pub use subject::{Duty, Emergency, OrderDuty, Registration, Subject};

/// A delete that covers more of a subject's types than this finds them by place.
const MANY_TYPES: usize = 12;

pub type SubjectId = Id<Subject>;
pub type DatumId = Id<Datum>;
pub type CollectionId = Id<Collection>;
pub type CopyId = Id<HeldCopy>;

/// All that is kept of an event that a later finding may be reported at.
#[derive(Clone, Copy)]
pub struct Origin {
    pub mark: Mark,
    pub fingerprint: u64,
}

impl Origin {
    pub fn of(event: &Event<'_>) -> Origin {
        Origin { mark: event.mark, fingerprint: event.fingerprint() }
    }
}

/// What an event points at, when that is held.
#[derive(Clone, Copy)]
pub struct Target {
    pub collection: CollectionId,
    pub datum: DatumId,
    pub policy: Option<PolicyId>,
    /// Known only if the event gives a ref.
    pub copy: Option<CopyId>,
}

/// A target, and what the rules first ask about it.
pub struct Found<'a> {
    pub target: Target,
    pub subject: SubjectId,
    /// Its subject and type.
    pub identity: (&'a str, &'a str),
    /// If false, it may still be so.
    pub any_use_allowed: bool,
}

pub struct State {
    pub names: Names,
    pub subjects: Arena<Subject>,
    pub data: Arena<Datum>,
    pub collections: Arena<Collection>,
    pub copies: Arena<HeldCopy>,
    /// The context for all subjects, and the event that set it.
    pub context: Option<(Name, Mark)>,
    /// The subjects who have withdrawn a consent, had a restriction or hold, or had data kept after an erasure.
    pub unusual: IdSet<Subject>,
    pub departed: Departed,
    subject_index: Lookup<SubjectId>,
    /// By folded name, the subjects whose name may not be its own folded form.
    folded_subjects: Lookup<SubjectId>,
    ref_index: Lookup<CopyId>,
    /// The copy that the current event seemed to name, a few events ago.
    likely_copy: Option<CopyId>,
}

impl State {
    /// With `partial`, the state can always say whether something was ever held.
    pub fn new(partial: bool) -> State {
        State {
            names: Names::default(),
            subjects: Arena::default(),
            data: Arena::default(),
            collections: Arena::default(),
            copies: Arena::default(),
            context: None,
            unusual: IdSet::new(),
            subject_index: Lookup::default(),
            folded_subjects: Lookup::default(),
            ref_index: Lookup::default(),
            likely_copy: None,
            departed: Departed::new(partial),
        }
    }

    /// Frees a large state on another thread, so that the report need not wait for that.
    pub fn discard(self) {
        if self.subjects.values().nth(10_000).is_some() {
            drop(std::thread::Builder::new().spawn(move || drop(self)));
        }
    }

    #[inline]
    pub fn find_subject(&self, name: &str) -> Option<SubjectId> {
        self.subject_index.find(Digest::of(name), name.as_bytes(), |id| &self.subjects[id].name)
    }

    pub fn subject_or_new(&mut self, name: &str) -> SubjectId {
        self.find_subject(name).unwrap_or_else(|| {
            let id = self.subjects.insert(Subject::new(name));
            self.subject_index.insert(Digest::of(name), id);
            if !is_plain(name) {
                self.folded_subjects.insert(Digest::of(&*folded(name)), id);
            }
            id
        })
    }

    /// Forgets a subject once nothing about them can affect a verdict.
    pub fn tidy_subject(&mut self, id: SubjectId) {
        if self.subjects[id].tidy() {
            self.unusual.set(id, false);
            let name = self.subjects.remove(id).name;
            self.subject_index.remove(Digest::of(&name), id);
            if !is_plain(&name) {
                self.folded_subjects.remove(Digest::of(&*folded(&name)), id);
            }
        }
    }

    /// The subjects whose name nearly matches `name`.
    pub fn subjects_near<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Subject> {
        let with_form =
            |form: &str| self.folded_subjects.all(Digest::of(form)).chain(self.find_subject(form)).collect::<Vec<_>>();
        let candidates = folded_forms(name).flat_map(move |form| with_form(&form)).map(|id| &self.subjects[id]);
        candidates.filter(move |subject| nearly_match(name, &subject.name))
    }

    pub fn find_ref(&self, address: &str) -> Option<CopyId> {
        self.look_up_ref(Digest::of(address), address.as_bytes())
    }

    fn look_up_ref(&self, digest: Digest, address: &[u8]) -> Option<CopyId> {
        self.ref_index.find(digest, address, |id| self.copies[id].address.as_deref().unwrap_or_default())
    }

    #[inline(always)]
    fn copy_at(&self, address: &[u8]) -> Option<(CopyId, &HeldCopy)> {
        if let Some(id) = self.likely_copy
            && let Some(copy) = self.copies.get(id)
            && copy.address.as_ref().is_some_and(|other| same(other.as_bytes(), address))
        {
            return Some((id, copy));
        }
        self.look_up_ref(Digest::of(address), address).map(|id| (id, &self.copies[id]))
    }

    #[inline]
    pub fn find_datum(&self, subject: &str, data_type: &str) -> Option<DatumId> {
        self.subjects[self.find_subject(subject)?].held.get(data_type).copied()
    }

    pub fn datum_of(&self, copy: CopyId) -> DatumId {
        self.copies[copy].datum
    }

    /// A datum's subject and type.
    #[inline]
    pub fn identity(&self, datum: DatumId) -> (&str, &str) {
        let datum = &self.data[datum];
        (&self.subjects[datum.subject].name, &datum.data_type)
    }

    /// The event's target, if it is held and is the datum that the event says it is.
    pub fn target(&self, event: &Event<'_>) -> Option<Target> {
        self.find(event).map(|found| found.target)
    }

    #[inline(always)]
    pub fn find(&self, event: &Event<'_>) -> Option<Found<'_>> {
        let Some(address) = event.bytes(Field::Ref) else { return self.newest_collection(event) };
        let (id, copy) = self.copy_at(address)?;
        let HeldCopy { collection, datum, subject, policy, any_use_allowed, .. } = *copy;
        let identity = (copy.subject_name.as_str(), copy.data_type.as_str());
        let agrees = event.is_or_omits(Field::Subject, identity.0) && event.is_or_omits(Field::Type, identity.1);
        let target = Target { collection, datum, policy, copy: Some(id) };
        agrees.then_some(Found { target, subject, identity, any_use_allowed })
    }

    fn newest_collection(&self, event: &Event<'_>) -> Option<Found<'_>> {
        let datum = self.find_datum(event.get(Field::Subject)?, event.get(Field::Type)?)?;
        let (collection, subject) = (self.data[datum].newest?, self.data[datum].subject);
        let target = Target { collection, datum, policy: self.collections[collection].policy, copy: None };
        Some(Found { target, subject, identity: self.identity(datum), any_use_allowed: false })
    }

    /// The subject's held data that `scopes` cover, each once.
    pub fn covered_data<'s>(&self, subject: SubjectId, scopes: impl Iterator<Item = &'s str>) -> Vec<DatumId> {
        let held = &self.subjects[subject].held;
        let mut covered: Vec<_> = scopes.flat_map(|scope| held.covered_by(scope)).collect();
        covered.sort_by_key(|&(data_type, _)| data_type);
        covered.dedup();
        covered.into_iter().map(|(_, &datum)| datum).collect()
    }

    /// The data of `subject` that a `delete` with no ref could remove a copy of.
    pub fn data_to_delete(&self, subject: SubjectId, event: &Event<'_>, taxonomy: &Taxonomy) -> Vec<DatumId> {
        let (person, scopes) = (&self.subjects[subject], || taxonomy.scope(event, Field::Type));
        if let Some(exact) = event.get(Field::Type).filter(|_| event.has(Field::TypeMatch)) {
            return person.held.get(exact).copied().into_iter().collect();
        }
        let Some((by_place, place)) =
            person.file().and_then(|file| file.by_place.as_ref()).zip(event.get(Field::Place))
        else {
            return self.covered_data(subject, scopes());
        };
        if scopes().flat_map(|scope| person.held.covered_by(scope)).nth(MANY_TYPES).is_none() {
            return self.covered_data(subject, scopes());
        }
        let places = by_place.covered_by(place);
        let found = places.flat_map(|(_, data)| scopes().flat_map(|scope| data.covered_by(scope)));
        let by_type: BTreeMap<_, _> = found.map(|(data_type, &datum)| (data_type, datum)).collect();
        by_type.into_values().collect()
    }

    /// From now on, keeps track of which of the subject's data is at each place, if they have many types.
    pub fn index_by_place(&mut self, id: SubjectId) {
        let subject = &mut self.subjects[id];
        if matches!(subject.held, NameMap::Few(_)) || subject.by_place_mut().is_some() {
            return;
        }
        let mut by_place = NameMap::<NameMap<DatumId>>::default();
        for (data_type, &datum) in subject.held.iter() {
            for (place, _) in self.data[datum].placed.iter() {
                by_place.entry(place, &mut self.names).insert(data_type, &mut self.names, datum);
            }
        }
        subject.file_mut().by_place = Some(Box::new(by_place));
    }

    /// Starts a collection. The caller gives it its first copy.
    #[inline]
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
                unplaced: Shelf::default(),
                placed: NameMap::default(),
                recipients: NameMap::default(),
                reviews: Reviews::Due { window: 1 },
                erasures: None,
            });
            self.subjects[subject].held.get_or_add(data_type, || self.data[datum].data_type.clone(), || datum);
            datum
        });
        let older = self.data[datum].newest;
        let id = self.collections.insert(Collection { origin, policy, datum, copies: 0, older, newer: None });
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
            shelf_index: 0,
            place: None,
            made,
        });
        digest.inspect(|&digest| self.ref_index.insert(digest, id));
        self.shelve(id, place).or(replaced_ref)
    }

    /// Moves a copy, and returns the copy that it replaces, which the caller removes.
    pub fn move_copy(&mut self, id: CopyId, place: &str, moved: Mark) -> Option<CopyId> {
        self.unshelve(id);
        self.copies[id].made = moved;
        self.shelve(id, Some(place))
    }

    fn shelve(&mut self, id: CopyId, place: Option<&str>) -> Option<CopyId> {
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
        let shelf = match &copy.place {
            Some(place) => datum.placed.entry_of(place),
            None => &mut datum.unplaced,
        };
        copy.shelf_index = shelf.copies.len() as u32;
        shelf.copies.push(id);
        if copy.address.is_none() { shelf.refless.replace(id) } else { None }
    }

    fn unshelve(&mut self, id: CopyId) {
        let copy = &self.copies[id];
        let (place, index) = (copy.place.as_deref(), copy.shelf_index);
        let collection = &self.collections[copy.collection];
        let datum = &mut self.data[collection.datum];
        if let Some(erasures) = &mut datum.erasures {
            erasures.count(collection.origin.mark, place, -1);
        }
        let shelf = place.and_then(|place| datum.placed.get_mut(place)).unwrap_or(&mut datum.unplaced);
        shelf.refless.take_if(|refless| *refless == id);
        shelf.copies.swap_remove(index as usize);
        match (shelf.copies.get(index as usize), place) {
            (Some(&swapped_in), _) => self.copies[swapped_in].shelf_index = index,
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
        self.unshelve(id);
        let HeldCopy { ref address, collection, .. } = self.copies[id];
        if let Some(address) = address {
            self.ref_index.remove(Digest::of(address), id);
            self.departed.record(Key::of_ref(address), removed);
        }
        self.collections[collection].copies -= 1;
        (self.collections[collection].copies == 0).then(|| self.remove_collection(collection, removed))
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
            for kind in Request::ALL {
                requests.of_mut(kind).end_run(&datum.data_type, now, &mut self.names);
            }
        }
    }

    /// Removes a datum whose last copy has gone.
    pub fn remove_datum(&mut self, id: DatumId, removed: Mark) {
        let (subject, data_type) = (self.data[id].subject, self.data[id].data_type.clone());
        self.data.discard(id);
        self.subjects[subject].held.remove(&data_type);
        self.departed.record(Key::of_datum(&self.subjects[subject].name, &data_type), removed);
        self.tidy_subject(subject);
    }

    /// The policy of a datum's newest collection.
    pub fn newest_policy(&self, datum: DatumId) -> Option<PolicyId> {
        self.collections[self.data[datum].newest?].policy
    }

    /// Opens a run of duties to delete what has been collected so far, but for what `keep` allows.
    pub fn open_purge(&mut self, id: DatumId, kind: Request, run: Run, keep: Keep) {
        let mut erasures = self.data[id].erasures.take().unwrap_or_default();
        let copies = self.data[id].copies().map(|copy| &self.copies[copy]);
        erasures.open(
            kind,
            run,
            keep,
            copies.map(|copy| (self.collections[copy.collection].origin.mark, copy.place.as_deref())),
        );
        self.data[id].erasures = Some(erasures);
    }

    /// A datum's copies with their collections, oldest collection first.
    pub fn copies_by_age(&self, datum: &Datum) -> Vec<(&Collection, &HeldCopy)> {
        let mut copies = Vec::with_capacity(4);
        // This walks nested iterators much faster than a loop does.
        datum
            .copies()
            .map(|id| &self.copies[id])
            .for_each(|copy| copies.push((&self.collections[copy.collection], copy)));
        copies.sort_by_key(|(collection, copy)| (collection.origin.mark, copy.made));
        copies
    }
}
