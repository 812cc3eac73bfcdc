//! The kinds of value that several keys take.

use super::reader::{Entry, Key, Read, Value, key, value};
use super::spec::{KeySpec, Shape};
use crate::name::EVERYTHING;
use crate::policy::{Allowed, Clause, Delay, Horizon, Moment, Stated};
use crate::text::nearest;
use crate::toml_reader::{Node, Result};
use crate::{Calendar, Period, is_bare_date};

pub const TEXT: Value<String> = value(Shape::Text, |entry| entry.text().map(str::to_owned));

pub const FLAG: Value<bool> = value(Shape::Flag, |entry| entry.flag());

/// A flag, read as its clause if it is `true`.
pub const SWITCH: Value<Option<Clause>> = value(Shape::Flag, |entry| Ok(entry.flag()?.then(|| entry.clause())));

pub const NAMES: Value<Allowed> = value(Shape::Names, |list| Ok(Allowed::new(dotted_names(list)?, list.clause())));

pub const MOMENT: Value<Moment> = value(Shape::Moment, moment);

pub const STATED_MOMENT: Value<Stated<Moment>> = value(Shape::Moment, |entry| Ok(stated(entry, moment(entry)?)));

fn moment(entry: &Entry<'_>) -> Result<Moment> {
    let text = entry.moment()?;
    let time = entry.calendar.parse(&text).map_err(|cause| entry.error(cause))?;
    Ok(Moment { time, is_date: is_bare_date(&text) })
}

/// A duration in a place where minutes are no surprise.
pub const SHORT_DURATION: Value<Period> = value(Shape::Duration(None), |entry| entry.period());

pub const fn duration(horizon: Horizon) -> Value<Period> {
    value(Shape::Duration(Some(horizon)), |entry| entry.period())
}

pub const fn stated_duration(horizon: Horizon) -> Value<Stated<Period>> {
    value(Shape::Duration(Some(horizon)), |entry| Ok(stated(entry, entry.period()?)))
}

/// The time between repeats of something.
pub const fn interval(horizon: Horizon) -> Value<Period> {
    value(Shape::Duration(Some(horizon)), |entry| {
        let period = entry.period()?;
        if period.is_zero() {
            return Err(entry.error(format!("`{}` must be longer than zero", entry.key())));
        }
        if period.business_days() > 0 {
            return Err(
                entry.error(format!("`{}` cannot be in business days, which only count to a deadline", entry.key()))
            );
        }
        Ok(period)
    })
}

const MANUAL: Key<String> = key("manual", TEXT)
    .about("A condition that a person judges.")
    .required()
    .example("'when the last bill is settled'")
    .other_example("'when the case is closed'");

/// A duration, or a condition in words.
pub const fn delay(horizon: Horizon) -> Value<Stated<Delay>> {
    value(Shape::DurationOrTable(horizon, &[MANUAL.spec]), |entry| {
        if entry.is_table() {
            return Ok(stated(entry, Delay::Manual(entry.table()?.require(&MANUAL)?)));
        }
        Ok(stated(entry, Delay::Fixed(entry.period()?)))
    })
}

pub const fn table<T>(keys: &'static [KeySpec], read: Read<T>) -> Value<T> {
    value(Shape::Table(keys), read)
}

pub fn stated<T>(entry: &Entry<'_>, value: T) -> Stated<T> {
    Stated { value, clause: entry.clause() }
}

pub fn dotted_names(list: &Node<'_>) -> Result<Vec<String>> {
    list.items()?.iter().map(dotted_name).collect()
}

pub fn dotted_name(node: &Node<'_>) -> Result<String> {
    let name = node.text()?;
    if name != EVERYTHING && name.ends_with('*') {
        let stem = name.trim_end_matches(['*', '.']);
        let help = format!("\"{stem}\" already covers \"{stem}.anything\"");
        return Err(node.error("`*` stands only by itself").help(help));
    }
    Ok(name.to_owned())
}

pub fn time_zone(node: &Node<'_>) -> Result<Calendar> {
    let name = node.text()?;
    Calendar::in_zone(name).ok_or_else(|| {
        let zones: Vec<_> = jiff::tz::db().available().map(|zone| zone.to_string()).collect();
        let help = match nearest(name, zones.iter().map(String::as_str)) {
            Some(zone) => format!("did you mean \"{zone}\"?"),
            None => "use an IANA name like \"Europe/Paris\"".to_owned(),
        };
        node.error(format!("unknown time zone \"{name}\"")).help(help)
    })
}
