//! Reading times and counting deadlines in a policy's time zone.

use std::collections::BTreeSet;

use jiff::Span;
use jiff::civil::{Date, DateTime, Weekday};
use jiff::fmt::temporal::Pieces;
use jiff::tz::{Offset, TimeZone};

use crate::period::{DAY, SECOND};
use crate::text::shortened;
use crate::{Assumption, Period, Time};

/// A time zone and its holidays.
#[derive(Clone, Debug)]
pub struct Calendar {
    zone: TimeZone,
    is_utc: bool,
    /// False if the zone is UTC only because none was named.
    is_named: bool,
    pub(crate) holidays: BTreeSet<Date>,
}

/// A time from a log, and how far it can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimeReading {
    pub time: Time,
    pub assumption: Option<Assumption>,
    /// Whether it is what some system writes when it has no time.
    pub is_placeholder: bool,
}

impl From<Time> for TimeReading {
    fn from(time: Time) -> TimeReading {
        TimeReading { time, assumption: None, is_placeholder: false }
    }
}

/// The zero of Unix, spreadsheets, SQL Server and Windows, or the year 1 of .NET and Go.
fn is_placeholder(local: DateTime) -> bool {
    let zeros = [(1970, 1, 1), (1900, 1, 1), (1899, 12, 30), (1753, 1, 1), (1601, 1, 1)];
    let is_zero = zeros.contains(&(local.year(), local.month(), local.day()));
    local.year() <= 1 || is_zero && local.time() == jiff::civil::Time::midnight()
}

fn is_weekend(day: Date) -> bool {
    matches!(day.weekday(), Weekday::Saturday | Weekday::Sunday)
}

/// Whether a time in the form of RFC 3339 has no time of day.
pub fn is_bare_date(text: &str) -> bool {
    !text.contains([':', 'T', 't'])
}

impl Default for Calendar {
    fn default() -> Calendar {
        Calendar { zone: TimeZone::UTC, is_utc: true, is_named: false, holidays: BTreeSet::new() }
    }
}

impl Calendar {
    /// The calendar of an IANA zone such as `Europe/Paris`.
    pub fn in_zone(name: &str) -> Option<Calendar> {
        let zone = TimeZone::get(name).ok().filter(|zone| !zone.is_unknown())?;
        Some(Calendar { is_utc: zone.iana_name() == Some("UTC"), is_named: true, zone, holidays: BTreeSet::new() })
    }

    pub fn zone_name(&self) -> &str {
        self.zone.iana_name().unwrap_or("UTC")
    }

    pub fn holidays(&self) -> &BTreeSet<Date> {
        &self.holidays
    }

    /// Reads RFC 3339. A time with no offset is in this zone, and a bare date is its start.
    pub fn parse(&self, text: &str) -> Result<Time, String> {
        self.read(text).map(|reading| reading.time)
    }

    /// As [`Calendar::parse`], with what that had to assume.
    pub fn read(&self, text: &str) -> Result<TimeReading, String> {
        self.try_read(text)
            .ok_or_else(|| format!("\"{}\" is not a time like 2026-03-01T10:00:00Z", shortened(text, 60)))
    }

    fn try_read(&self, text: &str) -> Option<TimeReading> {
        let pieces = Pieces::parse(text).ok()?;
        let local = pieces.date().to_datetime(pieces.time().unwrap_or_default());
        let (timestamp, assumption) = match pieces.to_numeric_offset() {
            Some(offset) => (Offset::to_timestamp(offset, local), None),
            None => {
                let own_zone = pieces.to_time_zone().ok()?;
                let either = own_zone.as_ref().unwrap_or(&self.zone).to_ambiguous_timestamp(local);
                let assumption = match pieces.time() {
                    Some(_) if own_zone.is_none() && !self.is_named => Some(Assumption::Utc),
                    Some(_) if either.is_ambiguous() => Some(Assumption::ClockChange),
                    _ => None,
                };
                (either.compatible(), assumption)
            }
        };
        // `Time::MIN` stands for no time at all.
        let time = Time::from_timestamp(timestamp.ok()?).max(Time::from_nanos(Time::MIN.nanos() + 1));
        let is_placeholder = is_placeholder(local) || time.nanos() == 0;
        (time < Time::MAX).then_some(TimeReading { time, assumption, is_placeholder })
    }

    /// Reads a local time that comes with one of this zone's abbreviations, such as `CEST`.
    pub fn parse_abbreviated(&self, local: &str, abbreviation: &str) -> Option<Time> {
        let either = self.zone.to_ambiguous_timestamp(local.parse().ok()?);
        let mut instants = [either.earlier(), either.later()].into_iter().flatten();
        instants
            .find(|&instant| self.zone.to_offset_info(instant).abbreviation() == abbreviation)
            .map(Time::from_timestamp)
    }

    /// `time` plus `period`: months, then days, then the rest. Past [`Time::MAX`] it is that.
    #[inline]
    pub fn add(&self, time: Time, period: Period) -> Time {
        // The commonest deadline, which needs no division.
        if self.is_utc && period.months == 0 && period.nanos == 0 && period.business_days == 0 {
            let (second, nano) = time.unix();
            let later = second.saturating_add(period.days.saturating_mul(86_400));
            return Time::from_unix(later, nano).clamp(Time::MIN, Time::MAX);
        }
        self.add_any(time, period)
    }

    /// `time` plus both periods, counted as one. Business days make no sum with other units, so then `first` comes first.
    pub fn add_both(&self, time: Time, first: Period, second: Period) -> Time {
        if (first.business_days > 0) == (second.business_days > 0) {
            self.add(time, first.plus(second))
        } else {
            self.add(self.add(time, first), second)
        }
    }

    fn add_any(&self, time: Time, period: Period) -> Time {
        if period.business_days > 0 {
            return self.add_business_days(time, period.business_days).unwrap_or(Time::MAX);
        }
        let start = if period.months == 0 && (self.is_utc || period.days == 0) {
            time.nanos() + i128::from(period.days) * DAY
        } else {
            self.add_dates(time, period).unwrap_or(Time::MAX).nanos()
        };
        Time::from_nanos(start.saturating_add(period.nanos))
    }

    fn add_dates(&self, time: Time, period: Period) -> Option<Time> {
        let span = Span::new().try_months(period.months).ok()?.try_days(period.days).ok()?;
        let local = self.zone.to_datetime(time.timestamp()).checked_add(span).ok()?;
        self.zone.to_timestamp(local).ok().map(Time::from_timestamp)
    }

    /// The same time of day, on the `count`th later day that is a working day.
    fn add_business_days(&self, time: Time, count: i64) -> Option<Time> {
        let local = self.zone.to_datetime(time.timestamp());
        let (mut day, mut left) = (local.date(), count);
        while left > 0 {
            // Counting from a weekend is counting from its Friday.
            let weekday = i64::from(day.weekday().to_monday_zero_offset());
            let from_monday = weekday.min(4) + left;
            let days = from_monday / 5 * 7 + from_monday % 5 - weekday;
            let reached = day.checked_add(Span::new().try_days(days).ok()?).ok()?;
            let passed = self.holidays.range(day.tomorrow().ok()?..=reached);
            (day, left) = (reached, passed.filter(|&&holiday| !is_weekend(holiday)).count() as i64);
        }
        self.zone.to_timestamp(day.to_datetime(local.time())).ok().map(Time::from_timestamp)
    }

    /// No sooner than `time` plus `period`, however that is counted. Unlike the sum, it never falls as `time` rises.
    pub fn at_the_earliest(&self, time: Time, period: Period) -> Time {
        let slack = match period.is_in_hours() {
            true => 0,
            // A day may be counted to its last whole second, and elsewhere the clocks may jump by one.
            false if self.is_utc => SECOND,
            false => DAY,
        };
        Time::from_nanos(time.nanos().saturating_add(period.length(28)) - slack)
    }

    /// When `period` from `start` ends, as Article 3 of Regulation 1182/71 counts it.
    pub fn eu_deadline(&self, start: Time, period: Period) -> Time {
        self.eu_end(start, period, self.add(start, period))
    }

    /// The same, for a period that has been counted to the instant `reached`.
    pub fn eu_end(&self, start: Time, period: Period, reached: Time) -> Time {
        if period.is_in_hours() {
            return reached;
        }
        let on_or_after_reached = self.working_days(self.date(reached)).next();
        let last_day = match period.length(28) >= 2 * DAY {
            true => {
                let second = self.date(start).tomorrow().ok().and_then(|next| self.working_days(next).nth(1));
                on_or_after_reached.zip(second).map(|(one, other)| one.max(other))
            }
            false => on_or_after_reached,
        };
        last_day.and_then(|day| self.last_second(day)).unwrap_or(Time::MAX)
    }

    fn working_days(&self, from: Date) -> impl Iterator<Item = Date> {
        let days = std::iter::successors(Some(from), |day| day.tomorrow().ok());
        days.filter(|day| !is_weekend(*day) && !self.holidays.contains(day))
    }

    /// The last second of the day that `time` is in.
    pub fn end_of_day(&self, time: Time) -> Time {
        self.last_second(self.date(time)).unwrap_or(Time::MAX)
    }

    fn date(&self, time: Time) -> Date {
        self.zone.to_datetime(time.timestamp()).date()
    }

    fn last_second(&self, day: Date) -> Option<Time> {
        let midnight = self.zone.to_timestamp(day.tomorrow().ok()?.into()).ok()?;
        Some(Time::from_unix(midnight.as_second() - 1, 0))
    }

    /// The greatest `n` for which `start + n × every` is not after `time`; 0 if there is none.
    pub fn periods_between(&self, start: Time, every: Period, time: Time) -> u64 {
        let elapsed = (time.nanos() - start.nanos()).max(0);
        // No month is shorter than 28 days, and no zone has moved its clocks by two days.
        let slack = if every.is_in_hours() { 0 } else { 2 * DAY };
        let bound = |nanos: i128, month_days| {
            u64::try_from(nanos.max(0) / every.length(month_days).max(1)).unwrap_or(u64::MAX - 1)
        };
        let (mut low, mut high) = (bound(elapsed - slack, 31), bound(elapsed + slack, 28));
        while low < high {
            let middle = low + (high - low).div_ceil(2);
            if self.add(start, every.times(middle)) <= time { low = middle } else { high = middle - 1 }
        }
        low
    }

    /// `2026-03-01 11:00:00`, on this zone's clocks.
    pub fn show(&self, time: Time) -> String {
        self.zone.to_datetime(time.timestamp()).strftime("%Y-%m-%d %H:%M:%S").to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn paris() -> Calendar {
        Calendar::in_zone("Europe/Paris").unwrap()
    }

    fn sum(calendar: &Calendar, time: &str, period: &str) -> String {
        calendar.add(calendar.parse(time).unwrap(), period.parse().unwrap()).to_string()
    }

    #[test]
    fn a_month_from_the_31st_ends_with_the_shorter_month() {
        assert_eq!(sum(&Calendar::default(), "2026-01-31T09:00:00Z", "1mo"), "2026-02-28T09:00:00Z");
        assert_eq!(sum(&Calendar::default(), "2028-01-31T09:00:00Z", "1mo 1d"), "2028-03-01T09:00:00Z");
    }

    #[test]
    fn a_day_follows_the_clocks_and_24_hours_do_not() {
        assert_eq!(sum(&paris(), "2026-03-28T12:00:00", "1d"), "2026-03-29T10:00:00Z");
        assert_eq!(sum(&paris(), "2026-03-28T12:00:00", "24h"), "2026-03-29T11:00:00Z");
    }

    #[test]
    fn business_days_are_counted_as_a_loop_would_count_them() {
        let holidays = ["2026-03-27", "2026-03-28", "2026-03-30", "2026-04-06"].map(|day| day.parse().unwrap());
        let calendar = Calendar { holidays: holidays.into(), ..paris() };
        for first in 20..=31 {
            let start = calendar.parse(&format!("2026-03-{first}T09:30:00")).unwrap();
            let later_days = calendar.working_days(calendar.date(start).tomorrow().unwrap());
            for (count, day) in (1..30).zip(later_days) {
                let reached = calendar.add(start, format!("{count}bd").parse().unwrap());
                assert_eq!(calendar.show(reached), format!("{day} 09:30:00"));
            }
        }
    }

    #[test]
    fn a_deadline_beyond_the_calendar_is_its_end() {
        for period in ["19000y", "7000000d", "175000000h"] {
            assert_eq!(sum(&paris(), "2026-01-01", period), Time::MAX.to_string());
        }
        assert_eq!(paris().eu_deadline(Time::MAX, Period::days(1)), Time::MAX);
    }

    #[test]
    fn the_eu_counts_hours_exactly_and_gives_two_days_two_working_days() {
        let calendar = Calendar::default();
        let friday = calendar.parse("2026-01-09T10:00:00Z").unwrap();
        let deadline = |period: &str| calendar.eu_deadline(friday, period.parse().unwrap()).to_string();
        assert_eq!(deadline("48h"), "2026-01-11T10:00:00Z");
        assert_eq!(deadline("1d"), "2026-01-12T23:59:59Z");
        assert_eq!(deadline("2d"), "2026-01-13T23:59:59Z");
        assert_eq!(deadline("5d"), "2026-01-14T23:59:59Z");
    }

    #[test]
    fn a_reading_says_what_it_assumed() {
        let assumed = |calendar: &Calendar, text| calendar.read(text).unwrap().assumption;
        assert_eq!(assumed(&Calendar::default(), "2026-10-25T02:30:00"), Some(Assumption::Utc));
        assert_eq!(assumed(&Calendar::default(), "2026-10-25"), None);
        assert_eq!(assumed(&Calendar::in_zone("UTC").unwrap(), "2026-10-25T02:30:00"), None);
        assert_eq!(assumed(&paris(), "2026-10-25T02:30:00"), Some(Assumption::ClockChange));
        assert_eq!(assumed(&paris(), "2026-03-29T02:30:00"), Some(Assumption::ClockChange));
        assert_eq!(assumed(&paris(), "2026-10-25T02:30:00+01:00"), None);
        for text in ["0000-01-01T00:00:00Z", "0001-01-01", "1970-01-01", "1970-01-01T01:00:00+01:00", "1900-01-01"] {
            assert!(paris().read(text).unwrap().is_placeholder, "{text}");
        }
        assert!(!paris().read("1970-01-01T00:00:01Z").unwrap().is_placeholder);
    }

    #[test]
    fn times_are_read_with_and_without_an_offset() {
        for text in ["2026-07-01T10:00:00Z", "2026-07-01t10:00:00z", "2026-07-01 12:00:00", "2026-07-01T05:00:00-05:00"]
        {
            assert_eq!(paris().parse(text).unwrap().to_string(), "2026-07-01T10:00:00Z");
        }
        for text in ["2026-02-30T00:00:00Z", "yesterday", "", "2026-07-01T25:00:00Z", "9999-12-31T23:59:59Z"] {
            assert!(paris().parse(text).is_err(), "{text}");
        }
    }

    #[test]
    fn periods_are_counted_as_a_loop_would_count_them() {
        let calendar = paris();
        let start = calendar.parse("2026-01-31T02:30:00").unwrap();
        for every in ["1mo", "1d", "36h", "1y", "1mo 3d 2h"] {
            let every: Period = every.parse().unwrap();
            for n in 1..200 {
                let opens = calendar.add(start, every.times(n));
                assert_eq!(calendar.periods_between(start, every, opens), n);
                assert_eq!(calendar.periods_between(start, every, Time::from_nanos(opens.nanos() - 1)), n - 1);
            }
        }
    }
}
