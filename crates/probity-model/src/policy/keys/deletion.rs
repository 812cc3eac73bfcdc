//! `requests` and `delete`: when data must go, what may stay, and who must be told.

use super::reader::{Entry, Key, key, value};
use super::spec::{KeySpec, Shape};
use super::stages::PURPOSES;
use super::values::{NAMES, delay, stated, stated_duration, table};
use crate::Period;
use crate::policy::{Allowed, Counting, Delay, Deletion, Horizon, Keep, Orders, Requests, Stated};
use crate::toml_reader::Result;

pub const REQUESTS: Key<Requests> =
    key("requests", table(&[WITHIN.spec, EXTENSION.spec, PAUSE.spec, CALENDAR.spec], requests))
        .about("The time allowed for erasure and access requests.");
const WITHIN: Key<Stated<Delay>> =
    key("within", delay(Horizon::Months)).about("The time allowed, from the request.").example("'1mo'");
const EXTENSION: Key<Stated<Period>> = key("extension", stated_duration(Horizon::Months))
    .about("What an `extend` event adds.")
    .example("'2mo'")
    .matters_with(&["policy.*.requests.within"]);
const PAUSE: Key<Stated<Period>> = key("pause", stated_duration(Horizon::Months))
    .about("The most that a `pause` event moves the deadline.")
    .example("'30d'")
    .matters_with(&["policy.*.requests.within"]);
const CALENDAR: Key<Counting> = key("calendar", value(Shape::Choice(&["eu", "days"]), counting))
    .about("Count as Regulation 1182/71 does, or to the end of the day reached.")
    .example("'eu'")
    .matters_with(&["policy.*.requests.within"]);

fn requests(entry: &Entry<'_>) -> Result<Requests> {
    let table = entry.table()?;
    let within = table.get(&WITHIN)?;
    if let Some(pause) = table.entry(&PAUSE.spec)
        && !matches!(within, Some(Stated { value: Delay::Fixed(_), .. }))
    {
        let help = "set `within` to a duration, as in within = \"1mo\"";
        return Err(pause.key_error("`pause` has no deadline to move").help(help));
    }
    Ok(Requests {
        within,
        extension: table.get(&EXTENSION)?,
        pause: table.get(&PAUSE)?,
        calendar: table.get_or_default(&CALENDAR)?,
    })
}

fn counting(entry: &Entry<'_>) -> Result<Counting> {
    Ok([Counting::Eu, Counting::Days][entry.position()?])
}

pub const DELETE: Key<Deletion> =
    key("delete", value(Shape::TrueOrTable(DELETE_KEYS), delete)).about("When and how the data is deleted.");
const DELETE_KEYS: &[KeySpec] = &[
    RETENTION.spec,
    AFTER_UNREGISTER.spec,
    AFTER_INACTIVITY.spec,
    NOT_BEFORE.spec,
    BY.spec,
    KEEP.spec,
    NOTIFY_WITHIN.spec,
    ORDERS.spec,
    AFTER_HOLD.spec,
];
const RETENTION: Key<Stated<Delay>> = key("retention", delay(Horizon::Years))
    .about("The longest that a copy may exist, from collection.")
    .example("'180d'");
const AFTER_UNREGISTER: Key<Stated<Delay>> =
    key("after_unregister", delay(Horizon::Years)).about("The time allowed, from unregistering.").example("'30d'");
const AFTER_INACTIVITY: Key<Stated<Period>> = key("after_inactivity", stated_duration(Horizon::Years))
    .about("The longest that data may be held after the subject was last active.")
    .example("'2y'");
const NOT_BEFORE: Key<Stated<Period>> = key("not_before", stated_duration(Horizon::Years))
    .about("The least time for which a collection must be kept.")
    .example("'10y'");
const BY: Key<Allowed> = key("by", NAMES).about("Who may delete.").example("['reaper']");
const NOTIFY_WITHIN: Key<Stated<Period>> = key("notify_within", stated_duration(Horizon::Days))
    .about("The grace for delete orders after the last copy goes.")
    .example("'1d'")
    .matters_with(&["policy.*.forward"]);
const ORDERS: Key<Stated<Orders>> = key("orders", value(Shape::Choice(&["always", "erasure"]), orders))
    .about("When recipients must be told to delete.")
    .example("'erasure'")
    .matters_with(&["policy.*.forward"]);
const AFTER_HOLD: Key<Stated<Period>> = key("after_hold", stated_duration(Horizon::Years))
    .about("The grace after a legal hold. The default is 30d.")
    .example("'7d'")
    .matters_with(&["policy.*.delete.retention"]);

fn delete(entry: &Entry<'_>) -> Result<Deletion> {
    match entry.as_flag() {
        Some(true) => return Ok(Deletion::default()),
        Some(false) => {
            let error = entry.error("a policy cannot forbid deletion");
            return Err(error.help("to keep data from being deleted, log a `hold` event"));
        }
        None => {}
    }
    let table = entry.table()?;
    let (retention, not_before) = (table.get(&RETENTION)?, table.get(&NOT_BEFORE)?);
    if let (Some(Stated { value: Delay::Fixed(most), .. }), Some(least)) = (&retention, &not_before)
        && least.value.is_always_longer_than(*most, entry.calendar.holidays().len())
    {
        let message = format!(
            "`not_before` is longer than `retention`, which is {most}, so every deletion would break one of them"
        );
        return Err(table
            .require_entry(&NOT_BEFORE.spec)?
            .error(message)
            .help("shorten `not_before`, or lengthen `retention`"));
    }
    Ok(Deletion {
        retention,
        after_unregister: table.get(&AFTER_UNREGISTER)?,
        after_inactivity: table.get(&AFTER_INACTIVITY)?,
        not_before,
        by: table.get(&BY)?,
        keep: table.get_or_default(&KEEP)?,
        notify_within: table.get(&NOTIFY_WITHIN)?,
        orders: table.get(&ORDERS)?,
        after_hold: table.get(&AFTER_HOLD)?,
    })
}

fn orders(entry: &Entry<'_>) -> Result<Stated<Orders>> {
    Ok(stated(entry, [Orders::Always, Orders::Erasure][entry.position()?]))
}

const KEEP: Key<Keep> = key("keep", table(&[KEEP_PLACES.spec, KEEP_PURPOSES.spec, KEEP_FOR.spec], keep))
    .about("What an erasure may leave.");
const KEEP_PLACES: Key<Allowed> = key("places", NAMES).about("Where copies may stay.").example("['backup']");
const KEEP_PURPOSES: Key<Allowed> = PURPOSES.matters_with(&["policy.*.delete.keep.places"]);
const KEEP_FOR: Key<Stated<Period>> = key("for", stated_duration(Horizon::Years))
    .about("How long after the request those copies may stay.")
    .example("'35d'")
    .matters_with(&["policy.*.delete.keep.places"]);

fn keep(entry: &Entry<'_>) -> Result<Keep> {
    let table = entry.table()?;
    let places = table.get(&KEEP_PLACES)?;
    if let Some(lasts) = table.entry(&KEEP_FOR.spec).filter(|_| places.is_none()) {
        let help = "say where copies may stay, as in places = [\"backup\"]";
        return Err(lasts.key_error("`for` limits how long copies are kept, but no `places` may keep any").help(help));
    }
    Ok(Keep { places, purposes: table.get(&KEEP_PURPOSES)?, lasts: table.get(&KEEP_FOR)? })
}
