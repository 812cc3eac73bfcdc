//! `collect`, `use`, `store` and `forward`. Each is `true`, `false` or a table.

use super::consent::CONSENT;
use super::reader::{Entry, Key, key, value};
use super::spec::Shape;
use super::values::{NAMES, SWITCH, duration, interval, table};
use crate::Period;
use crate::policy::{Allowed, Clause, Horizon, Review, Storage, Terms};
use crate::toml_reader::Result;

pub const PURPOSES: Key<Allowed> = key("purposes", NAMES).about("The purposes allowed.").example("['billing']");

pub const COLLECT: Key<Terms> =
    key("collect", value(Shape::FlagOrTable(&[PURPOSES.spec, CONSENT.spec, MINIMAL.spec]), collect))
        .about("Terms of collection; false forbids it.")
        .example("false");
const MINIMAL: Key<Option<Clause>> =
    key("minimal", SWITCH).about("Collect only what the subject's registered services need.").example("true");

fn collect(entry: &Entry<'_>) -> Result<Terms> {
    if !entry.is_table() {
        return Ok(Terms { forbidden: prohibition(entry)?, ..Terms::default() });
    }
    let table = entry.table()?;
    Ok(Terms {
        minimal: table.get_or_default(&MINIMAL)?,
        purposes: table.get(&PURPOSES)?,
        consent: table.get_or_default(&CONSENT)?,
        ..Terms::default()
    })
}

pub const USE: Key<Terms> =
    key("use", value(Shape::FlagOrTable(&[PURPOSES.spec, BY.spec, CONTEXTS.spec, CONSENT.spec]), usage))
        .about("Terms of use; false forbids it.")
        .example("false");
const BY: Key<Allowed> = key("by", NAMES).about("Who may use the data.").example("['crm']");
const CONTEXTS: Key<Allowed> = key("contexts", NAMES).about("The contexts in which it may be used.").example("['eu']");

fn usage(entry: &Entry<'_>) -> Result<Terms> {
    if !entry.is_table() {
        return Ok(Terms { forbidden: prohibition(entry)?, ..Terms::default() });
    }
    let table = entry.table()?;
    Ok(Terms {
        contexts: table.get(&CONTEXTS)?,
        purposes: table.get(&PURPOSES)?,
        parties: table.get(&BY)?,
        consent: table.get_or_default(&CONSENT)?,
        ..Terms::default()
    })
}

pub const FORWARD: Key<Terms> =
    key("forward", value(Shape::FlagOrTable(&[TO.spec, MAY.spec, PURPOSES.spec, CONSENT.spec]), forward))
        .about("Terms of forwarding. Left out, it is forbidden.")
        .example("true");
const TO: Key<Allowed> = key("to", NAMES).about("Who may receive the data.").example("['psp']");
const MAY: Key<Allowed> =
    key("may", NAMES).about("Who else may receive the data, though a design need not send it.").example("['police']");

fn forward(entry: &Entry<'_>) -> Result<Terms> {
    if !entry.is_table() {
        return Ok(Terms { forbidden: prohibition(entry)?, ..Terms::default() });
    }
    let table = entry.table()?;
    let purposes = table.get(&PURPOSES)?;
    let (to, may) = (table.get(&TO)?, table.get(&MAY)?);
    let is_optional = |name: &&str| !to.as_ref().is_some_and(|to| to.lists(name));
    let optional_parties =
        may.as_ref().map(|may| Allowed::new(may.names().filter(is_optional).map(str::to_owned), may.clause.clone()));
    let parties = match (to, may) {
        (Some(to), Some(may)) => {
            Some(Allowed::new(to.names().chain(may.names()).map(str::to_owned), to.clause.clone()))
        }
        (to, may) => to.or(may),
    };
    Ok(Terms { purposes, parties, optional_parties, consent: table.get_or_default(&CONSENT)?, ..Terms::default() })
}

pub const STORE: Key<Storage> =
    key("store", value(Shape::FlagOrTable(&[PLACES.spec, HIDDEN.spec, REVIEW.spec]), store))
        .about("Terms of storage; false forbids it.")
        .example("false");
const PLACES: Key<Allowed> = key("places", NAMES).about("Where the data may be stored.").example("['main']");
const HIDDEN: Key<Option<Clause>> =
    key("hidden", SWITCH).about("The controller cannot read what it stores. A log cannot show this.").example("true");

fn store(entry: &Entry<'_>) -> Result<Storage> {
    if !entry.is_table() {
        return Ok(Storage { forbidden: prohibition(entry)?, ..Storage::default() });
    }
    let table = entry.table()?;
    Ok(Storage {
        forbidden: None,
        places: table.get(&PLACES)?,
        hidden: table.get_or_default(&HIDDEN)?,
        review: table.get(&REVIEW)?,
    })
}

const REVIEW: Key<Review> = key("review", table(&[EVERY.spec, WITHIN.spec], review))
    .about("How often the need to store is reviewed.")
    .example("{ every = '2y' }");
const EVERY: Key<Period> = key("every", interval(Horizon::Years))
    .about("The time between review windows.")
    .required()
    .example("'2y'")
    .other_example("'3y'");
const WITHIN: Key<Period> =
    key("within", duration(Horizon::Months)).about("How long each window lasts.").example("'1mo'");

fn review(entry: &Entry<'_>) -> Result<Review> {
    let table = entry.table()?;
    Ok(Review { every: table.require(&EVERY)?, within: table.get(&WITHIN)?, clause: entry.clause() })
}

/// For a stage that is not a table: its clause, if it is `false`.
pub fn prohibition(entry: &Entry<'_>) -> Result<Option<Clause>> {
    match entry.as_flag() {
        Some(true) => Ok(None),
        Some(false) => Ok(Some(entry.clause())),
        None => {
            let first_key = entry.shape.key_names()[0];
            Err(entry.expected(&format!("`true`, `false` or a table like {{ {first_key} = […] }}")))
        }
    }
}
