//! The keys that say where in a file its records are, and how they are written.

use encoding_rs::Encoding;
use probity_model::toml_reader::{Node, Result, optional};

use super::definition::Mapping;
use crate::names::folded;

pub(super) const KEYS: [&str; 7] = ["records", "encoding", "sheet", "columns", "table", "query", "line"];

/// A mapping that has only what those of the [`KEYS`] that are in `table` say.
pub(super) fn parse(table: &Node<'_>) -> Result<Mapping> {
    let entries = table.entries()?;
    let [records, encoding, sheet, columns, _table, _query, _line] =
        KEYS.map(|key| entries.iter().find(|entry| entry.key() == key).cloned());
    let path = |text: String| text.split('.').filter(|key| !key.is_empty()).map(str::to_owned).collect();
    Ok(Mapping {
        records: optional(records, scalars)?.unwrap_or_default().into_iter().map(path).collect(),
        encoding: optional(encoding, code_page)?,
        sheet: optional(sheet, Node::text)?.map(str::to_owned),
        columns: optional(columns, scalars)?.map(|names| names.iter().map(|name| folded(name)).collect()),
        ..Mapping::default()
    })
}

fn code_page(node: &Node<'_>) -> Result<&'static Encoding> {
    Encoding::for_label_no_replacement(node.text()?.as_bytes())
        .ok_or_else(|| node.error("unknown encoding").help("use a label like \"windows-1252\""))
}

pub(super) fn one_or_more<'a>(node: &Node<'a>) -> Vec<Node<'a>> {
    node.items().unwrap_or_else(|_| vec![node.clone()])
}

pub(super) fn scalars(node: &Node<'_>) -> Result<Vec<String>> {
    one_or_more(node).iter().map(Node::scalar).collect()
}
