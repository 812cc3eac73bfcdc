//! Data that comes back after its subject asked for erasure or left, and subjects who come back themselves.

use std::collections::{BTreeMap, BTreeSet};

use probity_model::name::EVERYTHING;
use probity_model::{Event, Field, Mark};

use super::core::Core;
use crate::findings::Anchor;
use crate::rules::deadline::{Clock, Moment};
use crate::rules::{data_returned, erasure_deadline};
use crate::state::{CollectionId, CopyId, DatumId, Name, Origin, Request, Returned, SubjectId, Term};

impl Core {
    /// Lifts the bars that a `register`, a `consent` or the subject's own `collect` lifts.
    #[inline]
    pub(super) fn come_back(&mut self, subject: SubjectId, event: &Event<'_>) {
        if self.state.subjects[subject].bars.is_some() {
            self.lift_bars(subject, event);
        }
    }

    fn lift_bars(&mut self, subject: SubjectId, event: &Event<'_>) {
        let Some(bars) = &mut self.state.subjects[subject].bars else { return };
        let scopes = bars.lift(event, &mut self.state.names);
        self.close_unbarred_returns(subject, scopes, "the subject came back", event);
    }

    /// Closes each duty for data that returned which is no longer barred, now that bars within `scopes` have ended.
    pub(super) fn close_unbarred_returns(
        &mut self,
        subject: SubjectId,
        scopes: Vec<&str>,
        how: &str,
        event: &Event<'_>,
    ) {
        let person = &self.state.subjects[subject];
        let Some(bars) = &person.bars else { return };
        let scopes = if person.has_bonds { vec![EVERYTHING] } else { scopes };
        let scopes = scopes.into_iter().flat_map(|scope| self.file.taxonomy.spread(scope));
        let affected: Vec<Name> =
            scopes.flat_map(|scope| bars.returned.covered_by(scope)).map(|(name, _)| name.clone()).collect();
        for data_type in affected {
            let person = &self.state.subjects[subject];
            let Some((&id, bars)) = person.held.get(&data_type).zip(person.bars.as_ref()) else { continue };
            let Some(erasures) = &mut self.state.data[id].erasures else { continue };
            let is_lifted = |duty: &mut Returned| {
                duty.barring_types.iter().all(|(name, &heeds)| bars.on(Term::new(&self.file, name), heeds).is_none())
            };
            if let Some(duty) = erasures.returned.take_if(is_lifted) {
                self.close_return(id, &duty, how, event.mark);
            }
        }
    }

    /// Puts a new collection, which has no copy yet, under the duties that it falls under.
    pub(super) fn bind_to_duties(&mut self, collection: CollectionId, event: &Event<'_>) {
        let id = self.state.collections[collection].datum;
        let overwritten = match event.get(Field::Ref) {
            Some(address) => self.state.find_ref(address).filter(|&copy| self.state.datum_of(copy) == id),
            None => self.state.data[id].at_place(event.get(Field::Place)).and_then(|there| there.refless),
        };
        let overwritten =
            overwritten.map(|copy| self.state.collections[self.state.copies[copy].collection].origin.mark);
        let datum = &mut self.state.data[id];
        let (person, data_type) = (&self.state.subjects[datum.subject], Term::new(&self.file, &datum.data_type));
        if let (Some(old), Some(erasures), Some(requests)) = (overwritten, &mut datum.erasures, &person.requests)
            && erasures.pass_on_duties(old, event.mark, requests, data_type)
        {
            return;
        }
        self.open_return(collection);
    }

    /// If a new collection's type is barred, or one that binds it, opens the duty to delete it or joins the open one.
    pub(super) fn open_return(&mut self, collection: CollectionId) {
        let collection = &self.state.collections[collection];
        let (id, origin, collected) = (collection.datum, collection.origin, collection.collected().0);
        let datum = &self.state.data[id];
        let Some(bars) = &mut self.state.subjects[datum.subject].bars else { return };
        let bonds = collection.bonds().iter().map(|bond| (&bond.data_type, bond.policy));
        let (mut latest, mut barring_types) = (None::<((Mark, Request), _)>, Vec::new());
        for (data_type, policy) in [(&datum.data_type, collection.policy)].into_iter().chain(bonds) {
            let Some(policy) = policy else { continue };
            let heeds_unregister = self.file[policy].delete.after_unregister.is_some();
            barring_types.push((data_type.clone(), heeds_unregister));
            if let Some(barred_by) = bars.on(Term::new(&self.file, data_type), heeds_unregister)
                && latest.is_none_or(|((mark, _), _)| mark < barred_by.0)
            {
                latest = Some((barred_by, policy));
            }
        }
        let Some((barred_by, policy)) = latest else { return };
        bars.returned.insert(&datum.data_type, &mut self.state.names, ());
        let terms = &self.file[policy];
        let duty = self.state.erasures_mut(id).returned.get_or_insert_with(|| Returned {
            opened: origin,
            policy,
            keep: terms.delete.keep.clone(),
            barred_by,
            deadline: data_returned::deadline(&self.file.calendar, terms, barred_by, collected),
            barring_types: BTreeMap::new(),
            collections: BTreeSet::new(),
            copies_outside: 0,
        });
        for (data_type, heeds_unregister) in barring_types {
            *duty.barring_types.entry(data_type).or_default() |= heeds_unregister;
        }
        duty.collections.insert(origin.mark);
    }

    /// Closes the datum's duty for data that returned, if none of that is left outside the kept places.
    pub(super) fn meet_return(&mut self, id: DatumId, last_removed: Option<CopyId>, now: Mark) {
        let datum = &mut self.state.data[id];
        let Some(erasures) = &mut datum.erasures else { return };
        let Some(duty) = erasures.returned.take_if(|duty| duty.copies_outside == 0) else { return };
        erasures.note_kept(&duty, now);
        if !duty.collections.is_empty() {
            self.state.has_exceptions.set(datum.subject, true);
        }
        self.close_return(
            id,
            &duty,
            if last_removed.is_some() { "it was deleted" } else { "it was moved to a kept place" },
            now,
        );
    }

    fn close_return(&mut self, id: DatumId, duty: &Returned, how: &str, now: Mark) {
        let datum = &self.state.data[id];
        if let Some(bars) = &mut self.state.subjects[datum.subject].bars {
            bars.returned.remove(&datum.data_type);
        }
        let flag = data_returned::check(&self.file, duty, Moment::Met(now), how);
        self.findings.add(Anchor::datum(duty.opened, self.state.identity(id)), flag);
    }

    /// In a partial log, a late `delete` that removes nothing may have removed a copy older than the log.
    pub(super) fn doubt_past_erasures(&mut self, event: &Event<'_>) {
        let Some(subject) = event.get(Field::Subject).and_then(|name| self.state.find_subject(name)) else { return };
        let person = &self.state.subjects[subject];
        let Some((requests, bars)) = person.requests.as_ref().zip(person.bars.as_ref()) else { return };
        let past = &requests.of(Request::Erasure).runs;
        let mut covered: BTreeSet<&Name> = self
            .file
            .taxonomy
            .scope(event, Field::Type)
            .flat_map(|scope| past.covered_by(scope))
            .map(|it| it.0)
            .collect();
        let exact = event.get(Field::Type).filter(|_| event.has(Field::TypeMatch) || event.has(Field::Ref));
        covered.retain(|&name| {
            exact.is_none_or(|exact| name.as_str() == exact) && bars.on(Term::new(&self.file, name), false).is_some()
        });
        let mut doubted = Vec::new();
        for data_type in covered {
            let clock = Clock::new(&self.file, person, data_type);
            let runs = past.get(data_type).into_iter().flatten();
            let duties = runs.flat_map(|&run| clock.duties_that_may_be_late(Request::Erasure, run, event.mark.time));
            let overdue: Vec<_> =
                duties.filter(|&duty| erasure_deadline::has_passed(&clock, duty, event.mark.time)).collect();
            if let Some((&oldest, newest)) = overdue.first().zip(overdue.last()) {
                self.findings
                    .add(clock.anchor(Origin::of(event)), erasure_deadline::perhaps_late(&clock, oldest, event.mark));
                doubted.push((data_type.clone(), newest.opened.mark.next()));
            }
        }
        // Each duty is doubted once.
        let Some(requests) = &mut self.state.subjects[subject].requests else { return };
        for (data_type, rest) in doubted {
            let Some(runs) = requests.of_mut(Request::Erasure).runs.get_mut(&data_type) else { continue };
            runs.retain(|run| run.reaches(rest));
            if let Some(first) = runs.first_mut() {
                first.from = first.from.max(rest);
            }
        }
    }
}
