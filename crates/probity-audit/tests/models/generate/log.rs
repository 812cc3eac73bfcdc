//! Random logs. Most events point at something that was collected, and some do not.

use jiff::Timestamp;
use probity_model::Field;

use super::clock::Clock;
use super::dice::Dice;
use super::policy::EMERGENCIES;
use super::vocabulary::{Vocabulary, scopes};
use crate::case::event::{Datum, Event, Kind, Quirk};
use crate::case::name::Name;
use crate::case::policy::{PolicyFile, STAGES};

/// Kinds that belong together, each as often as it is listed. A log leaves some themes out and
/// doubles others, which reaches deep states sooner than an even mix does.
pub const THEMES: &[&[Kind]] = {
    use Kind::*;
    &[
        &[Use, Use, Use, Context],
        &[Forward, Forward, Forward, DeleteOrder],
        &[Copy, Copy, Store, Store, Derive],
        &[Delete, Delete, Delete, Anonymize],
        &[DeleteRequest, DeleteRequest, Delete, Extend],
        &[AccessRequest, Forward, Extend],
        &[Consent, Consent, Consent, Withdraw, Withdraw, Use],
        &[Register, Register, Unregister, Declare],
        &[Review, Review],
        &[Restrict, Unrestrict],
        &[Hold, Hold, Release, Release],
        &[BreakGlass, BreakGlass, Use, Forward],
    ]
};

const OTHERS: &[Kind] = &[Kind::Own, Kind::Update, Kind::Notify, Kind::Delivery, Kind::Lost, Kind::Done];

pub fn events(dice: &Dice, names: &Vocabulary, file: &PolicyFile, clock: &mut Clock, length: usize) -> Vec<Event> {
    let mut kinds = THEMES.iter().flat_map(|theme| theme.repeat(dice.pick(&[0, 0, 1, 1, 2]))).collect::<Vec<_>>();
    kinds.push(dice.pick(OTHERS));
    // More types take more collections to be held all at once.
    let (by_ref, collecting) = (dice.pick(&[0, 50, 50, 100]), dice.pick(&[10, 25]) + names.types.len());
    let mut writer = Writer { dice, names, file, by_ref, copies: Vec::new() };
    let (diligence, untidiness) = (dice.pick(&[0, 40, 80]), dice.pick(&[0, 0, 15]));
    let (mut log, mut planned) = (Vec::new(), Vec::new());
    while log.len() < length {
        let time = clock.advance();
        let event = match planned.pop_if(|_| dice.chance(65)) {
            Some(event) => Event { time, ..event },
            None if dice.chance(if writer.copies.is_empty() { 60 } else { collecting }) => {
                writer.event(time, Kind::Collect)
            }
            None => writer.event(time, dice.pick(&kinds)),
        };
        if dice.chance(diligence) {
            planned.extend(writer.response(&event).into_iter().rev());
        }
        clock.note(event.kind);
        log.push(Event { quirk: dice.maybe(untidiness, &quirks_of(&event)), ..event });
    }
    log
}

pub fn quirks_of(event: &Event) -> Vec<Quirk> {
    use Kind::*;
    let (kind, is_untyped) = (event.kind, event.types.is_empty());
    let quirks = [
        (
            Quirk::Failed,
            matches!(
                kind,
                Delete | Anonymize | DeleteOrder | Declare | Consent | Review | Forward | Notify | Done | Active
            ),
        ),
        (Quirk::NoTypes, is_untyped && kind.shape().lists.contains(Field::Type)),
        (Quirk::Plural, is_untyped && !matches!(kind, Context | Active)),
        (Quirk::Declined, kind == Withdraw),
    ];
    quirks.into_iter().filter(|&(_, is_possible)| is_possible).map(|(quirk, _)| quirk).collect()
}

pub struct Writer<'a> {
    pub dice: &'a Dice,
    pub names: &'a Vocabulary,
    pub file: &'a PolicyFile,
    /// The chance that a collection has a ref.
    pub by_ref: usize,
    /// Every copy that the log has asked for. Many are gone by now.
    pub copies: Vec<(Datum, Option<Name>)>,
}

impl Writer<'_> {
    pub fn event(&mut self, time: Timestamp, kind: Kind) -> Event {
        let Writer { dice, names, .. } = *self;
        let (datum, reference) = self.target(kind);
        let named = Event::about(time, kind, datum);
        let scoped = Event { types: self.scope(&names.types, 55), ..named.clone() };
        let pointing = self.pointing(named.clone(), reference);
        let place = dice.maybe(60, &names.places);
        let (purposes, context) = (self.list(&names.purposes, 80), dice.maybe(25, &names.contexts));
        match kind {
            Kind::Collect | Kind::Derive => {
                self.copies.push((datum, reference));
                let policy = dice.maybe(20, &Vec::from_iter(self.file.policies.iter().map(|policy| policy.name)));
                let purposes = if kind == Kind::Collect { purposes } else { Vec::new() };
                let origin = dice.maybe(20, &[datum.subject, "sync"]).filter(|_| kind == Kind::Collect);
                Event { reference, place, policy: dice.maybe(3, &["unknown"]).or(policy), purposes, origin, ..named }
            }
            Kind::Copy => {
                let (reference, to_ref) = (reference.or(Some(dice.pick(&names.refs))), Some(dice.pick(&names.refs)));
                self.copies.push((datum, to_ref));
                Event { to_ref, place, ..self.pointing(named, reference) }
            }
            Kind::Store => Event { place: Some(dice.pick(&names.places)), ..pointing },
            Kind::Review => pointing,
            Kind::Use => Event { purposes, context, by: self.list(&names.parties, 65), ..pointing },
            Kind::Forward if dice.chance(10) => {
                Event { to: vec![datum.subject], types: Vec::from_iter(scoped.types.first().copied()), ..named }
            }
            Kind::Forward => {
                let mut to = self.list(&names.parties, 85);
                to.extend(dice.maybe(if to.is_empty() { 100 } else { 10 }, &names.subjects));
                Event { purposes, context, to, ..pointing }
            }
            Kind::Delete | Kind::Anonymize => {
                let place = dice.maybe(30, &scopes(&names.places));
                let types = Vec::from_iter(scoped.types.first().copied());
                if dice.chance(65) { Event { place, ..pointing } } else { Event { place, types, ..named } }
            }
            Kind::DeleteOrder => Event { to: self.list(&names.parties, 100), ..scoped },
            Kind::Consent | Kind::Withdraw => Event {
                stages: self.list(STAGES, 25),
                purposes: self.scope(&names.purposes, 55),
                by: self.scope(&names.parties, 20),
                to: self.scope(&names.parties, 20),
                basis: dice.maybe(35, &names.bases),
                ..scoped
            },
            Kind::Declare => Event { stages: self.list(STAGES, 55), ..scoped },
            Kind::Register => {
                Event { purposes: self.scope(&names.purposes, 100), types: self.scope(&names.types, 100), ..named }
            }
            Kind::Unregister => Event { purposes: self.scope(&names.purposes, 40), ..scoped },
            Kind::BreakGlass => {
                Event { subjects: self.list(&names.subjects, 100), emergency: Some(dice.pick(EMERGENCIES)), ..scoped }
            }
            Kind::Context => Event { context: Some(dice.pick(&names.contexts)), ..Event::new(time, kind) },
            _ if OTHERS.contains(&kind) => named,
            _ => scoped,
        }
    }

    /// What a careful controller does about a request.
    pub fn response(&self, request: &Event) -> Vec<Event> {
        let reply = |kind| Event { subjects: request.subjects.clone(), ..Event::new(request.time, kind) };
        match request.kind {
            Kind::AccessRequest => vec![Event { to: request.subjects.clone(), ..reply(Kind::Forward) }],
            Kind::DeleteRequest => {
                let order = Event { to: self.names.parties.clone(), ..reply(Kind::DeleteOrder) };
                let covered = self.copies.iter().rev().filter(|(datum, _)| request.covers(*datum)).take(4);
                let deletions = covered
                    .map(|&(datum, reference)| Event { reference, ..Event::about(request.time, Kind::Delete, datum) });
                [order].into_iter().chain(deletions).collect()
            }
            _ => Vec::new(),
        }
    }

    /// A new datum for a collection, and mostly a recent copy for anything else.
    pub fn target(&self, kind: Kind) -> (Datum, Option<Name>) {
        let Writer { dice, names, .. } = *self;
        let recent = &self.copies[self.copies.len().saturating_sub(names.types.len() + 2)..];
        dice.maybe(if matches!(kind, Kind::Collect | Kind::Derive) { 0 } else { 90 }, recent).unwrap_or_else(|| {
            let datum = Datum { subject: dice.pick(&names.subjects), data_type: dice.pick(&names.types) };
            (datum, dice.maybe(self.by_ref, &names.refs))
        })
    }

    /// Points by subject and type, or by ref with any of the two.
    fn pointing(&self, mut event: Event, reference: Option<Name>) -> Event {
        if reference.is_some() && (event.kind == Kind::Copy || self.dice.chance(80)) {
            event.reference = reference;
            event.subjects.retain(|_| self.dice.chance(45));
            event.types.retain(|_| self.dice.chance(45));
        }
        event
    }

    pub fn list(&self, names: &[Name], percent: usize) -> Vec<Name> {
        let at_most = if self.dice.chance(40) { self.names.longest_list } else { 1 };
        if self.dice.chance(percent) { self.dice.several(names, at_most) } else { Vec::new() }
    }

    pub fn scope(&self, names: &[Name], percent: usize) -> Vec<Name> {
        if self.dice.chance(30) { self.list(&scopes(names), percent) } else { self.list(names, percent) }
    }
}
