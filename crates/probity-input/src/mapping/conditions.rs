//! Reads the tests of a `when`, and the templates, paths and patterns that they share with the rest of a mapping.

use probity_model::toml_reader::{Node, Result};
use regex_lite::Regex;

use super::definition::{Condition, Test};
use super::layout::scalars;
use super::template::{Names, Placeholder, Template};

pub(super) fn template(node: &Node<'_>, names: Names<'_>) -> Result<Template> {
    let text = |item: &Node<'_>| Template::parse_text(&item.scalar()?, names).map_err(|cause| item.error(cause));
    let texts = node.one_or_more().iter().map(text).collect::<Result<Vec<_>>>()?;
    Ok(Template(texts.into_iter().filter(|parts| !parts.is_empty()).collect()))
}

pub(super) fn pattern(node: &Node<'_>) -> Result<Regex> {
    Regex::new(node.text()?).map_err(|error| node.error(format!("not a regular expression: {error}")))
}

/// A path, with or without its braces.
pub(super) fn path_of(node: &Node<'_>, names: Names<'_>) -> Result<Placeholder> {
    Ok(Placeholder::parse(node.text()?.trim_matches(['{', '}']), names))
}

pub(super) fn when_of(when: Option<Node<'_>>, names: Names<'_>) -> Result<Vec<Condition>> {
    let mut tests = Vec::new();
    if let Some(when) = when {
        conditions(&when, "", names, &mut tests)?;
    }
    Ok(tests)
}

/// TOML reads `user.role = "x"` as a table inside a table, so the path is put together again.
fn conditions(table: &Node<'_>, prefix: &str, names: Names<'_>, tests: &mut Vec<Condition>) -> Result<()> {
    let entries = table.entries()?;
    if entries.is_empty() && !prefix.is_empty() {
        return Err(table.error("this tests nothing").help("give a value, or `not`, `present` or `pattern`"));
    }
    for entry in entries {
        let path = if prefix.is_empty() { entry.key().to_owned() } else { format!("{prefix}.{}", entry.key()) };
        // With no placeholder, `above = 5` tests a key of that name.
        let compares = !prefix.is_empty() && entry.as_text().is_some_and(|text| text.contains('{'));
        let (path, test) = match entry.key() {
            "not" if !prefix.is_empty() => (prefix, Test::NoneOf(scalars(&entry)?)),
            "present" if !prefix.is_empty() => (prefix, Test::Present(entry.flag()?)),
            "pattern" if !prefix.is_empty() => (prefix, Test::Pattern(pattern(&entry)?)),
            "not_in" if compares => (prefix, Test::NotIn(template(&entry, names)?)),
            "above" if compares => (prefix, Test::Above(template(&entry, names)?)),
            _ if entry.is_table() => {
                conditions(&entry, &path, names, tests)?;
                continue;
            }
            _ => (path.as_str(), Test::OneOf(scalars(&entry)?)),
        };
        tests.push((Placeholder::parse(path, names), test));
    }
    Ok(())
}

pub(super) fn tested(conditions: &[Condition]) -> impl Iterator<Item = &Placeholder> {
    conditions.iter().flat_map(|(key, test)| {
        let other = if let Test::NotIn(other) | Test::Above(other) = test { Some(other) } else { None };
        [key].into_iter().chain(other.into_iter().flat_map(Template::placeholders))
    })
}
