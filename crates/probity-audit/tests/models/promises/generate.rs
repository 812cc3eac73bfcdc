//! Random promises, and logs with so few values that their events often meet.

use std::collections::BTreeMap;

use probity_model::Time;

use super::case::{Case, Event, KINDS, Match, Pattern, Promise, Table, Test, has_field};
use crate::generate::dice::Dice;

/// Months and business days make some later events run out before earlier ones.
const PERIODS: [&str; 7] = ["0s", "12h", "1d", "36h", "4d", "1mo", "2bd"];
const HOUR: i64 = 3600;

fn values_of(field: &str) -> &'static [&'static str] {
    match field {
        "subject" => &["s1", "s2", "s3"],
        "by" => &["ann", "bob", "s1"],
        "ticket" => &["1", "2"],
        "amount" => &["1", "2", "2.5", "-1", "many"],
        "status" => &["ok", "failed", "rejected"],
        _ => &["m", "m.e", "b"],
    }
}

pub fn case(seed: u64) -> Case {
    let dice = &Dice::new(seed);
    let promises = (0..dice.between(1, 3)).map(|number| promise(dice, format!("p{number}"))).collect();
    Case { promises, log: log(dice, dice.between(5, 45), &[0, 0, 1, 11, 12, 24, 24, 300]), is_partial: dice.chance(25) }
}

/// Its tickets and subjects keep changing, so that keys come and go.
pub fn long_case(seed: u64) -> Case {
    let dice = &Dice::new(seed);
    let promises = (0..2).map(|number| promise(dice, format!("p{number}"))).collect();
    let mut log = log(dice, 700, &[0, 1, 1, 2, 7]);
    for (index, event) in log.iter_mut().enumerate() {
        for ticket in event.fields.get_mut("ticket").into_iter().flatten() {
            *ticket += &(index / 40).to_string();
        }
    }
    Case { promises, log, is_partial: false }
}

fn log(dice: &Dice, length: usize, steps_in_hours: &[i64]) -> Vec<Event> {
    // 27 January 2026.
    let mut second = 1_769_472_000;
    let event = |_| {
        second += HOUR * dice.pick(steps_in_hours);
        let (kind, names) = dice.pick(&KINDS);
        let is_built_in = matches!(kind, "use" | "collect");
        let mut fields = BTreeMap::new();
        for &name in names {
            let is_required = is_built_in && matches!(name, "subject" | "type");
            let most = if !is_required && dice.chance(15) { 2 } else { 1 };
            if is_required || dice.chance(93) {
                fields.insert(name, dice.several(values_of(name), most).into_iter().map(str::to_owned).collect());
            }
        }
        if dice.chance(15) {
            fields.insert("status", vec![dice.pick(values_of("status")).to_owned()]);
        }
        if is_built_in && dice.chance(50) {
            fields.insert("ref", vec![dice.pick(&["r1", "r2"]).to_owned()]);
            fields.retain(|name, _| kind == "collect" || !matches!(*name, "subject" | "type") || dice.chance(50));
        }
        Event { time: Time::from_unix(second, 0), kind, fields }
    };
    (0..length).map(event).collect()
}

fn shared_fields(kinds: &[&'static str]) -> Vec<&'static str> {
    let all = ["subject", "by", "ticket", "amount", "purpose", "type", "status"];
    all.into_iter().filter(|field| kinds.iter().all(|kind| has_field(kind, field))).collect()
}

/// `comparable` are the trigger's fields.
fn table(dice: &Dice, kinds: Vec<&'static str>, comparable: &[&'static str], comparing: usize) -> Table {
    let mut tests = BTreeMap::new();
    for field in shared_fields(&kinds) {
        let alike =
            |other: &&str| *other == field || ["by", "subject"].contains(other) && ["by", "subject"].contains(&field);
        let others = Vec::from_iter(comparable.iter().copied().filter(alike).filter(|&other| other != "status"));
        let some = || dice.several(values_of(field), 2);
        let mut test = match dice.between(0, 24) {
            0 | 1 => Test { one_of: some(), ..Test::default() },
            2 | 3 => Test { not: some()[..1].to_vec(), present: dice.chance(30).then_some(true), ..Test::default() },
            4 if dice.chance(40) => Test { present: Some(dice.chance(70)), ..Test::default() },
            5..12 if field == "amount" => Test { above: Some(1), ..Test::default() },
            _ => Test::default(),
        };
        if test.one_of.is_empty() && test.present != Some(false) {
            (test.equals, test.differs) = (dice.maybe(comparing / 2, &others), dice.maybe(comparing, &others));
        }
        let Test { one_of, not, above, equals, differs, present } = &test;
        if !one_of.is_empty()
            || !not.is_empty()
            || above.is_some()
            || equals.or(*differs).is_some()
            || present.is_some()
        {
            tests.insert(field, test);
        }
    }
    Table { kinds, tests }
}

fn promise(dice: &Dice, name: String) -> Promise {
    let all_kinds = KINDS.map(|(kind, _)| kind);
    let tables = || if dice.chance(20) { 2 } else { 1 };
    let kinds = |among: &[&'static str]| dice.several(among, if dice.chance(25) { 2 } else { 1 });
    let trigger = |_| {
        let kinds = kinds(&["ask", "grant", "note", "use"]);
        table(dice, kinds.clone(), &shared_fields(&kinds), 4)
    };
    let when = Vec::from_iter((0..tables()).map(trigger));
    let comparable = shared_fields(&Vec::from_iter(when.iter().flat_map(|table| table.kinds.clone())));
    let keyable = Vec::from_iter(comparable.iter().copied().filter(|field| !["amount", "status"].contains(field)));
    let per = if dice.chance(12) { Vec::new() } else { dice.several(&keyable, 2) };
    let tied =
        Vec::from_iter(all_kinds.into_iter().filter(|kind| per.is_empty() || per.iter().any(|it| has_field(kind, it))));
    let other = |percent, among: &[&'static str]| -> Match {
        (0..if dice.chance(percent) { tables() } else { 0 })
            .map(|_| table(dice, kinds(among), &comparable, 10))
            .collect()
    };
    let mut within = dice.maybe(75, &PERIODS);
    let pattern = match dice.between(0, 6) {
        0 => {
            within = None;
            Pattern::Never
        }
        1 | 2 => {
            let min_age = dice
                .maybe(30, if within.is_none() { &PERIODS } else { &PERIODS[..2] })
                .filter(|_| within != Some("0s"));
            Pattern::Needs { earlier: other(100, &tied), min_age, ended_by: other(50, &all_kinds) }
        }
        3 | 4 => {
            Pattern::Then { later: other(100, &tied), cancelled_by: other(40, &all_kinds), restarts: dice.chance(30) }
        }
        _ => {
            let sum = (comparable.contains(&"amount") && dice.chance(60)).then_some("amount");
            Pattern::Limit {
                distinct: dice.maybe(50, &keyable).filter(|_| sum.is_none()),
                sum,
                at_most: dice.between(0, 3) as u32,
            }
        }
    };
    let after = other(if matches!(pattern, Pattern::Never) { 70 } else { 20 }, &all_kinds);
    let (until, grace) =
        if after.is_empty() { (Vec::new(), None) } else { (other(70, &all_kinds), dice.maybe(50, &PERIODS)) };
    Promise { name, when, per, pattern, within, after, until, grace }
}
