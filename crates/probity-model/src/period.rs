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
    /// How many of the months were written as years, which only [`Period::nominal_length`] asks.
    years: i64,
}

impl PartialEq for Period {
    fn eq(&self, other: &Period) -> bool {
        (self.months, self.days, self.nanos) == (other.months, other.days, other.nanos)
    }
}

pub(crate) const SECOND: i128 = 1_000_000_000;
pub(crate) const DAY: i128 = 86_400 * SECOND;

impl Period {
    pub const fn days(days: i64) -> Period {
        Period { months: 0, days, nanos: 0, years: 0 }
    }

    /// Months, days and nanoseconds.
    pub fn parts(self) -> (i64, i64, i128) {
        (self.months, self.days, self.nanos)
    }

    /// Whether it has only hours and smaller units, which no calendar affects.
    pub fn is_in_hours(self) -> bool {
        self.months == 0 && self.days == 0
    }

    pub fn is_zero(self) -> bool {
        self == Period::default()
    }

    /// Unit by unit, so that 31 January plus `1mo` and `2mo` is 30 April, not 28 April.
    pub fn plus(self, other: Period) -> Period {
        Period {
            months: self.months + other.months,
            days: self.days + other.days,
            nanos: self.nanos + other.nanos,
            years: self.years + other.years,
        }
    }

    pub fn times(self, factor: u64) -> Period {
        let factor = i64::try_from(factor).unwrap_or(i64::MAX);
        Period {
            months: self.months.saturating_mul(factor),
            days: self.days.saturating_mul(factor),
            nanos: self.nanos.saturating_mul(factor.into()),
            years: self.years.saturating_mul(factor),
        }
    }

    /// The length in nanoseconds where there is no date to count from: a month is 30 days and a year 365.
    pub fn nominal_length(self) -> i128 {
        self.length(30).saturating_add(i128::from(self.years) * 5 * DAY)
    }

    /// The length in nanoseconds, if each month had `month_days` days and each day 24 hours.
    pub(crate) fn length(self, month_days: i128) -> i128 {
        let days = i128::from(self.months) * month_days + i128::from(self.days);
        days.saturating_mul(DAY).saturating_add(self.nanos)
    }
}

impl FromStr for Period {
    type Err = String;

    fn from_str(text: &str) -> Result<Period, String> {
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
            years: span.get_years().into(),
        })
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
        ] {
            let period: Period = text.parse().unwrap();
            assert_eq!(period.to_string(), normal);
            assert_eq!(normal.parse(), Ok(period));
        }
    }

    #[test]
    fn negative_unitless_and_ambiguous_durations_are_refused() {
        for text in ["-1d", "1d ago", "30", "", "1M", "soon", "99999999999y"] {
            assert!(text.parse::<Period>().is_err(), "{text}");
        }
    }
}
