//! How duties open and end.

use super::history::{Collection, Duty, DutyKind, History, Step};
use super::replay::orders;
use crate::case::event::{Datum, Event, Kind};
use crate::case::name::distinct;
use crate::case::policy::Policy;

impl<'a> Duty<'a> {
    pub fn new(kind: DutyKind, datum: Datum, policy: Option<&'a Policy>, opened: Step) -> Duty<'a> {
        let binding_types = Vec::new();
        Duty {
            kind,
            datum,
            policy,
            opened,
            known: opened,
            met: None,
            closed: None,
            members: None,
            binding_types,
            is_silent: false,
        }
    }

    pub fn end(&self) -> Option<Step> {
        self.met.or(self.closed)
    }

    pub fn is_open(&self) -> bool {
        self.end().is_none()
    }

    pub fn is_to_delete(&self) -> bool {
        matches!(self.kind, DutyKind::Erasure | DutyKind::Unregister)
    }

    pub fn takes(&self, collection: Collection) -> bool {
        let is_old_enough = collection.datum == self.datum && collection.age <= self.opened;
        self.members.as_ref().map_or(is_old_enough, |members| members.contains(&collection.step))
    }

    pub fn is_covered_by(&self, event: &Event) -> bool {
        let covers = |&data_type| event.covers(Datum { data_type, ..self.datum });
        event.covers(self.datum) || !self.binding_types.is_empty() && self.binding_types.iter().all(covers)
    }

    pub fn is_closed_by(&self, event: &Event) -> bool {
        let closes = match self.kind {
            DutyKind::Access => event.closes("access"),
            DutyKind::Erasure => event.closes("erasure"),
            DutyKind::Keep => event.closes("erasure") && event.kind == Kind::Cancel,
            DutyKind::Unregister => event.kind == Kind::Register,
            DutyKind::Order(_) => false,
        };
        closes && self.is_covered_by(event)
    }
}

impl<'a> History<'a> {
    /// Whether the event at `step` covers `collection`, through a bond if it asks for a deletion.
    pub(super) fn is_asked_about(&self, step: Step, collection: Collection<'a>) -> bool {
        let event = self.events[step];
        let follows_bonds = matches!(event.kind, Kind::DeleteRequest | Kind::Unregister);
        event.covers(collection.datum)
            || follows_bonds && self.with_bonds(collection).iter().any(|it| event.covers(it.datum))
    }

    pub(super) fn open_duties(&mut self, step: Step, kind: DutyKind) {
        let event = self.events[step];
        let mut asked =
            Vec::from_iter(self.live_copies().map(|it| it.collection).filter(|it| self.is_asked_about(step, *it)));
        asked.sort_by_key(|it| std::cmp::Reverse(it.step));
        for datum in distinct(asked.iter().map(|it| it.datum)) {
            let newest_first = Vec::from_iter(asked.iter().filter(|it| it.datum == datum));
            let mut duty = Duty::new(kind, datum, newest_first[0].policy, step);
            let heeds =
                |policy: Option<&Policy>| kind != DutyKind::Unregister || policy.is_some_and(Policy::heeds_unregister);
            if !event.covers(datum) || !heeds(duty.policy) {
                let bonds_of =
                    |it: Collection<'a>| self.with_bonds(it).into_iter().skip(1).filter(|it| event.covers(it.datum));
                let bound = Vec::from_iter(newest_first.iter().filter(|it| bonds_of(***it).next().is_some()));
                let bonds = Vec::from_iter(bound.iter().flat_map(|it| bonds_of(***it)));
                let Some(bond) = bonds.iter().find(|it| heeds(it.policy)) else { continue };
                duty.policy = bond.policy;
                duty.binding_types = bonds.iter().map(|it| it.datum.data_type).collect();
                duty.members = Some(bound.iter().map(|it| it.step).collect());
            }
            self.duties.push(duty);
        }
    }

    pub(super) fn end_duties(&mut self, step: Step) {
        for index in 0..self.duties.len() {
            let duty = &self.duties[index];
            if duty.is_open() && duty.is_closed_by(self.events[step]) {
                self.duties[index].closed = Some(step);
            } else if duty.is_open() && self.is_met(duty, step) {
                self.duties[index].met = Some(step);
                self.limit_what_is_kept(&self.duties[index].clone());
            }
        }
    }

    /// Whether the event at `step` sends `datum` to its subject.
    pub(super) fn answers(&self, step: Step, datum: Datum) -> bool {
        let event = self.events[step];
        if event.kind != Kind::Forward || !event.to.contains(&datum.subject) || event.has_failed() {
            return false;
        }
        let is_sent = self.acts.iter().any(|act| act.step == step && act.target.is_some() && act.datum == datum);
        is_sent || event.reference.is_none() && event.covers(datum)
    }

    fn is_met(&self, duty: &Duty, step: Step) -> bool {
        let mut left = self.live_copies().filter(|copy| duty.takes(copy.collection));
        match duty.kind {
            DutyKind::Erasure => left.all(|copy| duty.policy.is_some_and(|it| it.delete.keep.allows(copy.place))),
            DutyKind::Unregister | DutyKind::Keep => left.next().is_none(),
            DutyKind::Order(recipient) => orders(self.events[step], duty.datum, recipient),
            DutyKind::Access => self.answers(step, duty.datum),
        }
    }

    /// Opens the duty to delete what an erasure has just left.
    pub(super) fn limit_what_is_kept(&mut self, met: &Duty<'a>) {
        let is_kept = self.live_copies().any(|copy| met.takes(copy.collection));
        if met.kind != DutyKind::Erasure || !is_kept || met.policy.is_none_or(|it| it.delete.keep.period.is_none()) {
            return;
        }
        let is_same = |it: &&mut Duty| it.kind == DutyKind::Keep && it.datum == met.datum && it.opened == met.opened;
        for earlier in self.duties.iter_mut().filter(is_same) {
            if earlier.is_open() {
                return;
            }
            earlier.is_silent = true;
        }
        self.duties.push(Duty {
            kind: DutyKind::Keep,
            known: self.events.len() - 1,
            met: None,
            is_silent: false,
            ..met.clone()
        });
    }

    /// The latest erasure that `collection` counts as erased by just before `step`: when it was met, what asked for
    /// it, and its policy.
    pub(super) fn erasure(&self, collection: Collection<'a>, step: Step) -> Option<(Step, Step, Option<&'a Policy>)> {
        let requested = self.duties.iter().filter(|duty| duty.kind == DutyKind::Erasure && duty.takes(collection));
        let returned = self.returns.iter().filter(|duty| duty.has(collection) && !duty.is_lifted).map(|duty| Duty {
            met: duty.met,
            ..Duty::new(DutyKind::Erasure, collection.datum, Some(duty.policy), duty.barred)
        });
        let standing = requested.cloned().chain(returned).filter_map(|duty| {
            let met = duty.met.filter(|&met| met < step && (!collection.is_adopted || collection.step <= met))?;
            let is_freed = self.scan(met..step, &[Kind::Cancel]).iter().any(|cancel| duty.is_closed_by(cancel));
            (!is_freed).then_some((met, duty.opened, duty.policy))
        });
        standing.max_by_key(|&(met, opened, _)| (met, opened))
    }
}
