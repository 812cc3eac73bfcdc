//! Adds the keys of the life cycle to a random policy file.

use jiff::Timestamp;

use super::moment;
use crate::case::calendar::{Calendar, Period};
use crate::case::obligation::{Action, Cause, Moment, Obligation, Trigger};
use crate::case::policy::{ConsentTerms, Delay, Derivation, Policy, PolicyFile};
use crate::generate::dice::Dice;
use crate::generate::policy::{self, PERIODS, limit};
use crate::generate::vocabulary::Vocabulary;

const BUSINESS_DAYS: &[Period] = &[Period::business_days(1), Period::business_days(2), Period::business_days(10)];

pub fn file(dice: &Dice, names: &Vocabulary, start: Timestamp) -> PolicyFile {
    let mut file = policy::file(dice, names, start);
    let writer = Writer { dice, names, calendar: &file.calendar, start };
    if dice.chance(30) {
        let mut types = dice.pick(&file.policies).types;
        types.retain(|_| dice.chance(80));
        file.policies.push(Policy { types, from: Some(writer.soon()), ..policy::policy(dice, names, "later") });
    }
    for policy in &mut file.policies {
        writer.add_keys(policy);
    }
    file
}

pub fn vary_obligation(dice: &Dice, names: &Vocabulary, obligation: &mut Obligation) {
    if let Some(cause) = dice.maybe(35, &Cause::ALL[Cause::Withdraw as usize..]) {
        obligation.when = Trigger::On(cause, None);
    }
    if matches!(obligation.when, Trigger::On(..)) {
        obligation.contexts = limit(dice, 25, &names.contexts).filter(|contexts| !contexts.is_empty());
        obligation.within = dice.maybe(10, &BUSINESS_DAYS[..2]).or(obligation.within);
    }
    let has_addressee = matches!(obligation.action, Action::Notify { .. } | Action::Done(_));
    obligation.is_for_each_recipient = has_addressee && dice.chance(30);
}

struct Writer<'a> {
    dice: &'a Dice,
    names: &'a Vocabulary,
    calendar: &'a Calendar,
    start: Timestamp,
}

impl Writer<'_> {
    fn add_keys(&self, policy: &mut Policy) {
        let Writer { dice, names, .. } = *self;
        for terms in [&mut policy.collect, &mut policy.usage, &mut policy.forward].into_iter().flatten() {
            if terms.consent.is_some() && dice.chance(80) {
                terms.consent = Some(self.consent());
            }
        }
        policy.derive = self.derivation();

        let Policy { requests, delete, .. } = policy;
        for delay in [&mut requests.within, &mut delete.retention, &mut delete.after_unregister] {
            *delay = dice.maybe(12, BUSINESS_DAYS).map_or(*delay, Delay::Fixed);
        }
        for period in [&mut requests.extension, &mut delete.notify_within, &mut delete.after_hold] {
            *period = dice.maybe(12, BUSINESS_DAYS).or(*period);
        }
        requests.pause = self.period(70).filter(|_| requests.within.period().is_some());
        requests.calendar = dice.maybe(20, &["days"]).or(requests.calendar);
        delete.after_inactivity = self.period(35);
        // A policy that asks for both at once is refused.
        let ends = |period| self.calendar.add(self.start, period);
        let fits = |&period: &Period| delete.retention.period().is_none_or(|it| ends(period.times(2)) < ends(it));
        delete.not_before = self.period(50).filter(fits);
        delete.by = limit(dice, 25, &names.parties);
        delete.keep.period = self.period(65).filter(|_| delete.keep.places.is_some());
    }

    fn consent(&self) -> ConsentTerms {
        ConsentTerms {
            bases: limit(self.dice, 25, &self.names.bases),
            lasts: self.period(40),
            since: self.dice.chance(25).then(|| self.soon()),
            grace: self.period(40),
            opt_out: self.dice.chance(30),
        }
    }

    fn derivation(&self) -> Derivation {
        let Writer { dice, names, .. } = *self;
        if dice.chance(8) {
            return Derivation { forbidden: true, ..Derivation::default() };
        }
        Derivation {
            forbidden: false,
            into: limit(dice, 30, &names.types),
            with: limit(dice, 30, &names.types),
            frees: limit(dice, 25, &names.types),
            min_group: dice.maybe(40, &[2, 3]),
        }
    }

    fn period(&self, percent: usize) -> Option<Period> {
        self.dice.maybe(percent, if self.dice.chance(15) { BUSINESS_DAYS } else { PERIODS })
    }

    /// Early enough for a log to have events on both sides of it.
    fn soon(&self) -> Moment {
        moment(self.dice, self.calendar, self.calendar.add(self.start, self.dice.pick(&PERIODS[..7])))
    }
}
