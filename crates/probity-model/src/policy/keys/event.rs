//! `[event.NAME]`.

use super::reader::{Entry, Key, key, value};
use super::spec::Shape;
use crate::event::EventTable;
use crate::toml_reader::{Node, Result};
use crate::{CustomEvents, CustomName, Field, Kind};

const MAX_EVENTS: usize = 500;
const MAX_FIELDS: usize = 100;
const MAX_NAME_CHARACTERS: usize = 100;
/// Logs, mappings and extracts use these keys for something else.
const NOT_FIELDS: [&str; 5] = ["time", "event", "each", "native_keys", "extract"];

pub const EVENT: Key<CustomEvents> = key("event", value(Shape::NamedTables(&[FIELDS.spec]), events))
    .about("An event of your own, or more fields for a built-in one.")
    .example("{ breach = {} }");

const FIELDS: Key<Vec<CustomName>> = key("fields", value(Shape::Texts, fields))
    .about("The fields that promises may read, besides id, reason and status.")
    .example("['ward']");

fn events(tables: &Entry<'_>) -> Result<CustomEvents> {
    let (tables, mut events) = (tables.tables()?, CustomEvents::default());
    if let Some(extra) = tables.get(MAX_EVENTS) {
        return Err(extra.key_error(format!("the file is over the limit of {MAX_EVENTS} [event] tables")));
    }
    for entry in tables {
        let name = entry.key();
        let kind = match Kind::from_name(name) {
            Some(kind) => kind,
            None => Kind::Custom(new_name(name, events.kind_names()).map_err(|cause| entry.key_error(cause))?),
        };
        events.declare(EventTable { kind, fields: entry.table()?.get_or_default(&FIELDS)?, clause: entry.clause() });
    }
    Ok(events)
}

fn fields(list: &Entry<'_>) -> Result<Vec<CustomName>> {
    let (items, mut fields) = (list.items()?, Vec::new());
    if let Some(extra) = items.get(MAX_FIELDS) {
        return Err(extra.error(format!("the event is over the limit of {MAX_FIELDS} fields")));
    }
    for item in &items {
        fields.push(field(item, &fields)?);
    }
    Ok(fields)
}

fn field(item: &Node<'_>, earlier: &[CustomName]) -> Result<CustomName> {
    let name = item.text()?;
    if NOT_FIELDS.contains(&name.to_lowercase().as_str()) {
        return Err(item.error(format!("`{name}` cannot be declared, as it has a meaning of its own")));
    }
    let built_in = Field::from_key(&name.to_lowercase()).map(Field::name);
    if let Some(built_in) = built_in.filter(|&built_in| built_in != name) {
        return Err(item
            .error(format!("a log's `{name}` is read as `{built_in}`"))
            .help(format!("write \"{built_in}\"")));
    }
    new_name(name, earlier.iter().map(|field| field.as_str())).map_err(|cause| item.error(cause))
}

/// A log may write a name in any letter case, so it must differ from each of `others` by more than that.
pub(super) fn new_name<'a>(
    name: &str,
    mut others: impl Iterator<Item = &'a str>,
) -> std::result::Result<CustomName, String> {
    let is_allowed = |c: char| c.is_alphanumeric() || "_-.: ".contains(c);
    if name.is_empty() || name.trim() != name || !name.chars().all(is_allowed) {
        return Err("a name has only letters, digits, `_`, `-`, `.`, `:` and spaces between them".to_owned());
    }
    if name.chars().count() > MAX_NAME_CHARACTERS {
        return Err(format!("this name is over the limit of {MAX_NAME_CHARACTERS} characters"));
    }
    match others.find(|other| other.to_lowercase() == name.to_lowercase()) {
        Some(other) => Err(format!("there is already a `{other}`")),
        None => Ok(CustomName::new(name)?),
    }
}
