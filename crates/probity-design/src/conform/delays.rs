//! Compares two lengths of time with no date to count from.

use probity_model::{Calendar, Period};

const DAY: i128 = 86_400_000_000_000;

/// Whether a delay ends no later than a limit. The best comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    Always,
    /// If a month has 30 days and a year 365.
    Nominally,
    No,
}

/// Against any other unit, business days are at their longest in the delay and at their shortest in the limit.
/// A weekend comes every week, so no average will do.
pub(super) fn fit(delay: Period, limit: Period, calendar: &Calendar) -> Fit {
    let has_no_other_unit = |period: Period| period.parts() == (0, 0, 0);
    if has_no_other_unit(delay) && has_no_other_unit(limit) {
        return if delay.business_days() <= limit.business_days() { Fit::Always } else { Fit::No };
    }
    let delay = Span::new(delay, most_days(delay.business_days(), calendar));
    let limit = Span::new(limit, Period::fewest_days_for(limit.business_days()));
    let most_days = match i128::from(delay.months - limit.months) {
        more @ 0.. => more / 12 * 366 + more % 12 * 31,
        fewer => fewer / 12 * 365 + fewer % 12 * 28,
    };
    if delay.nominal > limit.nominal {
        Fit::No
    } else if most_days * DAY + delay.nanos <= limit.nanos {
        Fit::Always
    } else {
        Fit::Nominally
    }
}

/// A period whose business days have been turned into days.
struct Span {
    months: i64,
    /// All but the months.
    nanos: i128,
    nominal: i128,
}

impl Span {
    fn new(period: Period, extra_days: i64) -> Span {
        let (months, days, nanos) = period.parts();
        let nanos = i128::from(days + extra_days) * DAY + nanos;
        let nominal = if extra_days == 0 { period.nominal_length() } else { i128::from(months) * 30 * DAY + nanos };
        Span { months, nanos, nominal }
    }
}

/// Counted from a Friday, across as many holidays as can fall in that time.
fn most_days(business_days: i64, calendar: &Calendar) -> i64 {
    if business_days == 0 {
        return 0;
    }
    let holidays = Vec::from_iter(calendar.holidays());
    let mut skipped = 0;
    loop {
        let days = Period::most_days_for(business_days + skipped as i64);
        let mut runs = holidays.iter().zip(&holidays[skipped..]);
        if !runs.any(|(first, last)| first.duration_until(**last).as_hours() < days * 24) {
            return days;
        }
        skipped += 1;
    }
}

#[cfg(test)]
mod tests {
    use probity_model::PolicyFile;

    use super::*;

    /// The bounds are held to the calendar itself, from every day of two months.
    #[test]
    fn business_days_fit_only_if_they_do_from_every_date() {
        for holidays in ["", "2026-12-24, 2026-12-25, 2026-12-28, 2027-01-01"] {
            let text = format!("version = 1\nholidays = [{holidays}]\n[policy.p]\ntypes = ['a']");
            let calendar = PolicyFile::parse("p.toml", &text).unwrap().calendar;
            let first = calendar.parse("2026-11-20T09:00:00Z").unwrap();
            let starts = Vec::from_iter((0..60).map(|days| calendar.add(first, Period::days(days))));
            let periods = (1..25).flat_map(|count| ["d", "bd"].map(|unit| format!("{count}{unit}").parse().unwrap()));
            for (delay, limit) in periods.clone().flat_map(|delay| periods.clone().map(move |limit| (delay, limit))) {
                let always = starts.iter().all(|&start| calendar.add(start, delay) <= calendar.add(start, limit));
                let fits = fit(delay, limit, &calendar) != Fit::No;
                assert!(fits == always || always && !holidays.is_empty(), "{delay} in {limit} with [{holidays}]");
            }
        }
    }
}
