//! `derive`: what may be computed from the data.

use super::reader::{Entry, Key, key, value};
use super::spec::{KeySpec, Shape};
use super::stages::prohibition;
use super::values::{NAMES, stated};
use crate::policy::{Allowed, Derivation, Stated};
use crate::toml_reader::Result;

pub const DERIVE: Key<Derivation> = key("derive", value(Shape::FlagOrTable(KEYS), derive))
    .about("What may be computed from the data; false forbids it.")
    .example("false");
const KEYS: &[KeySpec] = &[INTO.spec, WITH.spec, FREES.spec, MIN_GROUP.spec];
const INTO: Key<Allowed> = key("into", NAMES).about("The types that may be made from it.").example("['score']");
const WITH: Key<Allowed> =
    key("with", NAMES).about("The other types that it may be combined with.").example("['orders']");
const FREES: Key<Allowed> =
    key("frees", NAMES).about("The types of result that this policy does not bind.").example("['score.band']");
const MIN_GROUP: Key<Stated<u64>> = key("min_group", value(Shape::Count, |entry| Ok(stated(entry, entry.count()?))))
    .about("The fewest subjects that an `anonymize` of a whole place may cover.")
    .example("20");

fn derive(entry: &Entry<'_>) -> Result<Derivation> {
    if !entry.is_table() {
        return Ok(Derivation { forbidden: prohibition(entry)?, ..Derivation::default() });
    }
    let table = entry.table()?;
    Ok(Derivation {
        forbidden: None,
        into: table.get(&INTO)?,
        with: table.get(&WITH)?,
        frees: table.get(&FREES)?,
        min_group: table.get(&MIN_GROUP)?,
    })
}
