//! The times of a log, drawn to tie and to land on deadlines.

use jiff::{SignedDuration, Timestamp};

use super::dice::Dice;
use crate::case::calendar::Period;
use crate::case::event::Kind;
use crate::case::policy::{Policy, PolicyFile};

/// Shortly before month ends, a leap day, and the hours that Paris skips and repeats.
pub fn start(dice: &Dice) -> Timestamp {
    let starts = [
        "2026-01-30T23:30:00Z",
        "2026-03-27T01:30:00Z",
        "2026-08-31T09:00:00Z",
        "2026-10-23T00:30:00Z",
        "2026-12-23T22:59:59Z",
        "2028-01-29T12:00:00Z",
    ];
    dice.pick(&starts).parse().unwrap()
}

pub struct Clock<'a> {
    dice: &'a Dice,
    file: &'a PolicyFile,
    now: Timestamp,
    /// Instants at which a verdict may change.
    landmarks: Vec<Timestamp>,
    /// The chance that time stands still.
    ties: usize,
}

impl<'a> Clock<'a> {
    pub fn new(dice: &'a Dice, file: &'a PolicyFile, now: Timestamp) -> Clock<'a> {
        Clock { dice, file, now, landmarks: Vec::new(), ties: dice.pick(&[15, 50, 85]) }
    }

    pub fn advance(&mut self) -> Timestamp {
        let dice = self.dice;
        if dice.chance(self.ties) {
            return self.now;
        }
        self.landmarks.retain(|&landmark| landmark > self.now);
        self.landmarks.sort();
        self.landmarks.dedup();
        let step = match dice.maybe(45, &self.landmarks[..self.landmarks.len().min(3)]) {
            Some(landmark) => {
                let miss = dice.pick(&[0, 0, 0, 0, -1, 1, 1_000_000_000]);
                landmark.duration_since(self.now) + SignedDuration::from_nanos(miss)
            }
            None => SignedDuration::from_secs(dice.pick(&[1, 60, 3600, 3600, 86_400, 86_400, 3 * 86_400])),
        };
        self.now += step;
        self.now
    }

    pub fn note_instant(&mut self, instant: Timestamp) {
        self.landmarks.push(instant);
    }

    /// Notes the deadlines that an event of this kind could start now.
    pub fn note(&mut self, kind: Kind) {
        let policy = &self.file.policies[self.dice.between(0, self.file.policies.len() - 1)];
        self.landmarks.extend(self.deadlines(kind, policy));
    }

    fn deadlines(&self, kind: Kind, policy: &Policy) -> Vec<Timestamp> {
        let Policy { requests, delete, store, .. } = policy;
        let calendar = &self.file.calendar;
        let after = |period: Option<Period>| Vec::from_iter(period.map(|period| calendar.add(self.now, period)));
        match kind {
            Kind::Collect | Kind::Derive | Kind::Present => {
                let schedules = store.iter().filter_map(|storage| storage.review);
                let windows = schedules.flat_map(|schedule| schedule.windows(calendar, self.now).take(2));
                let periods = [delete.retention.period(), delete.after_inactivity, delete.not_before];
                windows.flat_map(<[Timestamp; 2]>::from).chain(periods.into_iter().flat_map(after)).collect()
            }
            Kind::DeleteRequest | Kind::AccessRequest => {
                let within = requests.within.period();
                let longer = [requests.extension, requests.pause].map(|more| Some(within?.plus(more?)));
                let deadline = |period| requests.deadline(calendar, self.now, period, calendar.add(self.now, period));
                within
                    .into_iter()
                    .chain(longer.into_iter().flatten())
                    .map(deadline)
                    .chain(after(delete.keep.period))
                    .collect()
            }
            Kind::Active => after(delete.after_inactivity),
            Kind::Consent | Kind::Withdraw => {
                let stages = [&policy.collect, &policy.usage, &policy.forward].into_iter().flatten();
                let terms = stages.filter_map(|terms| terms.consent.as_ref());
                terms.flat_map(|terms| after(if kind == Kind::Consent { terms.lasts } else { terms.grace })).collect()
            }
            Kind::Unregister => after(delete.after_unregister.period()),
            Kind::Delete | Kind::Anonymize => after(delete.notify_within),
            Kind::Release => after(Some(delete.grace_after_hold())),
            Kind::BreakGlass => self.file.emergencies.iter().flat_map(|it| after(Some(it.window))).collect(),
            _ => Vec::new(),
        }
    }
}
