//! Random policy files.

use jiff::Timestamp;
use jiff::tz::TimeZone;
use probity_model::Rule;

use super::dice::Dice;
use super::vocabulary::{Vocabulary, scopes};
use crate::case::calendar::{Calendar, Period};
use crate::case::name::Name;
use crate::case::policy::{
    ConsentTerms, Delay, Deletion, Emergency, Keep, Limit, Policy, PolicyFile, Requests, Reviews, STAGES, Storage,
    Terms,
};

pub const EMERGENCIES: &[Name] = &["fraud", "rescue"];

pub const PERIODS: &[Period] = &[
    Period::seconds(90),
    Period::seconds(3600),
    Period::seconds(86_400),
    Period::days(1),
    Period::days(2),
    Period::days(1).plus(Period::seconds(43_200)),
    Period::days(7),
    Period::days(30),
    Period::months(1),
    Period::months(1).plus(Period::days(1)),
    Period::months(12),
];

/// None is under a day, because the naive model walks through every window.
const REVIEW_PERIODS: &[Period] = &[Period::seconds(86_400), Period::days(1), Period::days(3), Period::months(1)];

const EXCUSABLE: &[Rule] = &[
    Rule::UntrackedData,
    Rule::ForbiddenStage,
    Rule::UsePurpose,
    Rule::UseConsent,
    Rule::UseContext,
    Rule::UseActor,
    Rule::ForwardPurpose,
    Rule::ForwardConsent,
    Rule::ForwardRecipient,
    Rule::Restriction,
    Rule::AfterErasure,
];

pub fn file(dice: &Dice, names: &Vocabulary, start: Timestamp) -> PolicyFile {
    let zone = TimeZone::get(dice.pick(&["UTC", "Europe/Paris"])).unwrap();
    let mut calendar = Calendar { zone, holidays: Vec::new() };
    let holidays = (0..40).filter(|_| dice.chance(12)).map(|day| calendar.date(calendar.add(start, Period::days(day))));
    calendar.holidays = holidays.collect();

    let mut policies =
        Vec::from_iter(["p", "q", "r"][..dice.between(1, 3)].iter().map(|name| policy(dice, names, name)));
    for entry in scopes(&names.types) {
        if dice.chance(if entry == "*" { 90 } else { 50 }) {
            let owner = dice.between(0, policies.len() - 1);
            policies[owner].types.push(entry);
        }
    }
    let emergencies = EMERGENCIES.iter().filter(|_| dice.chance(70)).map(|name| Emergency {
        name,
        window: dice.pick(PERIODS),
        excuses: dice.chance(40).then(|| dice.several(EXCUSABLE, 6)),
        contexts: limit(dice, 60, &names.contexts),
    });
    PolicyFile {
        calendar,
        policies,
        emergencies: emergencies.collect(),
        rules_off: if dice.chance(10) { dice.several(&Rule::ALL[2..], 4) } else { Vec::new() },
        has_taxonomy: names.has_taxonomy,
        terse: dice.chance(50),
    }
}

pub fn policy(dice: &Dice, names: &Vocabulary, name: Name) -> Policy {
    let forbidden = dice.chance(4);
    let allowed = |percent| !forbidden && dice.chance(percent);
    let terms = || Terms {
        purposes: limit(dice, 50, &names.purposes),
        consent: dice.chance(45).then(ConsentTerms::default),
        ..Terms::default()
    };
    Policy {
        name,
        declare: if dice.chance(30) { dice.several(STAGES, 5) } else { Vec::new() },
        forbidden,
        collect: allowed(94).then(|| Terms { minimal: dice.chance(35), ..terms() }),
        usage: allowed(92).then(|| Terms {
            by: limit(dice, 40, &names.parties),
            contexts: limit(dice, 40, &names.contexts),
            ..terms()
        }),
        store: allowed(92).then(|| Storage {
            places: limit(dice, 45, &names.places),
            review: dice.chance(40).then(|| Reviews { every: dice.pick(REVIEW_PERIODS), within: dice.pick(PERIODS) }),
        }),
        forward: allowed(80).then(|| Terms { to: limit(dice, 55, &names.parties), ..terms() }),
        requests: requests(dice),
        delete: deletion(dice, names),
        ..Policy::default()
    }
}

fn requests(dice: &Dice) -> Requests {
    Requests {
        within: delay(dice, 80),
        extension: dice.maybe(60, PERIODS),
        pause: None,
        calendar: dice.chance(35).then_some("eu"),
    }
}

fn deletion(dice: &Dice, names: &Vocabulary) -> Deletion {
    Deletion {
        retention: delay(dice, 55),
        after_unregister: delay(dice, 70),
        keep: Keep { places: limit(dice, 55, &names.places), purposes: limit(dice, 55, &names.purposes), period: None },
        notify_within: dice.maybe(45, PERIODS),
        orders_only_on_erasure: dice.chance(25),
        after_hold: dice.maybe(70, PERIODS),
        ..Deletion::default()
    }
}

fn delay(dice: &Dice, percent: usize) -> Delay {
    match dice.maybe(percent, PERIODS) {
        Some(period) => Delay::Fixed(period),
        None if dice.chance(35) => Delay::Manual,
        None => Delay::Unset,
    }
}

pub fn limit(dice: &Dice, percent: usize, names: &[Name]) -> Limit {
    dice.chance(percent).then(|| match dice.between(0, 19) {
        0 => Vec::new(),
        1..=6 => dice.several(&scopes(names), 2),
        _ => dice.several(names, names.len().div_ceil(2)),
    })
}
