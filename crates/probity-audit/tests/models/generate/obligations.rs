//! Random obligations.

use jiff::Timestamp;

use super::dice::Dice;
use super::vocabulary::{Vocabulary, scopes};
use crate::case::calendar::{Calendar, Period};
use crate::case::name::Name;
use crate::case::obligation::{Action, Cause, Moment, Obligation, Trigger};

/// Every policy uses the same ones, so that a `for` can name two obligations.
pub const IDS: &[Name] = &["o1", "o2", "o3"];

/// The second of each looks covered by the first, but these are compared exactly.
pub const CHANNELS: &[Name] = &["mail", "mail.work"];
pub const DEEDS: &[Name] = &["log", "log.secure"];

/// Short beside `PERIODS`, so that few windows overlap.
const WINDOWS: &[Period] =
    &[Period::seconds(3600), Period::seconds(86_400), Period::days(1), Period::days(2), Period::days(4)];
const PERIODS: &[Period] = &[Period::seconds(86_400), Period::days(1), Period::days(3), Period::months(1)];

pub fn list(dice: &Dice, names: &Vocabulary, calendar: &Calendar, start: Timestamp) -> Vec<Obligation> {
    // Duties compete only if they want the same action.
    let usual = action(dice);
    let obligation = |&id| {
        let action = if dice.chance(55) { usual } else { action(dice) };
        let within = dice.maybe(if matches!(action, Action::Manual) { 60 } else { 100 }, WINDOWS);
        Obligation {
            id,
            when: trigger(dice, names, calendar, start),
            within,
            action,
            is_for_each_recipient: false,
            contexts: None,
        }
    };
    IDS[..dice.between(1, IDS.len())].iter().map(obligation).collect()
}

fn trigger(dice: &Dice, names: &Vocabulary, calendar: &Calendar, start: Timestamp) -> Trigger {
    let moment = |days: &[i64]| {
        let time = calendar.add(start, Period::days(dice.pick(days)));
        if dice.chance(50) { Moment::Day(calendar.date(time)) } else { Moment::Instant(time) }
    };
    let only = |names| dice.chance(60).then(|| dice.several(&scopes(names), 2));
    match dice.between(0, 9) {
        0 => Trigger::At(moment(&[-2, -1, 0, 1, 3])),
        1 => Trigger::Every {
            period: dice.pick(PERIODS),
            from: dice.chance(60).then(|| moment(&[-3, -1, 0, 1])),
            until: dice.chance(50).then(|| moment(&[2, 3, 6])),
        },
        _ => match dice.pick(&Cause::ALL[..=Cause::Violation as usize]) {
            Cause::Use => Trigger::On(Cause::Use, only(&names.purposes)),
            Cause::Forward => Trigger::On(Cause::Forward, only(&names.parties)),
            cause => Trigger::On(cause, None),
        },
    }
}

fn action(dice: &Dice) -> Action {
    match dice.between(0, 9) {
        0 => Action::Delete,
        1 => dice.pick(&[Action::Anonymize, Action::Manual]),
        2 | 3 => Action::Done(dice.pick(DEEDS)),
        _ => Action::Notify { channel: dice.maybe(45, CHANNELS), must_arrive: dice.chance(40) },
    }
}
