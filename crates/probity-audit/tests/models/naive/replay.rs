//! The effect of each event. Nothing is judged here.

use jiff::Timestamp;

use super::history::{Act, Collection, Disclosure, Duty, DutyKind, History, Holding, Replica, Step};
use crate::case::Case;
use crate::case::event::{Datum, Event, Kind};
use crate::case::name::{Name, in_scope};
use crate::case::policy::Policy;

impl<'a> History<'a> {
    pub fn of(case: &'a Case) -> History<'a> {
        let mut log: Vec<(u64, &Event)> = (1..).zip(&case.log).collect();
        log.sort_by_key(|&(line, event)| (event.time, line));
        let as_of = case.as_of.or(log.last().map(|(_, event)| event.time)).unwrap_or(Timestamp::MIN);
        log.retain(|(_, event)| event.time <= as_of && (!event.has_failed() || event.kind == Kind::Forward));
        let mut history = History {
            file: &case.file,
            partial: case.partial || case.preexisting,
            preexisting: case.preexisting,
            as_of,
            events: Vec::new(),
            lines: Vec::new(),
            targets: Vec::new(),
            acts: Vec::new(),
            collections: Vec::new(),
            copies: Vec::new(),
            holdings: Vec::new(),
            duties: Vec::new(),
            disclosures: Vec::new(),
            returns: Vec::new(),
            bonds: Vec::new(),
            datings: Vec::new(),
            surprises: Vec::new(),
            still_barred: Vec::new(),
            matched_later: Vec::new(),
        };
        for (line, event) in log {
            if let Some(row) = history.implied_row(event) {
                history.take_step(line, Box::leak(Box::new(row)), History::apply_implied_row);
            }
            history.take_step(line, event, History::apply);
        }
        history
    }

    fn take_step(&mut self, line: u64, event: &'a Event, apply: fn(&mut Self, Step)) {
        let step = self.events.len();
        self.events.push(event);
        self.lines.push(line);
        self.targets.push(None);
        self.note_what_stays_barred(step);
        self.lift_returns(step);
        apply(self, step);
        self.meet_returns(step);
        self.end_duties(step);
        self.end_holdings(step);
        self.release_recipients(step);
    }

    fn apply(&mut self, step: Step) {
        let event = self.events[step];
        match event.kind {
            _ if event.is_on_whole_place() => self.apply_to_place(step),
            Kind::Collect | Kind::Derive => self.collect(step),
            Kind::Use | Kind::Forward | Kind::Copy | Kind::Store | Kind::Review => self.handle(step),
            Kind::Delete | Kind::Anonymize => self.remove(step, |copy| is_deleted_by(event, copy)),
            Kind::DeleteRequest => self.open_duties(step, DutyKind::Erasure),
            Kind::AccessRequest => self.open_duties(step, DutyKind::Access),
            Kind::Unregister if event.is_about_data() => self.open_duties(step, DutyKind::Unregister),
            Kind::Present => self.apply_row(step),
            _ => {}
        }
    }

    fn handle(&mut self, step: Step) {
        let event = self.events[step];
        let target = self.held_target(event);
        self.targets[step] = target;
        let Some(target) = target else {
            let named = event.datum().map(|datum| Act { step, kind: event.kind, datum, target, place: event.place });
            return self.acts.extend(named);
        };
        self.act(step, event.kind, target, event.place);
        match event.kind {
            Kind::Copy => self.put(step, target, event.to_ref, event.place),
            Kind::Store => self.store(step, target),
            _ => {}
        }
    }

    pub(super) fn act(&mut self, step: Step, kind: Kind, target: Collection<'a>, place: Option<Name>) {
        let datum = target.datum;
        self.acts.push(Act { step, kind, datum, target: Some(target), place });
        if kind == Kind::Forward {
            for recipient in self.events[step].third_parties(datum.subject) {
                self.disclosures.push(Disclosure { datum, recipient, step, forgotten: None });
            }
        }
    }

    pub(super) fn live_copies(&self) -> impl Iterator<Item = &Replica<'a>> {
        self.copies.iter().filter(|copy| copy.gone.is_none())
    }

    pub(super) fn newest_held(&self, datum: Datum) -> Option<Collection<'a>> {
        self.live_copies().map(|copy| copy.collection).filter(|it| it.datum == datum).max_by_key(|it| it.step)
    }

    fn held_target(&self, event: &Event) -> Option<Collection<'a>> {
        match event.reference {
            Some(_) => self.live_copies().find(|copy| is_at_ref_of(event, copy)).map(|copy| copy.collection),
            None => self.newest_held(event.datum()?),
        }
    }

    fn collect(&mut self, step: Step) {
        let event = self.events[step];
        let datum = event.datum().unwrap();
        let policy = match event.policy {
            Some(name) => self.file.named(name),
            None => self.default_policy(step, datum.data_type),
        };
        self.bind_to_sources(step);
        let overwritten = self.live_copies().find(|old| match event.reference {
            Some(_) => old.reference == event.reference && old.collection.datum == datum,
            None => is_refless(old, datum, event.place),
        });
        let overwritten = overwritten.map(|old| old.collection);
        let replaces = overwritten.map(|old| old.step);
        let mut new = Collection { step, age: step, datum, policy, is_adopted: false, replaces };
        let mut has_inherited = false;
        for duty in self.duties.iter_mut().filter(|duty| duty.is_open() && duty.is_to_delete()) {
            if overwritten.is_some_and(|old| duty.takes(old)) {
                has_inherited = true;
                match &mut duty.members {
                    Some(members) => members.push(step),
                    None => new.age = new.age.min(duty.opened),
                }
            }
        }
        if !has_inherited {
            self.note_return(new, self.time(step));
        }
        self.receive(new, event.kind);
    }

    /// Records a new collection, and its first copy where its event says.
    pub(super) fn receive(&mut self, new: Collection<'a>, kind: Kind) {
        let Collection { step, datum, policy, .. } = new;
        let Event { reference, place, .. } = *self.events[step];
        if self.newest_held(datum).is_none() {
            self.holdings.push(Holding { datum, policy, start: step, end: None });
        }
        self.collections.push(new);
        self.targets[step] = Some(new);
        self.act(step, kind, new, place);
        self.put(step, new, reference, place);
    }

    /// Makes a copy, in place of the one that was there.
    pub(super) fn put(&mut self, step: Step, collection: Collection<'a>, reference: Option<Name>, place: Option<Name>) {
        self.remove(step, |old| match reference {
            Some(_) => old.reference == reference,
            None => is_refless(old, collection.datum, place),
        });
        self.copies.push(Replica { collection, reference, place, made: step, gone: None, originals: Vec::new() });
    }

    fn store(&mut self, step: Step, target: Collection<'a>) {
        let Event { reference, place, .. } = *self.events[step];
        let is_unplaced = |copy: &Replica| reference.is_none() && is_refless(copy, target.datum, None);
        let moved = self.live_copies().find(|copy| is_unplaced(copy)).map(|copy| copy.collection);
        self.remove(step, is_unplaced);
        self.put(step, moved.unwrap_or(target), reference, place);
    }

    pub(super) fn remove(&mut self, step: Step, goes: impl Fn(&Replica) -> bool) {
        for copy in self.copies.iter_mut().filter(|copy| copy.gone.is_none() && goes(copy)) {
            copy.gone = Some(step);
        }
    }

    fn end_holdings(&mut self, step: Step) {
        for index in 0..self.holdings.len() {
            if self.holdings[index].end.is_none() && self.newest_held(self.holdings[index].datum).is_none() {
                self.holdings[index].end = Some(step);
            }
        }
    }

    /// Forgets the recipients of what went or was erased, and owes an order to those who had none.
    fn release_recipients(&mut self, step: Step) {
        for index in 0..self.disclosures.len() {
            let Disclosure { datum, recipient, step: sent, forgotten: None } = self.disclosures[index] else {
                continue;
            };
            let erasures = self.duties.iter().filter(|it| it.kind == DutyKind::Erasure && !it.is_silent);
            let erasures = erasures.filter(|it| it.datum == datum && it.met == Some(step));
            let policy = match erasures.min_by_key(|it| it.opened) {
                Some(oldest) => oldest.policy,
                None if self.newest_held(datum).is_some() => continue,
                None => self.newest_departing_policy(step, datum).filter(|it| !it.delete.orders_only_on_erasure),
            };
            self.disclosures[index].forgotten = Some(step);
            let is_last =
                !self.disclosures[index + 1..].iter().any(|it| it.datum == datum && it.recipient == recipient);
            if is_last && !self.events[sent..step].iter().any(|event| orders(event, datum, recipient)) {
                self.duties.push(Duty::new(DutyKind::Order(recipient), datum, policy, step));
            }
        }
    }

    pub(super) fn newest_departing_policy(&self, step: Step, datum: Datum) -> Option<&'a Policy> {
        let departing = self.copies.iter().filter(|copy| copy.gone == Some(step)).map(|copy| copy.collection);
        departing.filter(|it| it.datum == datum).max_by_key(|it| it.step)?.policy
    }
}

fn is_refless(copy: &Replica, datum: Datum, place: Option<Name>) -> bool {
    copy.reference.is_none() && !copy.is_snapshot() && copy.collection.datum == datum && copy.place == place
}

/// Whether `copy` is at the event's ref and agrees with whatever else the event states.
fn is_at_ref_of(event: &Event, copy: &Replica) -> bool {
    let Datum { subject, data_type } = copy.collection.datum;
    copy.reference == event.reference
        && event.subject().is_none_or(|stated| stated == subject)
        && event.data_type().is_none_or(|stated| stated == data_type)
}

pub fn is_deleted_by(event: &Event, copy: &Replica) -> bool {
    if event.reference.is_some() {
        return is_at_ref_of(event, copy);
    }
    let datum = copy.collection.datum;
    let is_covered = event.covers(datum) || event.is_on_whole_place() && in_scope(&event.types, datum.data_type);
    is_covered && reaches(event, copy)
}

/// Whether `copy` is where a deletion with no ref looks.
pub fn reaches(deletion: &Event, copy: &Replica) -> bool {
    deletion.place.map_or(!copy.is_snapshot(), |place| copy.is_within(place))
}

pub fn orders(event: &Event, datum: Datum, recipient: Name) -> bool {
    event.kind == Kind::DeleteOrder && event.covers(datum) && event.to.contains(&recipient)
}
