//! Round instants on the policy's clocks.

use probity_model::{Calendar, Period, Time};

/// How many characters of `2026-03-01 11:00:00` name each unit.
pub const YEAR: usize = 4;
pub const MONTH: usize = 7;
pub const DAY: usize = 10;
pub const HOUR: usize = 13;
const MINUTE: usize = 16;
const SECOND: usize = 19;

/// A step between ticks, the unit from whose start it counts, and the unit that a label names.
const STEPS: [(&str, usize, usize); 22] = [
    ("1s", MINUTE, SECOND),
    ("2s", MINUTE, SECOND),
    ("5s", MINUTE, SECOND),
    ("15s", MINUTE, SECOND),
    ("1m", HOUR, MINUTE),
    ("5m", HOUR, MINUTE),
    ("15m", HOUR, MINUTE),
    ("1h", DAY, MINUTE),
    ("3h", DAY, MINUTE),
    ("12h", DAY, MINUTE),
    ("1d", MONTH, DAY),
    ("3d", MONTH, DAY),
    ("7d", MONTH, DAY),
    ("14d", MONTH, DAY),
    ("1mo", YEAR, MONTH),
    ("3mo", YEAR, MONTH),
    ("6mo", YEAR, MONTH),
    ("1y", YEAR, YEAR),
    ("5y", YEAR, YEAR),
    ("25y", YEAR, YEAR),
    ("200y", YEAR, YEAR),
    ("1500y", YEAR, YEAR),
];

/// The name of the unit that `time` is in: `2026-03` for a month.
pub fn name(calendar: &Calendar, time: Time, unit: usize) -> String {
    calendar.show(time).chars().take(unit).collect()
}

/// The start of the unit that `time` is in, and every `step` from there up to `last`.
pub fn series(calendar: &Calendar, time: Time, unit: usize, step: &str, last: Time) -> Vec<Time> {
    let start = calendar.parse(&(name(calendar, time, unit) + &"0000-01-01T00:00:00"[unit..])).unwrap_or(time);
    let step = step.parse().unwrap_or(Period::days(1));
    let times = (0..).map(|count| calendar.add(start, step.times(count)));
    times.take_while(|&time| time <= last && time < Time::MAX).collect()
}

/// At most about `most` round instants from `first` to `last`, each with its label.
pub fn ticks(calendar: &Calendar, first: Time, last: Time, most: i128) -> Vec<(Time, String)> {
    let fits =
        |step: &str| step.parse().is_ok_and(|it: Period| it.nominal_length() * most >= last.nanos() - first.nanos());
    let (step, base, unit) = STEPS.into_iter().find(|(step, ..)| fits(step)).unwrap_or(STEPS[STEPS.len() - 1]);
    let (mut ticks, mut day) = (Vec::new(), String::new());
    for time in series(calendar, first, base, step, last).into_iter().filter(|&time| time >= first) {
        // Among times of day, a date is given only when it changes.
        let label = name(calendar, time, unit);
        let is_same_day = unit > DAY && label.starts_with(&day) && !day.is_empty();
        day = name(calendar, time, DAY);
        ticks.push((time, if is_same_day { label[DAY + 1..].to_owned() } else { label }));
    }
    ticks
}
