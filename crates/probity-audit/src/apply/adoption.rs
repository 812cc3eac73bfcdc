//! Data that is older than the log. It is adopted where an event first shows it, and falls under earlier requests.

use probity_model::name::{EVERYTHING, covers};
use probity_model::{Event, Field, Kind, Mark, PolicyId, Rule, Stage, Time};

use super::core::Core;
use super::judging::judge;
use crate::coverage::Occasion;
use crate::effect::EffectKind;
use crate::findings::Anchor;
use crate::rules::deadline::Clock;
use crate::rules::{Act, access_deadline, erasure_deadline, near_miss, storage_review};
use crate::state::{Adoption, CollectionId, CopyId, DatumId, Duty, Origin, Pointer, Request, Run, Term};

impl Core {
    /// Whether, under `--preexisting`, the event may point at something that is not held.
    #[inline(always)]
    pub fn may_adopt(&self, event: &Event<'_>) -> bool {
        use Kind::{Anonymize, Copy, Delete, Forward, Review, Store, Update, Use};
        matches!(event.kind, Use | Forward | Copy | Store | Update | Review | Delete | Anonymize)
            && !(event.has(Field::Ref) && self.state.find(event).is_some())
    }

    pub(super) fn adopt_if_never_shown(&mut self, event: &Event<'_>) {
        let Some(pointer) = Pointer::of(event).filter(|it| it.data_type != EVERYTHING && !event.is_on_whole_place())
        else {
            return;
        };
        // A ref that holds other data is not free to hold this.
        let is_held = match pointer.address {
            Some(address) => self.state.find_ref(address).is_some(),
            None => self.state.holds(pointer.subject, pointer.data_type, pointer.place),
        };
        if is_held
            || pointer.address.is_none() && self.may_mean_other_data(pointer, event)
            || self.last_deletion(pointer).is_some()
        {
            return;
        }
        match self.vaguer_copy(pointer, false) {
            Some(copy) => {
                self.complete(copy, pointer, event);
            }
            None => self.adopt(pointer, None, event),
        }
    }

    /// Whether the type of an event with no ref may be a heading for several types, rather than a datum's.
    fn may_mean_other_data(&self, Pointer { subject, data_type, .. }: Pointer<'_>, event: &Event<'_>) -> bool {
        match event.kind {
            Kind::Forward => event.all(Field::To).all(|to| to == subject),
            Kind::Delete | Kind::Anonymize | Kind::Update if !event.has(Field::TypeMatch) => {
                let held = self.state.find_subject(subject).map(|id| &self.state.subjects[id].held);
                let mut covered = self
                    .file
                    .taxonomy
                    .spread(data_type)
                    .flat_map(|scope| held.into_iter().flat_map(move |it| it.covered_by(scope)));
                covered.any(|(narrower, _)| narrower.as_str() != data_type)
                    || self.state.past.as_ref().is_some_and(|past| past.had_narrower_type(subject, data_type))
            }
            _ => false,
        }
    }

    pub(super) fn last_deletion(&self, pointer: Pointer<'_>) -> Option<Mark> {
        self.state.past.as_ref()?.last_deletion(pointer, &self.file.taxonomy)
    }

    /// The copy that an event may only say more about: it lacks the ref or the place, and does not contradict the other.
    /// Unless the event `is_inventory`, it must be adopted, since the log tells the rest of any other's story.
    pub(super) fn vaguer_copy(&self, pointer: Pointer<'_>, is_inventory: bool) -> Option<CopyId> {
        let state = &self.state;
        let fits = |&id: &CopyId| {
            let (copy, places) = (&state.copies[id], pointer.place.zip(state.copies[id].place.as_deref()));
            let is_vaguer = match pointer.address {
                Some(_) => {
                    copy.address.is_none() && places.is_none_or(|(seen, own)| covers(seen, own) || covers(own, seen))
                }
                None => copy.place.is_none(),
            };
            is_vaguer && (is_inventory || state.collections[copy.collection].adoption().is_some())
        };
        let datum = &state.data[state.find_datum(pointer.subject, pointer.data_type)?];
        datum.copies_that_lack_ref_or_place(pointer.address.is_some()).filter(fits).max_by_key(|&id| {
            let copy = &state.copies[id];
            (state.collections[copy.collection].origin.mark, copy.made, copy.place.as_deref())
        })
    }

    /// Gives a copy the ref and the place that an event has seen it at.
    pub(super) fn complete(&mut self, copy: CopyId, pointer: Pointer<'_>, event: &Event<'_>) -> CollectionId {
        if let Some(address) = pointer.address {
            self.state.give_ref(copy, address);
        }
        self.see_at(copy, pointer.place, event)
    }

    /// Makes a collection with one copy, which was collected at `since` if that is known.
    pub(super) fn adopt(&mut self, pointer: Pointer<'_>, since: Option<Time>, event: &Event<'_>) {
        let Pointer { subject: name, data_type, address, place } = pointer;
        let policy = self.file.default_at(data_type, event.mark.time);
        self.findings.add(Anchor::stated(event, name), near_miss::check_adoption(name, &self.state));
        let subject = self.state.subject_or_new(name);
        let act = Act {
            subject_id: Some(subject),
            place,
            ..Act::new(event, Stage::Collect, (name, data_type), policy, &self.file, &self.state, self.is_partial)
        };
        judge(&act, &mut self.coverage, &mut self.findings);

        let adoption = since.map_or(Adoption::Undated, |since| Adoption::Dated { since, by: event.mark });
        let collection = self.state.add_collection(subject, data_type, Origin::of(event), policy);
        self.state.collections[collection].details_mut().adoption = Some(adoption);
        let datum = self.state.collections[collection].datum;
        self.state.data[datum].details_mut().has_adopted = true;
        if self.state.collections[collection].is_only_one() {
            self.begin_adopted_holding(datum, adoption, event);
        }
        let from = Mark::first_at(since.unwrap_or(Time::MIN));
        let duties = self.earlier_duties_to_delete(datum, from, policy);
        if let Some(oldest) = duties.iter().map(|&(_, request)| request).min() {
            self.state.erasures_mut(datum).backdate(event.mark, oldest);
        } else if let Some(since) = since {
            self.bar_if_collected_after_erasure(collection, since);
        }
        self.state.add_copy(collection, address, place, event.mark);
        self.note_effect(datum, |_| EffectKind::Adopted(pointer.location()));
        for (kind, request) in duties {
            self.open_again(collection, place, kind, request);
        }
        self.meet_return(datum, None, event.mark);
        self.open_earlier_access_duties(datum, from, policy);
    }

    fn begin_adopted_holding(&mut self, id: DatumId, adoption: Adoption, event: &Event<'_>) {
        let active = self.state.past.as_ref().and_then(|past| past.last_active(event.required(Field::Subject)));
        let datum = &mut self.state.data[id];
        datum.details_mut().adoption = Some(adoption);
        datum.details_mut().active = active.map(|active| match adoption {
            Adoption::Dated { since, by } if since > active.time => (since, by),
            _ => (active.time, active),
        });
        datum.reviews = storage_review::at_adoption(&self.file, datum);
        let policy = datum.first_policy;
        self.note_effect(id, |_| EffectKind::HoldingBegan(policy));
    }

    /// The requests of one kind, from `from` on, that cover a datum.
    fn earlier_requests(&self, id: DatumId, kind: Request, from: Mark) -> Vec<Origin> {
        let clock = Clock::of_datum(&self.file, &self.state, id);
        let Some(requests) = &clock.subject.requests else { return Vec::new() };
        requests.of(kind).requests_of(clock.term(), Run { policy: None, from, until: None }).collect()
    }

    /// The erasures and unregisterings that adopted data must yet be deleted for. Closes those that have had a reply.
    fn earlier_duties_to_delete(&mut self, id: DatumId, from: Mark, policy: Option<PolicyId>) -> Vec<(Request, Mark)> {
        let heeds_unregister = self.opens_duty(Request::Unregister, policy);
        let mut duties = Vec::new();
        for kind in [Request::Erasure].into_iter().chain(heeds_unregister.then_some(Request::Unregister)) {
            for opened in self.earlier_requests(id, kind, from) {
                let clock = Clock::of_datum(&self.file, &self.state, id);
                let Some((requests, bars)) = clock.subject.requests.as_ref().zip(clock.subject.bars.as_ref()) else {
                    continue;
                };
                let (log, request) = (requests.of(kind), opened.mark);
                if !bars.still_bars(kind, clock.term(), request, log.is_for_everything(request)) {
                    continue;
                }
                self.findings.retract(request, Rule::UnmatchedRequest, "");
                self.coverage.note(policy, Occasion::of_request(kind));
                match (log.reply_after(clock.term(), request), policy) {
                    (None, _) => duties.push((kind, request)),
                    (Some(reply), Some(policy))
                        if !self.findings.has_finding_on(request, kind.rule(), clock.data_type) =>
                    {
                        self.findings.add(
                            clock.anchor(opened),
                            erasure_deadline::closed(&clock, kind, Duty { opened, policy }, reply),
                        );
                    }
                    (Some(_), _) => {}
                }
            }
        }
        duties
    }

    /// Opens the duty of `request` for a collection that was just adopted at `place`, unless it is still open.
    fn open_again(&mut self, collection: CollectionId, place: Option<&str>, kind: Request, request: Mark) {
        let collection = &self.state.collections[collection];
        let (id, policy, adopted) = (collection.datum, collection.policy, collection.origin.mark);
        let erasures = self.state.erasures_mut(id);
        if erasures.is_open(kind, request) {
            return;
        }
        let run = Run::of_one(request, policy);
        if kind == Request::Erasure && policy.is_some_and(|policy| self.file[policy].delete.keep.allows_place(place)) {
            erasures.note_adopted_as_kept(adopted, request, policy);
            let datum = &self.state.data[id];
            self.state.has_exceptions.set(datum.subject, true);
            if let Some(bars) = &mut self.state.subjects[datum.subject].bars {
                bars.note_erased(&datum.data_type, request, &self.file.taxonomy);
            }
            return self.open_keep_duties(id, run);
        }
        if policy.is_some() {
            self.findings.retract(request, kind.rule(), &self.state.data[id].data_type);
        }
        self.state.open_purge(id, kind, run, &self.file);
    }

    fn open_earlier_access_duties(&mut self, id: DatumId, from: Mark, policy: Option<PolicyId>) {
        for opened in self.earlier_requests(id, Request::Access, from) {
            self.findings.retract(opened.mark, Rule::UnmatchedRequest, "");
            self.coverage.note(policy, Occasion::Requested);
            let (clock, request) = (Clock::of_datum(&self.file, &self.state, id), opened.mark);
            let Some((requests, policy)) = clock.subject.requests.as_ref().zip(policy) else { continue };
            if let Some(reply) = requests.of(Request::Access).reply_after(clock.term(), request) {
                if !self.findings.has_finding_on(request, Rule::AccessDeadline, clock.data_type) {
                    self.findings
                        .add(clock.anchor(opened), access_deadline::closed(&clock, Duty { opened, policy }, reply));
                }
                continue;
            }
            let datum = &self.state.data[id];
            let Some(requests) = &mut self.state.subjects[datum.subject].requests else { continue };
            let runs = requests.of_mut(Request::Access).runs.entry_of(&datum.data_type);
            let position = runs.partition_point(|run| !run.reaches(request));
            if runs.get(position).is_none_or(|run| run.from > request) {
                runs.insert(position, Run::of_one(request, Some(policy)));
            }
        }
    }

    /// A row that an inventory dates after its subject's erasure has come back, though no `collect` was logged.
    fn bar_if_collected_after_erasure(&mut self, collection: CollectionId, since: Time) {
        let datum = &self.state.data[self.state.collections[collection].datum];
        let bars = self.state.subjects[datum.subject].bars.as_ref();
        if bars
            .and_then(|bars| bars.erased_for(Term::new(&self.file, &datum.data_type)))
            .is_some_and(|request| request.time < since)
        {
            self.open_return(collection);
        }
    }
}
