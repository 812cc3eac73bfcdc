//! Adds to a log the events that fire obligations, and the actions that might meet them.

use jiff::{SignedDuration, Timestamp};

use super::dice::Dice;
use super::obligations::{CHANNELS, DEEDS, IDS};
use super::policy::EMERGENCIES;
use super::vocabulary::{Vocabulary, scopes};
use crate::case::event::{Datum, Event, Kind};
use crate::case::name::Name;
use crate::case::obligation::{Action, Cause, Obligation, Trigger};
use crate::case::policy::PolicyFile;

/// One for each action that a log may have. They are few, because the model tries every matching.
const ACTION_IDS: &[Name] = &["n1", "n2", "n3", "n4", "n5", "n6"];
const TRIGGER_IDS: &[Name] = &["t1", "t2", "t3"];

/// Leaves `log` in order of time.
pub fn add(dice: &Dice, names: &Vocabulary, file: &PolicyFile, log: &mut Vec<Event>) {
    let mut writer = Writer { dice, names, file, log };
    for _ in 0..dice.between(0, 5) {
        writer.trigger();
    }
    for event in writer.log.iter_mut() {
        event.id = dice.maybe(70, TRIGGER_IDS);
    }
    for id in &ACTION_IDS[..dice.between(0, ACTION_IDS.len())] {
        writer.action(id);
    }
}

struct Writer<'a> {
    dice: &'a Dice,
    names: &'a Vocabulary,
    file: &'a PolicyFile,
    log: &'a mut Vec<Event>,
}

impl<'a> Writer<'a> {
    fn trigger(&mut self) {
        let Writer { dice, names, .. } = *self;
        let (anchor, datum, obligation) = self.occasion();
        let Trigger::On(cause, _) = obligation.when else { return };
        let time = self.time_in_window(obligation, anchor.time);
        let scoped = |kind| self.scoped(time, kind, datum);
        let pointing =
            |kind| Event { reference: anchor.reference.filter(|_| dice.chance(40)), ..Event::about(time, kind, datum) };
        let event = match cause {
            Cause::Collect => pointing(Kind::Collect),
            Cause::Update => scoped(Kind::Update),
            Cause::Lost => scoped(Kind::Lost),
            Cause::Delete => scoped(Kind::Delete),
            Cause::BreakGlass => Event { emergency: Some(dice.pick(EMERGENCIES)), ..scoped(Kind::BreakGlass) },
            Cause::Use => Event { purposes: Vec::from_iter(dice.maybe(65, &names.purposes)), ..pointing(Kind::Use) },
            Cause::Forward => Event { to: dice.several(&names.parties, 2), ..pointing(Kind::Forward) },
            Cause::Access if dice.chance(50) => Event { to: vec![datum.subject], ..pointing(Kind::Forward) },
            Cause::Access => Event { to: vec![datum.subject], ..scoped(Kind::Forward) },
            Cause::Violation => scoped(dice.pick(&[Kind::Hold, Kind::DeleteRequest, Kind::AccessRequest])),
            Cause::Withdraw => scoped(Kind::Withdraw),
            Cause::Unregister => scoped(Kind::Unregister),
            Cause::Restrict => scoped(Kind::Restrict),
            Cause::DeleteRequest => scoped(Kind::DeleteRequest),
        };
        self.insert(event);
    }

    fn action(&mut self, id: Name) {
        let Writer { dice, file, .. } = *self;
        let (anchor, datum, obligation) = self.occasion();
        let firings = Vec::from_iter(obligation.firings(&file.calendar, anchor.time).take(3));
        let fired = dice.maybe(80, &firings).unwrap_or(anchor.time);
        let time = self.time_in_window(obligation, fired);
        let answers =
            dice.maybe(35, &[obligation.id, dice.pick(IDS), anchor.id.unwrap_or("t1"), dice.pick(TRIGGER_IDS)]);
        let event = match obligation.action {
            Action::Delete | Action::Anonymize => self.scoped(time, dice.pick(&[Kind::Delete, Kind::Anonymize]), datum),
            Action::Done(name) => {
                let name = dice.maybe(95, &[name, name, dice.pick(DEEDS)]);
                Event { name, answers, ..self.scoped(time, Kind::Done, datum) }
            }
            Action::Notify { .. } | Action::Manual => {
                self.deliveries(id, datum, obligation, fired);
                let (id, channel) = (dice.maybe(90, &[id]), dice.maybe(75, CHANNELS));
                Event { id, channel, answers, ..self.scoped(time, Kind::Notify, datum) }
            }
        };
        self.insert(event);
    }

    fn deliveries(&mut self, notice: Name, datum: Datum, obligation: &Obligation, fired: Timestamp) {
        let Writer { dice, names, .. } = *self;
        for _ in 0..dice.pick(&[0, 0, 1, 1, 2]) {
            self.insert(Event {
                subjects: vec![dice.maybe(10, &names.subjects).unwrap_or(datum.subject)],
                answers: Some(notice),
                status: Some(dice.pick(&["delivered", "delivered", "failed"])),
                ..Event::new(self.time_in_window(obligation, fired), Kind::Delivery)
            });
        }
    }

    /// An event to build on, its datum, and an obligation that is likely to bear on it.
    fn occasion(&self) -> (Event, Datum, &'a Obligation) {
        let Writer { dice, names, file, .. } = *self;
        let anchor = dice.pick(self.log);
        let datum = Datum {
            subject: anchor.subject().filter(|_| !anchor.is_on_whole_place()).unwrap_or(names.subjects[0]),
            data_type: anchor.data_type().filter(|it| names.types.contains(it)).unwrap_or(names.types[0]),
        };
        let policy = file.default_for(datum.data_type, anchor.time).filter(|_| dice.chance(85));
        let policy = policy.unwrap_or_else(|| dice.pick(&Vec::from_iter(&file.policies)));
        (anchor, datum, dice.pick(&Vec::from_iter(&policy.obligations)))
    }

    /// Often at an end of the window, and sometimes just outside it.
    fn time_in_window(&self, obligation: &Obligation, opens: Timestamp) -> Timestamp {
        let closes = obligation.deadline(&self.file.calendar, opens).unwrap_or(opens);
        let middle = opens + closes.duration_since(opens) / 2;
        let miss = SignedDuration::from_nanos(self.dice.pick(&[0, 0, 0, 0, 0, 0, -1, 1]));
        self.dice.pick(&[opens, middle, closes]) + miss
    }

    fn scoped(&self, time: Timestamp, kind: Kind, datum: Datum) -> Event {
        let types = [datum.data_type, self.dice.pick(&scopes(&self.names.types))];
        Event { types: Vec::from_iter(self.dice.maybe(55, &types)), ..Event::about(time, kind, datum) }
    }

    /// Anywhere among the events of the same instant.
    fn insert(&mut self, event: Event) {
        let first = self.log.partition_point(|it| it.time < event.time);
        let last = self.log.partition_point(|it| it.time <= event.time);
        self.log.insert(self.dice.between(first, last), event);
    }
}
