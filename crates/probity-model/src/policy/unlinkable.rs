//! The `[[unlinkable]]` tables, which only a design can be held to.

use super::clause::Clause;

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
