//! `[[unlinkable]]`.

use super::reader::{Entry, Key, key, value};
use super::spec::{KeySpec, Shape};
use super::values::{FLAG, TEXT, dotted_names};
use crate::policy::Unlinkable;
use crate::toml_reader::Result;

pub const UNLINKABLE: Key<Vec<Unlinkable>> = key("unlinkable", value(Shape::ListOfTables(KEYS), pairs))
    .about("Two types that an entity of a design must not be able to link.")
    .example("[{ entity = 'shop', types = ['contact', 'health'] }]")
    .matters_with(&["policy.*.types"]);
const KEYS: &[KeySpec] = &[ENTITY.spec, TYPES.spec, ANY_FIELD.spec];
const ENTITY: Key<String> =
    key("entity", TEXT).about("Its name in the design.").required().example("'shop'").other_example("'bank'");
const TYPES: Key<Vec<String>> = key("types", value(Shape::TwoNames, |list| dotted_names(list)))
    .about("The two types.")
    .required()
    .example("['contact', 'health']")
    .other_example("['contact', 'orders']");
const ANY_FIELD: Key<bool> =
    key("any_field", FLAG).about("Any shared field joins records, not only identifiers.").example("true");

fn pairs(list: &Entry<'_>) -> Result<Vec<Unlinkable>> {
    list.tables().map_err(|error| error.help("start each pair with [[unlinkable]]"))?.iter().map(pair).collect()
}

fn pair(entry: &Entry<'_>) -> Result<Unlinkable> {
    let table = entry.table()?;
    let (entity, types) = (table.require_entry(&ENTITY.spec)?, table.require_entry(&TYPES.spec)?);
    let two = <[String; 2]>::try_from(TYPES.read(&types)?).ok().filter(|[first, second]| first != second);
    let not_two = || types.error("`types` takes two different types").help("write one [[unlinkable]] for each pair");
    Ok(Unlinkable {
        entity: ENTITY.read(&entity)?,
        types: two.ok_or_else(not_two)?,
        any_field: table.get_or_default(&ANY_FIELD)?,
        entity_clause: entity.clause(),
        clause: types.clause().renamed("[[unlinkable]]".to_owned()),
    })
}
