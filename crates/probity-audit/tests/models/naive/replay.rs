//! The effect of each event. Nothing is judged here.

use jiff::Timestamp;

use super::history::{Collection, Disclosure, Duty, DutyKind, History, Holding, Replica, Step};
use crate::case::Case;
use crate::case::event::{Datum, Event, Kind};
use crate::case::name::{Name, covers, distinct};
use crate::case::policy::Policy;

impl<'a> History<'a> {
    pub fn of(case: &'a Case) -> History<'a> {
        let mut log: Vec<(u64, &Event)> = (1..).zip(&case.log).collect();
        log.sort_by_key(|&(line, event)| (event.time, line));
        let as_of = case.as_of.or(log.last().map(|(_, event)| event.time)).unwrap_or(Timestamp::MIN);
        let has_happened = |event: &Event| !event.has_failed() || event.kind == Kind::Forward;
        let (lines, events) = log.into_iter().filter(|(_, event)| event.time <= as_of && has_happened(event)).unzip();
        let mut history = History {
            file: &case.file,
            partial: case.partial,
            as_of,
            events,
            lines,
            targets: Vec::new(),
            collections: Vec::new(),
            copies: Vec::new(),
            holdings: Vec::new(),
            duties: Vec::new(),
            disclosures: Vec::new(),
            returns: Vec::new(),
        };
        for step in history.steps() {
            history.lift_returns(step);
            history.apply(step);
            history.meet_returns(step);
            history.meet_duties(step);
            history.end_holdings(step);
            history.release_recipients(step);
        }
        history
    }

    fn apply(&mut self, step: Step) {
        let event = self.events[step];
        let target = match event.kind {
            Kind::Collect | Kind::Derive => Some(self.new_collection(step)),
            _ => self.held_target(event),
        };
        self.targets.push(target);
        match (event.kind, target) {
            (Kind::Collect | Kind::Derive, Some(new)) => self.put(step, new, event.reference, event.place),
            (Kind::Copy, Some(target)) => self.put(step, target, event.to_ref, event.place),
            (Kind::Store, Some(target)) => self.store(step, target),
            (Kind::Forward, Some(Collection { datum, .. })) => {
                for recipient in event.third_parties(datum.subject) {
                    self.disclosures.push(Disclosure { datum, recipient, step, forgotten: None });
                }
            }
            (Kind::Delete | Kind::Anonymize, _) => self.remove(step, |copy| is_deleted_by(event, copy)),
            (Kind::DeleteRequest, _) => self.open_duties(step, DutyKind::Erasure),
            (Kind::AccessRequest, _) => self.open_duties(step, DutyKind::Access),
            (Kind::Unregister, _) if !event.types.is_empty() || event.purposes.is_empty() => {
                self.open_duties(step, DutyKind::Unregister);
            }
            _ => {}
        }
    }

    pub(super) fn live_copies(&self) -> impl Iterator<Item = &Replica<'a>> {
        self.copies.iter().filter(|copy| copy.gone.is_none())
    }

    fn newest_held(&self, datum: Datum) -> Option<Collection<'a>> {
        self.live_copies().map(|copy| copy.collection).filter(|it| it.datum == datum).max_by_key(|it| it.step)
    }

    fn held_target(&self, event: &Event) -> Option<Collection<'a>> {
        match event.reference {
            Some(_) => self.live_copies().find(|copy| is_at_ref_of(event, copy)).map(|copy| copy.collection),
            None => self.newest_held(event.datum()?),
        }
    }

    fn new_collection(&mut self, step: Step) -> Collection<'a> {
        let event = self.events[step];
        let datum = event.datum().unwrap();
        let policy = match event.policy {
            Some(name) => self.file.named(name),
            None => self.file.default_for(datum.data_type),
        };
        if self.newest_held(datum).is_none() {
            self.holdings.push(Holding { datum, policy, start: step, end: None });
        }
        let overwritten = self.live_copies().find(|old| match event.reference {
            Some(_) => old.reference == event.reference && old.collection.datum == datum,
            None => is_refless(old, datum, event.place),
        });
        let inherited = self.duties.iter().find(|duty| {
            matches!(duty.kind, DutyKind::Erasure | DutyKind::Unregister)
                && duty.datum == datum
                && duty.met.is_none()
                && overwritten.is_some_and(|old| old.collection.age <= duty.opened)
        });
        let collection = Collection { step, age: inherited.map_or(step, |duty| duty.opened), datum, policy };
        if collection.age == step {
            self.note_return(collection);
        }
        self.collections.push(collection);
        collection
    }

    /// Makes a copy, in place of the one that was there.
    fn put(&mut self, step: Step, collection: Collection<'a>, reference: Option<Name>, place: Option<Name>) {
        self.remove(step, |old| match reference {
            Some(_) => old.reference == reference,
            None => is_refless(old, collection.datum, place),
        });
        self.copies.push(Replica { collection, reference, place, made: step, gone: None });
    }

    fn store(&mut self, step: Step, target: Collection<'a>) {
        let Event { reference, place, .. } = *self.events[step];
        let is_unplaced = |copy: &Replica| reference.is_none() && is_refless(copy, target.datum, None);
        let moved = self.live_copies().find(|copy| is_unplaced(copy)).map(|copy| copy.collection);
        self.remove(step, is_unplaced);
        self.put(step, moved.unwrap_or(target), reference, place);
    }

    fn remove(&mut self, step: Step, goes: impl Fn(&Replica) -> bool) {
        for copy in self.copies.iter_mut().filter(|copy| copy.gone.is_none() && goes(copy)) {
            copy.gone = Some(step);
        }
    }

    fn open_duties(&mut self, step: Step, kind: DutyKind) {
        for datum in distinct(self.live_copies().map(|copy| copy.collection.datum)) {
            if self.events[step].covers(datum) {
                let policy = self.newest_held(datum).unwrap().policy;
                if kind != DutyKind::Unregister || policy.is_some_and(Policy::heeds_unregister) {
                    self.duties.push(Duty { kind, datum, policy, opened: step, met: None });
                }
            }
        }
    }

    fn meet_duties(&mut self, step: Step) {
        for index in 0..self.duties.len() {
            if self.duties[index].met.is_none() && self.is_met(&self.duties[index], step) {
                self.duties[index].met = Some(step);
            }
        }
    }

    fn is_met(&self, duty: &Duty, step: Step) -> bool {
        let event = self.events[step];
        let mut older_copies =
            self.live_copies().filter(|copy| copy.collection.datum == duty.datum && copy.collection.age <= duty.opened);
        match duty.kind {
            DutyKind::Erasure => {
                older_copies.all(|copy| duty.policy.is_some_and(|it| it.delete.keep.allows(copy.place)))
            }
            DutyKind::Unregister => older_copies.next().is_none(),
            DutyKind::Order(recipient) => orders(event, duty.datum, recipient),
            DutyKind::Access => {
                let is_covered = match event.reference {
                    Some(_) => self.targets[step].is_some_and(|target| target.datum == duty.datum),
                    None => event.covers(duty.datum),
                };
                event.kind == Kind::Forward
                    && event.to.contains(&duty.datum.subject)
                    && is_covered
                    && !event.has_failed()
            }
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
            let erasure =
                self.duties.iter().find(|it| it.kind == DutyKind::Erasure && it.datum == datum && it.met == Some(step));
            let policy = match erasure {
                Some(oldest) => oldest.policy,
                None if self.newest_held(datum).is_some() => continue,
                None => self.newest_departing_policy(step, datum).filter(|it| !it.delete.orders_only_on_erasure),
            };
            self.disclosures[index].forgotten = Some(step);
            let is_last =
                !self.disclosures[index + 1..].iter().any(|it| it.datum == datum && it.recipient == recipient);
            if is_last && !self.events[sent..step].iter().any(|event| orders(event, datum, recipient)) {
                self.duties.push(Duty { kind: DutyKind::Order(recipient), datum, policy, opened: step, met: None });
            }
        }
    }

    pub(super) fn newest_departing_policy(&self, step: Step, datum: Datum) -> Option<&'a Policy> {
        let departing = self.copies.iter().filter(|copy| copy.gone == Some(step)).map(|copy| copy.collection);
        departing.filter(|it| it.datum == datum).max_by_key(|it| it.step)?.policy
    }
}

fn is_refless(copy: &Replica, datum: Datum, place: Option<Name>) -> bool {
    copy.reference.is_none() && copy.collection.datum == datum && copy.place == place
}

/// Whether `copy` is at the event's ref and agrees with whatever else the event states.
fn is_at_ref_of(event: &Event, copy: &Replica) -> bool {
    let Datum { subject, data_type } = copy.collection.datum;
    copy.reference == event.reference
        && event.subject().is_none_or(|stated| stated == subject)
        && event.data_type().is_none_or(|stated| stated == data_type)
}

fn is_deleted_by(event: &Event, copy: &Replica) -> bool {
    if event.reference.is_some() {
        return is_at_ref_of(event, copy);
    }
    let is_at_place = event.place.is_none_or(|named| copy.place.is_some_and(|place| covers(named, place)));
    event.covers(copy.collection.datum) && is_at_place
}

fn orders(event: &Event, datum: Datum, recipient: Name) -> bool {
    event.kind == Kind::DeleteOrder && event.covers(datum) && event.to.contains(&recipient)
}
