//! The keys that say where in a file its records are, and how they are written.

use encoding_rs::Encoding;
use probity_model::toml_reader::{Node, Result, optional};
use regex::Regex;

use super::definition::{LineFormat, Mapping, Selection};
use crate::names::folded;

pub(super) const KEYS: [&str; 7] = ["records", "encoding", "sheet", "columns", "table", "query", "line"];

/// A mapping that has only what those of the [`KEYS`] that are in `table` say.
pub(super) fn parse(table: &Node<'_>) -> Result<Mapping> {
    let entries = table.entries()?;
    let [records, encoding, sheet, columns, name, query, line] =
        KEYS.map(|key| entries.iter().find(|entry| entry.key() == key).cloned());
    let selection = match (name, query) {
        (Some(_), Some(query)) => return Err(query.key_error("give `table` or `query`, not both")),
        (Some(name), None) => Some(Selection::Table(name.text()?.to_owned())),
        (None, Some(query)) => Some(Selection::Query(query.text()?.to_owned())),
        (None, None) => None,
    };
    if let Some(line) = &line
        && (selection.is_some() || records.is_some() || sheet.is_some() || columns.is_some())
    {
        let error =
            line.key_error("`line` reads plain text, which has no `records`, `sheet`, `columns`, `table` or `query`");
        return Err(error.help("give only the key that suits the log"));
    }
    let path = |text: String| text.split('.').filter(|key| !key.is_empty()).map(str::to_owned).collect();
    Ok(Mapping {
        records: optional(records, scalars)?.unwrap_or_default().into_iter().map(path).collect(),
        encoding: optional(encoding, code_page)?,
        sheet: optional(sheet, Node::text)?.map(str::to_owned),
        columns: optional(columns, scalars)?.map(|names| names.iter().map(|name| folded(name)).collect()),
        selection,
        line: optional(line, |node| LineFormat::parse(node.text()?).map_err(|cause| node.error(cause)))?,
        ..Mapping::default()
    })
}

impl LineFormat {
    pub(super) fn parse(text: &str) -> std::result::Result<LineFormat, String> {
        if text == "logfmt" {
            return Ok(LineFormat::Logfmt);
        }
        let pattern = Regex::new(text).map_err(|error| {
            // The lines before the last quote the pattern again.
            let error = error.to_string();
            let cause = error.lines().last().unwrap_or_default().trim_start_matches("error: ");
            format!("not a regular expression: {cause}")
        })?;
        if pattern.capture_names().flatten().next().is_none() {
            return Err(
                r#"`line` takes "logfmt", or a regular expression with named groups like (?<user>\S+)"#.to_owned()
            );
        }
        Ok(LineFormat::Pattern(pattern))
    }
}

fn code_page(node: &Node<'_>) -> Result<&'static Encoding> {
    Encoding::for_label_no_replacement(node.text()?.as_bytes())
        .ok_or_else(|| node.error("unknown encoding").help("use a label like \"windows-1252\""))
}

pub(super) fn scalars(node: &Node<'_>) -> Result<Vec<String>> {
    node.one_or_more().iter().map(Node::scalar).collect()
}
