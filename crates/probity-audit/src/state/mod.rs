//! What the log has established so far.
//!
//! A [`Subject`] holds a [`Datum`] for each type, which lists its [`Collection`]s, each with at
//! least one [`HeldCopy`] or snapshot. Whatever is deleted leaves the state. Every operation here takes
//! constant or logarithmic time for each thing that it touches.

mod arena;
mod bars;
mod bound_duties;
mod cohorts;
mod collection;
pub mod consents;
mod datum;
mod deletions;
mod erasures;
mod history;
mod holding;
mod ids;
mod location;
mod lookup;
mod name_map;
mod nameless;
mod names;
mod origin;
mod past;
mod policy_names;
mod prefetch;
mod prefetcher;
mod requests;
mod snapshots;
mod standard;
mod statements;
mod subject;

use std::collections::BTreeMap;

use arena::Arena;
pub use bound_duties::BoundDuty;
use cohorts::Cohorts;
pub use cohorts::{Snapshot, Traits};
pub use collection::{Adoption, Bond, Collection, MinimumClock};
pub use datum::{CopyView, Datum, HeldCopy, Reviews};
pub use deletions::{Deletion, Deletions, Key};
pub use erasures::{Erased, Returned, kept_under};
use hashbrown::HashMap;
pub use history::History;
pub use ids::{CohortId, CollectionId, CopyId, DatumId, SubjectId};
use ids::{IdSet, OfCollection, OfCopy, OfDatum, OfSubject};
pub use location::Location;
use lookup::Lookup;
pub use name_map::{NameMap, Term};
pub use names::{Name, Names};
pub use origin::Origin;
pub use past::{Past, Pointer};
pub use policy_names::{COMPARED_FIELDS, PolicyNames, trigger_limits};
pub use prefetch::prefetch;
pub use prefetcher::Prefetcher;
use probity_model::name::{Digest, same};
use probity_model::policy::Taxonomy;
use probity_model::spelling::{folded, folded_forms, is_plain, nearly_match};
use probity_model::{Event, Field, Mark, PolicyFile, PolicyId, Rule};
pub use requests::{Closing, Reply, Request, Run};
use serde::{Deserialize, Serialize};
pub use subject::{Duty, Emergency, OrderDuty, Registration, Subject};

/// A delete that covers more of a subject's types than this finds them by place.
const MANY_TYPES: usize = 12;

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
    pub is_bound: bool,
}

/// What is not saved is worked out again by [`State::restore`].
#[derive(Serialize, Deserialize)]
pub struct State {
    #[serde(skip)]
    pub names: Names,
    #[serde(skip)]
    pub policy_names: PolicyNames,
    pub subjects: Arena<OfSubject, Subject>,
    pub data: Arena<OfDatum, Datum>,
    pub collections: Arena<OfCollection, Collection>,
    pub copies: Arena<OfCopy, HeldCopy>,
    /// The context for all subjects, and the event that set it.
    pub context: Option<(Name, Mark)>,
    /// The subjects who have withdrawn a consent, had a restriction or hold, or had data kept after an erasure.
    pub has_exceptions: IdSet<OfSubject>,
    pub deletions: Deletions,
    /// None if the audit's owner has said that no inventory will ask.
    pub past: Option<Box<Past>>,
    /// Each with whether it was among `has_exceptions`.
    nameless: HashMap<Key, (Subject, bool)>,
    has_cohorts: bool,
    cohorts: Cohorts,
    #[serde(skip)]
    subject_index: Lookup<SubjectId>,
    /// By folded name, the subjects whose name may not be its own folded form.
    #[serde(skip)]
    folded_subjects: Lookup<SubjectId>,
    #[serde(skip)]
    ref_index: Lookup<CopyId>,
    /// The copy that the current event seemed to name, a few events ago.
    #[serde(skip)]
    likely_copy: Option<CopyId>,
}

impl State {
    pub fn new(file: &PolicyFile) -> State {
        let mut names = Names::default();
        let asks_about_deletions = !file.rules_off.contains(Rule::UntrackedData);
        State {
            policy_names: PolicyNames::of(file, &mut names),
            names,
            subjects: Arena::default(),
            data: Arena::default(),
            collections: Arena::default(),
            copies: Arena::default(),
            context: None,
            has_exceptions: IdSet::new(),
            deletions: if asks_about_deletions { Deletions::Indexed(Default::default()) } else { Deletions::Unneeded },
            past: Some(Box::default()),
            nameless: HashMap::default(),
            has_cohorts: false,
            cohorts: Cohorts::default(),
            subject_index: Lookup::default(),
            folded_subjects: Lookup::default(),
            ref_index: Lookup::default(),
            likely_copy: None,
        }
    }

    /// Completes a state that was just loaded, with the `names` that were read.
    pub fn restore(&mut self, file: &PolicyFile, names: Names) {
        self.names = names;
        self.policy_names = PolicyNames::of(file, &mut self.names);
        let subjects: Vec<SubjectId> = self.subjects.iter().map(|(id, _)| id).collect();
        for id in subjects {
            self.index_subject(id);
            self.subjects[id].consents.reset_rulings();
        }
        for (id, copy) in self.copies.iter() {
            if let Some(address) = copy.address.as_ref().filter(|_| !copy.is_snapshot) {
                self.ref_index.insert(Digest::of(address), id);
            }
        }
        for erasures in self.data.values_mut().filter_map(|datum| datum.erasures.as_mut()) {
            erasures.restore_kept_places(file);
        }
    }

    #[inline]
    pub fn find_subject(&self, name: &str) -> Option<SubjectId> {
        self.subject_index.find(Digest::of(name), name.as_bytes(), |id| &self.subjects[id].name)
    }

    pub fn subject_or_new(&mut self, name: &str) -> SubjectId {
        self.find_subject(name).unwrap_or_else(|| {
            let id = self.subjects.insert(Subject::new(name));
            self.index_subject(id);
            id
        })
    }

    #[inline]
    fn index_subject(&mut self, id: SubjectId) {
        let name = self.subjects[id].name.as_str();
        self.subject_index.insert(Digest::of(name), id);
        if !is_plain(name) {
            self.folded_subjects.insert(Digest::of(&*folded(name)), id);
        }
    }

    /// Forgets a subject once nothing about them can affect a verdict.
    pub fn tidy_subject(&mut self, id: SubjectId) {
        if self.subjects[id].tidy(self.past.is_some()) {
            self.remove_subject(id);
        }
    }

    fn remove_subject(&mut self, id: SubjectId) -> Subject {
        self.has_exceptions.set(id, false);
        let subject = self.subjects.remove(id);
        self.subject_index.remove(Digest::of(&subject.name), id);
        if !is_plain(&subject.name) {
            self.folded_subjects.remove(Digest::of(&*folded(&subject.name)), id);
        }
        subject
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
            && !copy.is_snapshot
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
        let HeldCopy { collection, datum, subject, policy, any_use_allowed, is_bound, .. } = *copy;
        let identity = (copy.subject_name.as_str(), copy.data_type.as_str());
        let agrees = event.is_or_omits(Field::Subject, identity.0) && event.is_or_omits(Field::Type, identity.1);
        let target = Target { collection, datum, policy, copy: Some(id) };
        agrees.then_some(Found { target, subject, identity, any_use_allowed, is_bound })
    }

    fn newest_collection(&self, event: &Event<'_>) -> Option<Found<'_>> {
        let datum = self.find_datum(event.get(Field::Subject)?, event.get(Field::Type)?)?;
        let (collection, subject) = (self.data[datum].newest?, self.data[datum].subject);
        let (target, is_bound) = (self.target_in(collection), !self.collections[collection].bonds().is_empty());
        Some(Found { target, subject, identity: self.identity(datum), any_use_allowed: false, is_bound })
    }

    #[inline]
    pub fn target_in(&self, collection: CollectionId) -> Target {
        let Collection { datum, policy, .. } = self.collections[collection];
        Target { collection, datum, policy, copy: None }
    }

    /// A datum's collections, newest first.
    pub fn collections_of(&self, datum: DatumId) -> impl Iterator<Item = CollectionId> {
        std::iter::successors(self.data[datum].newest, |&id| self.collections[id].older)
    }

    /// The subject's held data that `scopes` cover, each once.
    pub fn covered_data<'s>(&self, subject: SubjectId, scopes: impl Iterator<Item = &'s str>) -> Vec<DatumId> {
        let held = &self.subjects[subject].held;
        let mut covered: Vec<_> = scopes.flat_map(|scope| held.covered_by(scope)).collect();
        covered.sort_by_key(|&(data_type, _)| data_type);
        covered.dedup();
        covered.into_iter().map(|(_, &datum)| datum).collect()
    }

    /// The subject's held data of which some is bound by a type that an event's `type` covers.
    pub fn data_covered_by_bonds(&self, subject: SubjectId, event: &Event<'_>, taxonomy: &Taxonomy) -> Vec<DatumId> {
        let (person, mut found) = (&self.subjects[subject], Vec::new());
        for (_, &datum) in person.held.iter().take_while(|_| person.has_bonds) {
            let mut bonds = self.collections_of(datum).flat_map(|id| self.collections[id].bonds());
            if bonds.any(|bond| taxonomy.is_in_scope(event, &bond.data_type)) {
                found.push(datum);
            }
        }
        found
    }

    /// Whether a datum has a copy of either kind under `place`, or with none, anywhere.
    pub fn holds(&self, subject: &str, data_type: &str, place: Option<&str>) -> bool {
        let Some(datum) = self.find_datum(subject, data_type).map(|id| &self.data[id]) else { return false };
        place.is_none_or(|it| {
            datum.copies_at(place).next().is_some() || self.snapshots_under(datum, it).next().is_some()
        })
    }

    /// The data of `subject` that a `delete` with no ref could remove a copy of.
    pub fn data_to_delete(&self, subject: SubjectId, event: &Event<'_>, taxonomy: &Taxonomy) -> Vec<DatumId> {
        let (person, scopes) = (&self.subjects[subject], || taxonomy.scope(event, Field::Type));
        if let Some(exact) = event.get(Field::Type).filter(|_| event.has(Field::TypeMatch)) {
            return person.held.get(exact).copied().into_iter().collect();
        }
        let Some((by_place, place)) =
            person.details().and_then(|details| details.by_place.as_ref()).zip(event.get(Field::Place))
        else {
            return self.covered_data(subject, scopes());
        };
        if self.cohorts.has_snapshot_under(place)
            || scopes().flat_map(|scope| person.held.covered_by(scope)).nth(MANY_TYPES).is_none()
        {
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
        subject.details_mut().by_place = Some(Box::new(by_place));
    }
}
