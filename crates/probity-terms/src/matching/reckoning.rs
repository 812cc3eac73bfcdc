//! How short and how long a period can be in one file's calendar.

use std::collections::BTreeSet;

use jiff::Timestamp;
use jiff::civil::{Date, Weekday};
use jiff::tz::TimeZone;
use probity_model::{Calendar, Period};

const SECOND: i128 = 1_000_000_000;
pub const DAY: i128 = 86_400 * SECOND;
/// The Gregorian calendar repeats after 400 years.
const CYCLE_MONTHS: i64 = 4800;
/// Enough changes of the clocks to run from 1970 into the rule that repeats for ever.
const TRANSITIONS: usize = 400;

/// What the length of a period depends on.
pub struct Reckoning {
    pub zone_name: String,
    /// How far apart any two settings of the zone's clocks since 1970 are, in nanoseconds.
    pub offset_range: i128,
    /// Only those from Monday to Friday, since the others move nothing.
    pub holidays: BTreeSet<Date>,
}

impl Reckoning {
    pub fn new(zone_of: &Calendar, holidays_of: &Calendar) -> Reckoning {
        Reckoning {
            zone_name: zone_of.zone_name().to_owned(),
            offset_range: offset_range(zone_of),
            holidays: holidays_of.holidays().iter().copied().filter(|&day| !is_weekend(day)).collect(),
        }
    }

    /// In nanoseconds, from any start.
    pub fn longest(&self, period: Period) -> i128 {
        let (months, days, nanos) = self.with_most_days(period).parts();
        i128::from(month_span(months).1 + days) * DAY + nanos + self.drift(period)
    }

    /// In nanoseconds, from any start.
    pub fn shortest(&self, period: Period) -> i128 {
        let (months, days, nanos) = with_fewest_days(period).parts();
        i128::from(month_span(months).0 + days) * DAY + nanos - self.drift(period)
    }

    fn drift(&self, period: Period) -> i128 {
        if period.is_in_hours() { 0 } else { self.offset_range }
    }

    /// The period, with its business days as the most days that they can take.
    pub fn with_most_days(&self, period: Period) -> Period {
        match period.business_days() {
            0 => period,
            count => Period::days(Period::most_days_for(count + self.most_holidays_in(count))),
        }
    }

    /// At least as many holidays as a count of so many business days can skip.
    pub fn most_holidays_in(&self, business_days: i64) -> i64 {
        let skipped_from = |&first: &Date| {
            let mut skipped = 0;
            for &holiday in self.holidays.range(first..) {
                if holiday.duration_since(first).as_hours() / 24 >= Period::most_days_for(business_days + skipped) {
                    break;
                }
                skipped += 1;
            }
            skipped
        };
        self.holidays.iter().map(skipped_from).max().unwrap_or(0)
    }

    /// At least as many days as the longest run with no working day.
    pub fn longest_break(&self) -> i64 {
        let is_off = |day: &Date| is_weekend(*day) || self.holidays.contains(day);
        let (mut longest, mut reached) = (0, Date::MIN);
        for &holiday in &self.holidays {
            if holiday > reached {
                let days = std::iter::successors(Some(holiday), |day| day.tomorrow().ok());
                let run = Vec::from_iter(days.take_while(is_off));
                reached = run.last().copied().unwrap_or(reached);
                longest = longest.max(run.len() as i64);
            }
        }
        // A weekend may come just before the first holiday of a run.
        longest + 2
    }
}

/// The period, with its business days as the fewest days that they can take: from a Sunday, with no holiday.
pub fn with_fewest_days(period: Period) -> Period {
    match period.business_days() {
        0 => period,
        count => Period::days(Period::fewest_days_for(count)),
    }
}

fn is_weekend(day: Date) -> bool {
    matches!(day.weekday(), Weekday::Saturday | Weekday::Sunday)
}

/// The fewest and the most days in so many months on end.
pub fn month_span(months: i64) -> (i64, i64) {
    // Years start in March here, so that the leap day comes last.
    let days_before = |month: i64| {
        let year = month / 12;
        year * 365 + year / 4 - year / 100 + year / 400 + (month % 12 * 153 + 2) / 5
    };
    let starts = 0..if months == 0 { 1 } else { CYCLE_MONTHS };
    let spans = starts.map(|start| days_before(start + months) - days_before(start));
    spans.fold((i64::MAX, 0), |(fewest, most), span| (fewest.min(span), most.max(span)))
}

fn offset_range(calendar: &Calendar) -> i128 {
    let Ok(zone) = TimeZone::get(calendar.zone_name()) else { return 2 * DAY };
    let first = zone.to_offset(Timestamp::UNIX_EPOCH).seconds();
    let later = zone.following(Timestamp::UNIX_EPOCH).take(TRANSITIONS).map(|change| change.offset().seconds());
    let (low, high) = later.fold((first, first), |(low, high), offset| (low.min(offset), high.max(offset)));
    i128::from(high - low) * SECOND
}
