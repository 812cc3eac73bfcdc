//! The `[[unlinkable]]` tables, which only a design can be held to.

use super::Clause;
use super::parse::dotted_name;
use crate::toml_reader::{Node, Result, optional};

/// Two types that an entity must not be able to tie to one person.
#[derive(Clone, Debug)]
pub struct Unlinkable {
    pub entity: String,
    pub types: [String; 2],
    /// Whether any shared field joins records, and not only an identifier.
    pub any_field: bool,
    pub entity_clause: Clause,
    /// The `types` key, which findings cite.
    pub clause: Clause,
}

pub(super) fn unlinkable(list: &Node<'_>) -> Result<Vec<Unlinkable>> {
    list.items().map_err(|error| error.help("start each pair with [[unlinkable]]"))?.iter().map(pair).collect()
}

fn pair(table: &Node<'_>) -> Result<Unlinkable> {
    let [entity, types, any_field] = table.fields(["entity", "types", "any_field"])?;
    let (entity, types) = (table.require(entity, "entity")?, table.require(types, "types")?);
    let names = types.items()?.iter().map(dotted_name).collect::<Result<Vec<_>>>()?;
    let two = <[String; 2]>::try_from(names).ok().filter(|[first, second]| first != second);
    let not_two = || types.error("`types` takes two different types").help("write one [[unlinkable]] for each pair");
    Ok(Unlinkable {
        entity: entity.text()?.to_owned(),
        types: two.ok_or_else(not_two)?,
        any_field: optional(any_field, Node::flag)?.unwrap_or(false),
        entity_clause: entity.clause(),
        clause: types.clause().renamed("[[unlinkable]]".to_owned()),
    })
}
