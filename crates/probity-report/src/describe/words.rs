//! A policy's values in words.

use probity_model::policy::{Allowed, Delay, Moment};
use probity_model::text::{counted, listed};
use probity_model::{Period, PolicyFile};

use crate::local_time;

/// Marks a point on which a policy is silent.
pub const NOT_STATED: &str = "NOT STATED";

/// `1 year and 6 months`.
pub fn period(period: Period) -> String {
    let (months, days, nanos) = period.parts();
    let seconds = nanos / 1_000_000_000;
    let parts = [
        (i128::from(months / 12), "year"),
        (i128::from(months % 12), "month"),
        (i128::from(days), "day"),
        (i128::from(period.business_days()), "business day"),
        (seconds / 3600, "hour"),
        (seconds / 60 % 60, "minute"),
        (seconds % 60, "second"),
        (nanos % 1_000_000_000, "nanosecond"),
    ];
    let stated = parts.into_iter().filter(|&(count, _)| count > 0);
    let words = listed(stated.map(|(count, unit)| counted(count as u64, unit, &format!("{unit}s"))), "and");
    if words.is_empty() { "0 seconds".to_owned() } else { words }
}

/// `within 30 days of collection`.
pub fn delay(delay: &Delay, start: &str) -> String {
    match delay {
        Delay::Fixed(length) => format!("within {} of {start}", period(*length)),
        Delay::Manual(words) => format!("at a time after {start} that a person must judge (\"{words}\")"),
    }
}

/// `2026-03-01`, with the time of day unless it is midnight.
pub fn moment(moment: Moment, file: &PolicyFile) -> String {
    local_time(file, moment.time).trim_end_matches(" 00:00").to_owned()
}

/// `the data of at least 20 people`.
pub fn group(least: u64) -> String {
    format!("the data of at least {}", counted(least, "person", "people"))
}

/// A list, unless it is left out or allows everything.
pub fn limit(list: &Option<Allowed>) -> Option<&Allowed> {
    list.as_ref().filter(|list| list.is_limiting())
}

pub fn names(list: &Allowed, conjunction: &str) -> String {
    if list.is_empty() { "(none)".to_owned() } else { listed(list.names(), conjunction) }
}

/// The data that a policy covers by default.
pub fn types(list: &Option<Allowed>) -> Option<String> {
    let list = list.as_ref().filter(|list| !list.is_empty())?;
    Some(if list.is_limiting() { names(list, "and") } else { "every type".to_owned() })
}
