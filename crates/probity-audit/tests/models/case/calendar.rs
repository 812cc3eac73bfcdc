//! Durations and deadlines.

use jiff::civil::{Date, Weekday};
use jiff::tz::TimeZone;
use jiff::{Span, Timestamp};

/// A year is twelve months and a week is seven days. No other units convert.
#[derive(Clone, Copy)]
pub struct Period {
    pub months: i64,
    pub days: i64,
    pub seconds: i64,
    pub business_days: i64,
}

impl Period {
    const NONE: Period = Period { months: 0, days: 0, seconds: 0, business_days: 0 };

    pub const fn months(months: i64) -> Period {
        Period { months, ..Period::NONE }
    }

    pub const fn days(days: i64) -> Period {
        Period { days, ..Period::NONE }
    }

    pub const fn seconds(seconds: i64) -> Period {
        Period { seconds, ..Period::NONE }
    }

    pub const fn business_days(business_days: i64) -> Period {
        Period { business_days, ..Period::NONE }
    }

    pub const fn plus(self, other: Period) -> Period {
        Period {
            months: self.months + other.months,
            days: self.days + other.days,
            seconds: self.seconds + other.seconds,
            business_days: self.business_days + other.business_days,
        }
    }

    pub fn times(self, n: i64) -> Period {
        Period {
            months: self.months * n,
            days: self.days * n,
            seconds: self.seconds * n,
            business_days: self.business_days * n,
        }
    }
}

#[derive(Clone)]
pub struct Calendar {
    pub zone: TimeZone,
    pub holidays: Vec<Date>,
}

impl Calendar {
    pub fn add(&self, start: Timestamp, period: Period) -> Timestamp {
        let mut days = period.days;
        for _ in 0..period.business_days {
            days += 1;
            while !self.is_working(self.date(start) + Span::new().days(days)) {
                days += 1;
            }
        }
        let span = Span::new().months(period.months).days(days).seconds(period.seconds);
        start.to_zoned_datetime(self.zone.clone()).checked_add(span).unwrap().timestamp()
    }

    /// Counts both periods from `start` at once, unless only one of them is in business days.
    pub fn add_both(&self, start: Timestamp, first: Period, second: Period) -> Timestamp {
        if (first.business_days > 0) == (second.business_days > 0) {
            self.add(start, first.plus(second))
        } else {
            self.add(self.add(start, first), second)
        }
    }

    fn is_working(&self, day: Date) -> bool {
        !matches!(day.weekday(), Weekday::Saturday | Weekday::Sunday) && !self.holidays.contains(&day)
    }

    pub fn date(&self, time: Timestamp) -> Date {
        time.to_zoned_datetime(self.zone.clone()).date()
    }

    /// When a period that has `reached` an instant ends under Regulation 1182/71.
    pub fn eu_deadline(&self, start: Timestamp, period: Period, reached: Timestamp) -> Timestamp {
        let days = period.days + period.business_days;
        if period.months == 0 && days == 0 {
            return reached;
        }
        let is_long = period.months > 0 || days * 86_400 + period.seconds >= 2 * 86_400;
        let (mut day, mut working_days) = (self.date(start), 0);
        loop {
            day = day.tomorrow().unwrap();
            let is_working = self.is_working(day);
            working_days += usize::from(is_working);
            if is_working && day >= self.date(reached) && (!is_long || working_days >= 2) {
                return self.end_of(day);
            }
        }
    }

    /// The last second of `day`.
    pub fn end_of(&self, day: Date) -> Timestamp {
        day.at(23, 59, 59, 0).to_zoned_datetime(self.zone.clone()).unwrap().timestamp()
    }
}
