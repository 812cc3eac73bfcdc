//! Lengths of time, as a policy writes them.

use std::fmt;
use std::str::FromStr;

use jiff::Span;

/// A length of time. Months and days are calendar units, so only a [`crate::Calendar`] can add one.
#[derive(Clone, Copy, Debug, Default, Eq)]
pub struct Period {
    pub(crate) months: i64,
    pub(crate) days: i64,
    pub(crate) nanos: i128,
    /// A policy never mixes these with other units.
    pub(crate) business_days: i64,
    /// How many of the months were written as years, which only [`Period::nominal_length`] asks.
    years: i64,
}

impl PartialEq for Period {
    fn eq(&self, other: &Period) -> bool {
        self.parts() == other.parts() && self.business_days == other.business_days
    }
}

pub(crate) const SECOND: i128 = 1_000_000_000;
pub(crate) const DAY: i128 = 86_400 * SECOND;

/// Over three hundred years.
const MAX_BUSINESS_DAYS: i64 = 99_999;

impl Period {
    pub const fn days(days: i64) -> Period {
        Period { months: 0, days, nanos: 0, business_days: 0, years: 0 }
    }

    pub fn business_days(self) -> i64 {
        self.business_days
    }

    /// Months, days and nanoseconds. All are zero if it has business days.
    pub fn parts(self) -> (i64, i64, i128) {
        (self.months, self.days, self.nanos)
    }

    /// Whether it has only hours and smaller units, which no calendar affects.
    pub fn is_in_hours(self) -> bool {
        self.months == 0 && self.days == 0 && self.business_days == 0
    }

    pub fn is_zero(self) -> bool {
        self == Period::default()
    }

    /// Unit by unit, so that 31 January plus `1mo` and `2mo` is 30 April, not 28 April.
    /// [`crate::Calendar::add_both`] also knows what to do if only one of the two has business days.
    pub fn plus(self, other: Period) -> Period {
        Period {
            months: self.months + other.months,
            days: self.days + other.days,
            nanos: self.nanos + other.nanos,
            business_days: self.business_days + other.business_days,
            years: self.years + other.years,
        }
    }

    pub fn times(self, factor: u64) -> Period {
        let factor = i64::try_from(factor).unwrap_or(i64::MAX);
        Period {
            months: self.months.saturating_mul(factor),
            days: self.days.saturating_mul(factor),
            nanos: self.nanos.saturating_mul(factor.into()),
            business_days: self.business_days.saturating_mul(factor),
            years: self.years.saturating_mul(factor),
        }
    }

    /// The length in nanoseconds where there is no date to count from: a month is 30 days, a year 365,
    /// and five business days are a week.
    pub fn nominal_length(self) -> i128 {
        let uncounted_days = i128::from(self.years) * 5 + i128::from(self.business_days / 5) * 2;
        self.length(30).saturating_add(uncounted_days * DAY)
    }

    /// The length in nanoseconds, if each month had `month_days` days, each day 24 hours, and no day were skipped.
    pub(crate) fn length(self, month_days: i128) -> i128 {
        let days = i128::from(self.months) * month_days + i128::from(self.days) + i128::from(self.business_days);
        days.saturating_mul(DAY).saturating_add(self.nanos)
    }

    /// The days that so many weekdays take from a Sunday.
    pub fn fewest_days_for(weekdays: i64) -> i64 {
        weekdays + (weekdays - 1).max(0) / 5 * 2
    }

    /// The days that so many weekdays take from a Friday.
    pub fn most_days_for(weekdays: i64) -> i64 {
        weekdays + (weekdays + 4) / 5 * 2
    }

    /// Whether it ends after `other` whatever the date, in a calendar with so many `holidays`.
    pub fn is_always_longer_than(self, other: Period, holidays: usize) -> bool {
        if self.business_days > 0 && other.business_days > 0 {
            return self.business_days > other.business_days;
        }
        let shared_months = self.months.min(other.months);
        let length = |period: Period, year: i64, month: i64, business_days: i64| {
            let months = period.months - shared_months;
            i128::from(months / 12 * year + months % 12 * month + period.days + business_days) * DAY + period.nanos
        };
        let most_business_days = match other.business_days {
            0 => 0,
            days => (days + holidays as i64) * 7 / 5 + 2,
        };
        length(self, 365, 28, Period::fewest_days_for(self.business_days)) > length(other, 366, 31, most_business_days)
    }
}

impl FromStr for Period {
    type Err = String;

    fn from_str(text: &str) -> Result<Period, String> {
        if text.contains("bd") {
            return business_days(text);
        }
        let span: Span = text.trim().parse().map_err(|_| format!("\"{text}\" is not a duration"))?;
        if span.is_negative() {
            return Err(format!("\"{text}\" is a negative duration"));
        }
        let minutes = i128::from(span.get_hours()) * 60 + i128::from(span.get_minutes());
        let millis = (minutes * 60 + i128::from(span.get_seconds())) * 1000 + i128::from(span.get_milliseconds());
        Ok(Period {
            months: i64::from(span.get_years()) * 12 + i64::from(span.get_months()),
            days: i64::from(span.get_weeks()) * 7 + i64::from(span.get_days()),
            nanos: (millis * 1000 + i128::from(span.get_microseconds())) * 1000 + i128::from(span.get_nanoseconds()),
            business_days: 0,
            years: span.get_years().into(),
        })
    }
}

fn business_days(text: &str) -> Result<Period, String> {
    let digits = text.trim().strip_suffix("bd").map(str::trim_end);
    let Some(digits) = digits.filter(|digits| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()))
    else {
        return Err(format!(
            "\"{text}\" is not a duration: business days, as in \"10bd\", do not mix with other units"
        ));
    };
    match digits.parse() {
        Ok(business_days @ 0..=MAX_BUSINESS_DAYS) => Ok(Period { business_days, ..Period::default() }),
        _ => Err(format!("\"{text}\" is over the limit of {MAX_BUSINESS_DAYS} business days")),
    }
}

/// In the policy's own notation, which reads back as the same period.
impl fmt::Display for Period {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let seconds = self.nanos / SECOND;
        let parts = [
            (i128::from(self.months / 12), "y"),
            (i128::from(self.months % 12), "mo"),
            (i128::from(self.days), "d"),
            (i128::from(self.business_days), "bd"),
            (seconds / 3600, "h"),
            (seconds / 60 % 60, "m"),
            (seconds % 60, "s"),
            (self.nanos % SECOND, "ns"),
        ];
        let words: Vec<_> = parts.iter().filter(|(n, _)| *n > 0).map(|(n, unit)| format!("{n}{unit}")).collect();
        if words.is_empty() { f.write_str("0s") } else { f.write_str(&words.join(" ")) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_documented_spelling_is_read() {
        for (text, normal) in [
            ("90s", "1m 30s"),
            ("60m", "1h"),
            ("24h", "24h"),
            ("2w", "14d"),
            ("1mo", "1mo"),
            ("1 month", "1mo"),
            ("1y 6mo", "1y 6mo"),
            ("P30D", "30d"),
            ("PT1.5S", "1s 500000000ns"),
            ("0d", "0s"),
            ("10 bd", "10bd"),
        ] {
            let period: Period = text.parse().unwrap();
            assert_eq!(period.to_string(), normal);
            assert_eq!(normal.parse(), Ok(period));
        }
    }

    #[test]
    fn a_period_is_always_longer_only_if_no_date_says_otherwise() {
        let is_longer =
            |one: &str, other: &str| one.parse::<Period>().unwrap().is_always_longer_than(other.parse().unwrap(), 0);
        for (one, other) in
            [("2y", "1y"), ("1y", "364d"), ("32d", "1mo"), ("1mo 1s", "1mo"), ("3bd", "2bd"), ("10bd", "11d")]
        {
            assert!(is_longer(one, other) && !is_longer(other, one), "{one} {other}");
        }
        for (one, other) in [("1y", "12mo"), ("1y", "365d"), ("31d", "1mo"), ("10bd", "12d"), ("10bd", "14d")] {
            assert!(!is_longer(one, other) && !is_longer(other, one), "{one} {other}");
        }
    }

    #[test]
    fn negative_unitless_and_ambiguous_durations_are_refused() {
        for text in
            ["-1d", "1d ago", "30", "", "1M", "soon", "99999999999y", "1w 2bd", "2bd 1h", "-2bd", "bd", "100000bd"]
        {
            assert!(text.parse::<Period>().is_err(), "{text}");
        }
    }
}
