//! Random cases that use the life cycle too: its policy keys, its events and `--preexisting`.

mod log;
mod policy;

use jiff::Timestamp;

use super::clock::{self, Clock};
use super::dice::Dice;
use super::vocabulary::Vocabulary;
use super::{conduct, obligations};
use crate::case::Case;
use crate::case::calendar::{Calendar, Period};
use crate::case::event::{Event, Kind};
use crate::case::obligation::Moment;
use crate::case::policy::PolicyFile;

pub fn lived_case(seed: u64) -> Case {
    let dice = &Dice::new(seed);
    let (names, start) = (vocabulary(dice), clock::start(dice));
    let file = policy::file(dice, &names, start);
    let mut clock = Clock::new(dice, &file, start);
    let log = log::events(dice, &names, &file, &mut clock, dice.between(6, 40));
    let as_of = match dice.between(0, 9) {
        0 => Some(dice.pick(&log).time),
        1..=3 => Some(clock.advance()),
        _ => None,
    };
    with_options(dice, file, log, as_of)
}

/// As small as `case_with_obligations`, and for the same reasons.
pub fn lived_case_with_obligations(seed: u64) -> Case {
    let dice = &Dice::new(seed);
    let (mut names, start) = (vocabulary(dice), clock::start(dice));
    names.subjects.truncate(2);
    names.types.truncate(3);
    let mut file = policy::file(dice, &names, start);
    for policy in &mut file.policies {
        policy.obligations = obligations::list(dice, &names, &file.calendar, start);
        for obligation in &mut policy.obligations {
            policy::vary_obligation(dice, &names, obligation);
        }
    }
    let mut log = log::events(dice, &names, &file, &mut Clock::new(dice, &file, start), dice.between(4, 18));
    let horizon = file.calendar.add(start, Period::days(70));
    log.retain(|event| event.time <= horizon);
    conduct::add(dice, &names, &file, &mut log);
    let addressees = [&names.parties[..], &names.subjects[..1]].concat();
    for action in log.iter_mut().filter(|it| matches!(it.kind, Kind::Notify | Kind::Done) && dice.chance(50)) {
        action.to = dice.several(&addressees, 2);
    }
    let as_of =
        dice.maybe(50, &[0, 1, 2, 4, 9]).map(|days| file.calendar.add(dice.pick(&log).time, Period::days(days)));
    with_options(dice, file, log, as_of)
}

/// Lineage needs two types, and a snapshot two places.
fn vocabulary(dice: &Dice) -> Vocabulary {
    loop {
        let names = Vocabulary::narrow(dice);
        if names.places.len() > 1 && (names.types.len() > 1 || dice.chance(40)) {
            return names;
        }
    }
}

fn with_options(dice: &Dice, file: PolicyFile, mut log: Vec<Event>, as_of: Option<Timestamp>) -> Case {
    if dice.chance(10) {
        dice.shuffle(&mut log);
    }
    Case { file, log, as_of, partial: dice.chance(20), preexisting: dice.chance(30) }
}

/// `time`, or sometimes its bare date.
fn moment(dice: &Dice, calendar: &Calendar, time: Timestamp) -> Moment {
    if dice.chance(30) { Moment::Day(calendar.date(time)) } else { Moment::Instant(time) }
}
