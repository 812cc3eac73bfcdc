//! Random cases in the small language of FM §3: its policy tuple, and its log events by ref.
//!
//! These of FM's assumptions hold by construction:
//! - A datum has one policy, that of its type, and an erasure keeps nothing.
//! - Times strictly increase, since A3 and A4 want the answer strictly after the request.
//! - Names are flat and delays have a fixed length, so there is no covering and no calendar.
//! - There is no hold, extension, grace for delete orders or declared emergency: each relaxes a rule.

use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

use super::dice::Dice;
use crate::case::Case;
use crate::case::calendar::{Calendar, Period};
use crate::case::event::{Datum, Event, Kind};
use crate::case::name::Name;
use crate::case::policy::{Delay, Deletion, Policy, PolicyFile, Requests, Storage, Terms};

const SUBJECTS: &[Name] = &["s1", "s2"];
const TYPES: &[Name] = &["age", "email"];
const REFS: &[Name] = &["r1", "r2", "r3", "r4", "r5"];
const PURPOSES: &[Name] = &["ads", "billing", "stats"];
const CONTEXTS: &[Name] = &["eu", "us"];
const THIRD_PARTIES: &[Name] = &["crm", "psp"];

/// Delays and gaps are a few ticks, so that events often fall on deadlines.
const TICK_SECONDS: i64 = 60;

pub fn case(seed: u64) -> Case {
    let dice = &Dice::new(seed);
    let file = PolicyFile {
        calendar: Calendar { zone: TimeZone::UTC, holidays: Vec::new() },
        policies: TYPES.iter().map(|data_type| policy(dice, data_type)).collect(),
        emergencies: Vec::new(),
        rules_off: Vec::new(),
        has_taxonomy: false,
        terse: true,
    };
    Case { file, log: log(dice), as_of: None, partial: false, preexisting: false }
}

fn policy(dice: &Dice, data_type: Name) -> Policy {
    let ticks = |low, high| Delay::Fixed(Period::seconds(dice.between(low, high) as i64 * TICK_SECONDS));
    let (purposes, contexts) = (Some(dice.several(PURPOSES, 3)), Some(dice.several(CONTEXTS, 2)));
    Policy {
        name: data_type,
        types: vec![data_type],
        collect: Some(Terms::default()),
        usage: Some(Terms { purposes, contexts, ..Terms::default() }),
        store: Some(Storage::default()),
        forward: dice.chance(75).then(Terms::default),
        requests: Requests { within: ticks(3, 14), ..Requests::default() },
        delete: Deletion { retention: ticks(10, 70), ..Deletion::default() },
        ..Policy::default()
    }
}

fn log(dice: &Dice) -> Vec<Event> {
    let mut time: Timestamp = "2026-01-01T00:00:00Z".parse().unwrap();
    let (mut log, mut planned, mut memory) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..dice.between(10, 40) {
        time += SignedDuration::from_secs(dice.pick(&[1, 1, 2]) * TICK_SECONDS);
        let event = match planned.pop_if(|_| dice.chance(75)) {
            Some(event) => Event { time, ..event },
            None => event(dice, time, &memory),
        };
        planned.extend(response(dice, &event, &memory).into_iter().rev());
        remember(&event, &mut memory);
        log.push(event);
    }
    log
}

/// What each ref holds.
type Memory = Vec<(Name, Datum)>;

fn event(dice: &Dice, time: Timestamp, memory: &Memory) -> Event {
    use Kind::*;
    let any_datum = Datum { subject: dice.pick(SUBJECTS), data_type: dice.pick(TYPES) };
    let (reference, datum) = dice.maybe(95, memory).unwrap_or((dice.pick(REFS), any_datum));
    let kinds = [
        Collect,
        Collect,
        Copy,
        Copy,
        Use,
        Use,
        Forward,
        Forward,
        Forward,
        Delete,
        DeleteOrder,
        DeleteRequest,
        DeleteRequest,
        AccessRequest,
        Context,
        Context,
        BreakGlass,
    ];
    let kind = if memory.is_empty() { Collect } else { dice.pick(&kinds) };
    let named = Event::about(time, kind, datum);
    let by_ref = Event { reference: Some(reference), ..Event::new(time, kind) };
    match kind {
        Collect => Event { reference: Some(dice.pick(REFS)), ..Event::about(time, kind, any_datum) },
        Copy => Event { to_ref: Some(dice.pick(REFS)), ..by_ref },
        Use => Event { purposes: vec![dice.pick(PURPOSES)], ..by_ref },
        Forward => Event { to: vec![dice.pick(THIRD_PARTIES)], ..by_ref },
        Delete => by_ref,
        DeleteOrder => Event { to: vec![dice.pick(THIRD_PARTIES)], ..named },
        Context => Event { context: Some(dice.pick(CONTEXTS)), ..Event::new(time, kind) },
        BreakGlass => Event { emergency: Some("rescue"), ..named },
        _ => named,
    }
}

/// What a controller does about a request, less the odd thing that it forgets.
fn response(dice: &Dice, request: &Event, memory: &Memory) -> Vec<Event> {
    let copies = memory.iter().filter(|(_, datum)| request.covers(*datum));
    let on_each_copy = |kind| {
        copies.map(move |&(reference, _)| Event { reference: Some(reference), ..Event::new(request.time, kind) })
    };
    let mut events: Vec<Event> = match request.kind {
        Kind::AccessRequest => {
            on_each_copy(Kind::Forward).take(1).map(|it| Event { to: request.subjects.clone(), ..it }).collect()
        }
        Kind::DeleteRequest => {
            let orders =
                THIRD_PARTIES.iter().map(|&to| Event { kind: Kind::DeleteOrder, to: vec![to], ..request.clone() });
            orders.chain(on_each_copy(Kind::Delete)).collect()
        }
        _ => Vec::new(),
    };
    events.retain(|_| dice.chance(90));
    events
}

fn remember(event: &Event, memory: &mut Memory) {
    let source = memory.iter().find(|(at, _)| Some(*at) == event.reference).map(|&(_, datum)| datum);
    let (written, content) = match event.kind {
        Kind::Collect => (event.reference, event.datum()),
        Kind::Copy if source.is_some() => (event.to_ref, source),
        Kind::Delete => (event.reference, None),
        _ => return,
    };
    memory.retain(|(at, _)| Some(*at) != written);
    memory.extend(written.zip(content));
}
