//! Reading times and counting deadlines in a policy's time zone.

use std::collections::BTreeSet;

use jiff::Span;
use jiff::civil::{Date, Weekday};
use jiff::fmt::temporal::Pieces;
use jiff::tz::{Offset, TimeZone};

use crate::period::DAY;
use crate::text::shortened;
use crate::{Period, Time};

/// A time zone and its holidays.
#[derive(Clone, Debug)]
pub struct Calendar {
    zone: TimeZone,
    is_utc: bool,
    pub(crate) holidays: BTreeSet<Date>,
}

impl Default for Calendar {
    fn default() -> Calendar {
        Calendar { zone: TimeZone::UTC, is_utc: true, holidays: BTreeSet::new() }
    }
}

impl Calendar {
    /// The calendar of an IANA zone such as `Europe/Paris`.
    pub fn in_zone(name: &str) -> Option<Calendar> {
        let zone = TimeZone::get(name).ok().filter(|zone| !zone.is_unknown())?;
        Some(Calendar { is_utc: zone.iana_name() == Some("UTC"), zone, holidays: BTreeSet::new() })
    }

    pub fn zone_name(&self) -> &str {
        self.zone.iana_name().unwrap_or("UTC")
    }

    pub fn holidays(&self) -> &BTreeSet<Date> {
        &self.holidays
    }

    /// Reads RFC 3339. A time with no offset is in this zone, and a bare date is its start.
    pub fn parse(&self, text: &str) -> Result<Time, String> {
        let read = || {
            let pieces = Pieces::parse(text).ok()?;
            let local = pieces.date().to_datetime(pieces.time().unwrap_or_default());
            let timestamp = match pieces.to_numeric_offset() {
                Some(offset) => Offset::to_timestamp(offset, local),
                None => pieces.to_time_zone().ok()?.as_ref().unwrap_or(&self.zone).to_timestamp(local),
            };
            timestamp.ok().map(Time::from_timestamp).filter(|&time| Time::MIN < time && time < Time::MAX)
        };
        read().ok_or_else(|| format!("\"{}\" is not a time like 2026-03-01T10:00:00Z", shortened(text, 60)))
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
    pub fn add(&self, time: Time, period: Period) -> Time {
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

    /// The last second of the first working day at or after `time` (Regulation 1182/71).
    pub fn end_of_working_day(&self, time: Time) -> Time {
        let is_working =
            |day: &Date| !matches!(day.weekday(), Weekday::Saturday | Weekday::Sunday) && !self.holidays.contains(day);
        let day = std::iter::successors(Some(self.date(time)), |day| day.tomorrow().ok()).find(is_working);
        day.and_then(|day| self.last_second(day)).unwrap_or(Time::MAX)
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
        let slack = if every.months == 0 && every.days == 0 { 0 } else { 2 * DAY };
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
    fn a_deadline_beyond_the_calendar_is_its_end() {
        for period in ["19000y", "7000000d", "175000000h"] {
            assert_eq!(sum(&paris(), "2026-01-01", period), Time::MAX.to_string());
        }
        assert_eq!(paris().end_of_working_day(Time::MAX), Time::MAX);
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
