//! Random cases. A seed always gives the same one.

mod clock;
mod conduct;
pub mod dice;
pub mod fm;
mod lived;
mod log;
mod obligations;
mod policy;
pub mod variations;
mod vocabulary;

use std::ops::Range;

use crate::case::Case;
use crate::case::calendar::Period;
use clock::Clock;
use dice::Dice;
pub use lived::{lived_case, lived_case_with_obligations};
use vocabulary::Vocabulary;

/// The seeds to run: `default` of them, or more if `PROBITY_SEEDS` asks.
pub fn seeds(default: u64) -> Range<u64> {
    0..std::env::var("PROBITY_SEEDS").map_or(default, |count| default.max(count.parse().unwrap()))
}

/// A case that may use anything in the specification but obligations and the life cycle.
pub fn case(seed: u64) -> Case {
    let dice = &Dice::new(seed);
    let is_wide = dice.chance(3);
    let names = if is_wide { Vocabulary::wide() } else { Vocabulary::narrow(dice) };
    let start = clock::start(dice);
    let file = policy::file(dice, &names, start);
    let mut clock = Clock::new(dice, &file, start);
    let length = if is_wide { dice.between(80, 160) } else { dice.between(4, 45) };
    let mut log = log::events(dice, &names, &file, &mut clock, length);
    let as_of = match dice.between(0, 9) {
        0 => Some(dice.pick(&log).time),
        1..=3 => Some(clock.advance()),
        _ => None,
    };
    if dice.chance(25) {
        dice.shuffle(&mut log);
    }
    Case { file, log, as_of, partial: dice.chance(20), preexisting: false }
}

/// A case with obligations, small enough for every matching of actions to duties to be tried.
pub fn case_with_obligations(seed: u64) -> Case {
    let dice = &Dice::new(seed);
    let mut names = Vocabulary::narrow(dice);
    names.subjects.truncate(2);
    names.types.truncate(dice.between(1, 3));
    let start = clock::start(dice);
    let mut file = policy::file(dice, &names, start);
    for policy in &mut file.policies {
        policy.obligations = obligations::list(dice, &names, &file.calendar, start);
    }
    let mut log = log::events(dice, &names, &file, &mut Clock::new(dice, &file, start), dice.between(2, 18));
    // The model walks through every window of a periodic obligation.
    let horizon = file.calendar.add(start, Period::days(70));
    log.retain(|event| event.time <= horizon);
    conduct::add(dice, &names, &file, &mut log);
    let as_of =
        dice.maybe(50, &[0, 1, 2, 4, 9]).map(|days| file.calendar.add(dice.pick(&log).time, Period::days(days)));
    if dice.chance(25) {
        dice.shuffle(&mut log);
    }
    Case { file, log, as_of, partial: dice.chance(20), preexisting: false }
}
