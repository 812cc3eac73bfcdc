//! `requests` and `delete`: when data must go, what may stay, and who must be told.

use super::reader::{Entry, Key, key, value};
use super::spec::{KeySpec, Shape};
use super::stages::PURPOSES;
use super::values::{NAMES, delay, stated, stated_duration, table};
use crate::Period;
use crate::policy::{Allowed, Delay, Deletion, Horizon, Keep, Orders, Requests, Stated};
use crate::toml_reader::Result;

pub const REQUESTS: Key<Requests> = key("requests", table(&[WITHIN.spec, EXTENSION.spec, CALENDAR.spec], requests))
    .about("The time allowed for erasure and access requests.");
const WITHIN: Key<Stated<Delay>> =
    key("within", delay(Horizon::Months)).about("The time allowed, from the request.").example("'1mo'");
const EXTENSION: Key<Stated<Period>> = key("extension", stated_duration(Horizon::Months))
    .about("What an `extend` event adds.")
    .example("'2mo'")
    .matters_with(&["policy.*.requests.within"]);
const CALENDAR: Key<usize> = key("calendar", value(Shape::Choice(&["eu"]), |entry| entry.position()))
    .about("Count as Regulation 1182/71 does.")
    .example("'eu'")
    .matters_with(&["policy.*.requests.within"]);

fn requests(entry: &Entry<'_>) -> Result<Requests> {
    let table = entry.table()?;
    Ok(Requests {
        within: table.get(&WITHIN)?,
        extension: table.get(&EXTENSION)?,
        eu_calendar: table.get(&CALENDAR)?.is_some(),
    })
}

pub const DELETE: Key<Deletion> =
    key("delete", value(Shape::TrueOrTable(DELETE_KEYS), delete)).about("When and how the data is deleted.");
const DELETE_KEYS: &[KeySpec] =
    &[RETENTION.spec, AFTER_UNREGISTER.spec, KEEP.spec, NOTIFY_WITHIN.spec, ORDERS.spec, AFTER_HOLD.spec];
const RETENTION: Key<Stated<Delay>> = key("retention", delay(Horizon::Years))
    .about("The longest that a copy may exist, from collection.")
    .example("'180d'");
const AFTER_UNREGISTER: Key<Stated<Delay>> =
    key("after_unregister", delay(Horizon::Years)).about("The time allowed, from unregistering.").example("'30d'");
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
    Ok(Deletion {
        retention: table.get(&RETENTION)?,
        after_unregister: table.get(&AFTER_UNREGISTER)?,
        keep: table.get_or_default(&KEEP)?,
        notify_within: table.get(&NOTIFY_WITHIN)?,
        orders: table.get(&ORDERS)?,
        after_hold: table.get(&AFTER_HOLD)?,
    })
}

fn orders(entry: &Entry<'_>) -> Result<Stated<Orders>> {
    Ok(stated(entry, [Orders::Always, Orders::Erasure][entry.position()?]))
}

const KEEP: Key<Keep> =
    key("keep", table(&[KEEP_PLACES.spec, KEEP_PURPOSES.spec], keep)).about("What an erasure may leave.");
const KEEP_PLACES: Key<Allowed> = key("places", NAMES).about("Where copies may stay.").example("['backup']");
const KEEP_PURPOSES: Key<Allowed> = PURPOSES.matters_with(&["policy.*.delete.keep.places"]);

fn keep(entry: &Entry<'_>) -> Result<Keep> {
    let table = entry.table()?;
    Ok(Keep { places: table.get(&KEEP_PLACES)?, purposes: table.get(&KEEP_PURPOSES)? })
}
