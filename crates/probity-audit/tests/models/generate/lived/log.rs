//! Random logs with the events and fields of the life cycle.

use jiff::{SignedDuration, Timestamp};

use super::moment;
use crate::case::event::{Datum, Event, Kind};
use crate::case::name::{Name, distinct};
use crate::case::policy::PolicyFile;
use crate::generate::clock::Clock;
use crate::generate::dice::Dice;
use crate::generate::log::{self, Writer, quirks_of};
use crate::generate::policy::PERIODS;
use crate::generate::vocabulary::{Vocabulary, scopes};

/// As `log::THEMES`, from which a log takes a few as well.
const THEMES: &[&[Kind]] = {
    use Kind::*;
    &[
        &[Consent, Consent, Withdraw, Use, Use, Forward],
        &[DeleteRequest, DeleteRequest, Delete, Delete, Cancel, Refuse],
        &[DeleteRequest, AccessRequest, Pause, Pause, Resume, Extend, Refuse],
        &[Unregister, Register, Delete],
        &[Active, Active, Hold, Release],
        &[Copy, Copy, Copy, Copy, Delete, Anonymize, Store],
        &[Derive, Derive, Derive, Derive, Use, Forward],
        &[Present, Present, Present, Delete, Update],
    ]
};

pub fn events(dice: &Dice, names: &Vocabulary, file: &PolicyFile, clock: &mut Clock, length: usize) -> Vec<Event> {
    let mut kinds = Vec::from_iter(THEMES.iter().flat_map(|theme| theme.repeat(dice.pick(&[0, 0, 1, 2]))));
    kinds.extend(dice.several(log::THEMES, 4).concat());
    let mut writer = Writer { dice, names, file, by_ref: dice.pick(&[0, 50, 50, 100]), copies: Vec::new() };
    let (collecting, by_place) = (dice.pick(&[5, 15, 25]), dice.pick(&[0, 15, 30]));
    let (diligence, untidiness) = (dice.pick(&[0, 40, 80]), dice.pick(&[0, 0, 10]));
    let (mut log, mut planned) = (Vec::new(), Vec::new());
    while log.len() < length {
        let time = clock.advance();
        let is_collecting = dice.chance(if writer.copies.is_empty() { 50 } else { collecting });
        let kind = if is_collecting { Kind::Collect } else { dice.pick(&kinds) };
        let event = match planned.pop_if(|_| dice.chance(65)) {
            Some(event) => Event { time, ..event },
            None => {
                let event = event(&mut writer, time, kind, &log);
                on_whole_place(&writer, &event, by_place, &log).unwrap_or(event)
            }
        };
        if dice.chance(diligence) {
            planned.extend(writer.response(&event).into_iter().rev());
        }
        if dice.chance(50) {
            planned.extend(sequel(&mut writer, &event, &log).into_iter().rev());
        }
        clock.note(event.kind);
        if let Some(until) = event.until {
            clock.note_instant(until.last(&file.calendar));
        }
        log.push(Event { quirk: dice.maybe(untidiness, &quirks_of(&event)), ..event });
    }
    log
}

fn event(writer: &mut Writer, time: Timestamp, kind: Kind, earlier: &[Event]) -> Event {
    use Kind::*;
    let Writer { dice, names, file, .. } = *writer;
    let mut event = writer.event(time, kind);
    match kind {
        Collect => event.place = event.place.or(dice.maybe(50, &names.places)),
        Consent if dice.chance(30) => {
            event.until = Some(moment(dice, &file.calendar, file.calendar.add(time, dice.pick(&PERIODS[..7]))));
        }
        Cancel | Refuse => {
            event.request = Some(dice.pick(&["erasure", "erasure", "access"]));
            event.reason = dice.maybe(50, &["tax"]);
        }
        Active => event.types.clear(),
        Delete | Anonymize => event.by = writer.list(&names.parties, 60),
        Use | Forward | Review | Update if event.subject().is_some() => event.place = dice.maybe(30, &names.places),
        Derive if dice.chance(85) => {
            event.sources = distinct((0..dice.pick(&[1, 1, 2, 3])).map(|_| source(writer, &event)));
            (event.purposes, event.by) = (writer.list(&names.purposes, 80), writer.list(&names.parties, 50));
        }
        Present => event = inventory_row(writer, time, earlier),
        _ => {}
    }
    if kind == Update {
        event.reference = dice.maybe(30, &names.refs);
    }
    if matches!(kind, Collect | Derive | Delete | Update | Withdraw | Unregister | Restrict | DeleteRequest) {
        event.context = dice.maybe(15, &names.contexts);
    }
    event
}

/// What puts a backup or a bond to the test, and seldom follows by chance.
fn sequel(writer: &mut Writer, first: &Event, earlier: &[Event]) -> Vec<Event> {
    use Kind::*;
    let Writer { dice, names, .. } = *writer;
    let source_type = first.sources.iter().copied().find(|source| names.types.contains(source));
    match (first.from_place, source_type) {
        (Some(from), _) if from != "*" => {
            let change = event(writer, first.time, dice.pick(&[Collect, Delete, DeleteRequest, Store]), earlier);
            vec![change, Event { from_place: first.place, place: first.from_place, ..first.clone() }]
        }
        (_, Some(data_type)) => {
            let source = Datum { subject: first.subjects[0], data_type };
            vec![Event::about(first.time, dice.pick(&[DeleteRequest, DeleteRequest, Unregister]), source)]
        }
        _ => Vec::new(),
    }
}

/// Mostly something that the subject of `derive` has had.
fn source(writer: &Writer, derive: &Event) -> Name {
    // The last is the result itself.
    let earlier = writer.copies[..writer.copies.len() - 1].iter().rev();
    let own = Vec::from_iter(earlier.filter(|(datum, _)| derive.subjects == [datum.subject]).take(4).copied());
    let (datum, reference) = writer.dice.maybe(92, &own).unwrap_or_else(|| writer.target(Kind::Collect));
    reference.filter(|_| writer.dice.chance(50)).unwrap_or(datum.data_type)
}

fn inventory_row(writer: &mut Writer, time: Timestamp, earlier: &[Event]) -> Event {
    let Writer { dice, names, file, .. } = *writer;
    let (datum, known_ref) = writer.target(if dice.chance(30) { Kind::Collect } else { Kind::Present });
    let reference = dice.maybe(15, &names.refs).or(known_ref.filter(|_| dice.chance(75)));
    writer.copies.push((datum, reference));
    let around = time - SignedDuration::from_hours(dice.pick(&[-1, 0, 1, 24, 72, 240]));
    let since = dice.maybe(40, earlier).map_or(around, |event| event.time);
    Event {
        reference,
        place: dice.maybe(65, &names.places),
        since: dice.chance(50).then(|| moment(dice, &file.calendar, since)),
        ..Event::about(time, Kind::Present, datum)
    }
}

/// The same act on a whole place, by chance and where there is such a thing.
fn on_whole_place(writer: &Writer, event: &Event, percent: usize, earlier: &[Event]) -> Option<Event> {
    use Kind::*;
    let Writer { dice, names, .. } = *writer;
    let chance = match event.kind {
        Copy | Anonymize => 3 * percent,
        Use | Forward | Delete => percent,
        _ => return None,
    };
    let used = Vec::from_iter(earlier.iter().filter(|it| it.kind == Collect).filter_map(|it| it.place));
    let mut whole = Event {
        subjects: vec!["*"],
        types: Vec::from_iter(dice.maybe(20, &scopes(&names.types))),
        reference: None,
        to_ref: None,
        place: dice.maybe(60, &used).or(Some(dice.pick(&scopes(&names.places)))),
        ..event.clone()
    };
    if event.kind == Copy {
        (whole.from_place, whole.place) = (whole.place, Some(dice.pick(&names.places)));
        let backups = Vec::from_iter(earlier.iter().filter(|it| it.from_place.is_some_and(|from| from != "*")));
        if let Some(backup) = dice.maybe(40, &backups) {
            (whole.from_place, whole.place) = (backup.place, backup.from_place);
        }
    }
    dice.chance(chance).then_some(whole)
}
