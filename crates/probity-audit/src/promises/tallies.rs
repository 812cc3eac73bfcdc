//! What each key of a `limit` has come to.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use probity_model::policy::promise::Measure;
use probity_model::{Mark, Number, Time};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_128;

use super::join::Key;
use super::swept_map::SweptMap;
use super::timer_queue::TimerQueue;

#[derive(Default, Serialize, Deserialize)]
pub struct Tallies(SweptMap<Tally>);

#[derive(Default, Serialize, Deserialize)]
struct Tally {
    total: Number,
    /// Whether it was over its limit at the last trigger.
    is_over: bool,
    /// What is counted, until it runs out. With no `within`, only the first.
    window: TimerQueue<(Mark, Amount)>,
    /// For `distinct`, how often each value is counted.
    values: HashMap<Digest, u32>,
}

/// Long enough to stand for its value.
type Digest = [u8; 16];

#[derive(Clone, Copy, Serialize, Deserialize)]
enum Amount {
    One,
    Value(Digest),
    Number(Number),
}

/// A key that has just gone over its limit.
pub struct Excess {
    pub total: Number,
    pub first: Mark,
}

/// One trigger, for one key.
pub struct Addition<'a> {
    pub mark: Mark,
    /// The first instant at which it no longer counts.
    pub expires: Option<Time>,
    pub measure: Measure,
    pub values: &'a [&'a str],
}

impl Tallies {
    #[inline]
    pub fn add(
        &mut self,
        key: Key,
        Addition { mark, expires, measure, values }: Addition<'_>,
        at_most: Number,
    ) -> Option<Excess> {
        let tally = self.0.for_addition(key, |tally| tally.expire(mark.time));
        let was_over = tally.expire(mark.time) && tally.is_over;
        let mut add = |amount| {
            tally.count(amount);
            if expires.is_some() || tally.window.is_empty() {
                tally.window.push(expires.unwrap_or(Time::MAX), (mark, amount));
            }
        };
        match measure {
            Measure::Triggers => add(Amount::One),
            Measure::Distinct(_) => {
                for value in values {
                    add(Amount::Value(xxh3_128(value.as_bytes()).to_le_bytes()));
                }
            }
            Measure::Sum(_) => {
                add(Amount::Number(
                    values.iter().filter_map(|value| Number::parse(value)).fold(Number::ZERO, |sum, it| sum + it),
                ));
            }
        }
        tally.is_over = tally.total > at_most;
        let first = || tally.window.oldest().map(|&(mark, _)| mark).min().unwrap_or(mark);
        (tally.is_over && !was_over).then(|| Excess { total: tally.total, first: first() })
    }
}

impl Tally {
    #[inline]
    fn count(&mut self, amount: Amount) {
        self.total = match amount {
            Amount::One => self.total + Number::from(1),
            Amount::Number(number) => self.total + number,
            Amount::Value(digest) => {
                let count = self.values.entry(digest).or_default();
                *count = count.saturating_add(1);
                Number::from(self.values.len())
            }
        };
    }

    /// Drops what no longer counts at `now`, and returns whether anything does.
    #[inline]
    fn expire(&mut self, now: Time) -> bool {
        while let Some((_, amount)) = self.window.pop(now) {
            self.total = match amount {
                Amount::One => self.total - Number::from(1),
                Amount::Number(number) => self.total - number,
                Amount::Value(digest) => {
                    if let Entry::Occupied(mut count) = self.values.entry(digest) {
                        *count.get_mut() -= 1;
                        if *count.get() == 0 {
                            count.remove();
                        }
                    }
                    Number::from(self.values.len())
                }
            };
        }
        !self.window.is_empty()
    }
}
