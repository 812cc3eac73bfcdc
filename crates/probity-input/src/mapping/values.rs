//! Reads a mapping's `[values]`.

use probity_model::toml_reader::{Node, Result, optional};

use super::conditions::{path_of, pattern, template, tested, when_of};
use super::definition::{Derived, Side};
use super::lookup::{Lookup, LookupFile};
use super::template::{Names, Placeholder, Template};

/// How many entries of `[values]` may each be made from the next. They are worked out by recursion.
const MAX_CHAIN: usize = 100;

/// Adds the `definitions` to `values`. A value may use those above it, so none can depend on itself.
pub(super) fn values_of(
    mut values: Vec<Derived>,
    definitions: &[Node<'_>],
    names: &[&str],
    lookups: &[LookupFile],
) -> Result<Vec<Derived>> {
    let (mut chains, mut looks_around) = (vec![0; values.len()], vec![false; values.len()]);
    for node in definitions {
        let value = derived(node, Names { values: &names[..values.len()], has_item: false }, lookups)?;
        let used: Vec<usize> = value.placeholders().flat_map(Placeholder::values).collect();
        let chain = used.iter().map(|&other| chains[other] + 1).max().unwrap_or(0);
        if chain > MAX_CHAIN {
            return Err(node.key_error(format!("values are made from values past the limit of {MAX_CHAIN} levels")));
        }
        let uses_neighbour = used.iter().any(|&other| looks_around[other]);
        if uses_neighbour && value.neighbour.is_some() {
            return Err(node.key_error("a value with `earlier` or `later` cannot be made from another such value"));
        }
        chains.push(chain);
        looks_around.push(uses_neighbour || value.neighbour.is_some());
        values.push(value);
    }
    Ok(values)
}

fn derived(node: &Node<'_>, names: Names<'_>, lookups: &[LookupFile]) -> Result<Derived> {
    let name = node.key().to_owned();
    if !node.is_table() {
        return Ok(Derived { name, from: template(node, names)?, ..Derived::default() });
    }
    let [when, from, count, regex, cell, lowercase, lookup, default, earlier, later] = node.fields([
        "when",
        "from",
        "count",
        "pattern",
        "cell",
        "lowercase",
        "lookup",
        "default",
        "earlier",
        "later",
    ])?;
    let neighbour = match (earlier, later) {
        (Some(_), Some(later)) => return Err(later.key_error("give `earlier` or `later`, not both")),
        (Some(key), None) => Some((Side::Earlier, template(&key, names)?)),
        (None, Some(key)) => Some((Side::Later, template(&key, names)?)),
        (None, None) => None,
    };
    let from = match (from, &count) {
        (Some(_), Some(count)) => return Err(count.key_error("give `from` or `count`, not both")),
        (None, Some(_)) => Template::default(),
        (from, None) => template(&node.require(from, "from")?, names)?,
    };
    let is_lowercase = optional(lowercase, Node::flag)? == Some(true);
    Ok(Derived {
        name,
        when: when_of(when, names)?,
        from,
        count: optional(count, |node| path_of(node, names))?,
        pattern: optional(regex, pattern)?,
        cell: optional(cell, |node| position(node, names))?,
        is_lowercase,
        lookup: optional(lookup, |table| Lookup::parse(table, node.key(), is_lowercase, lookups))?,
        is_default_empty_list: default.as_ref().is_some_and(|node| node.one_or_more().is_empty()),
        default: optional(default, |node| template(node, names))?,
        neighbour,
    })
}

fn position(node: &Node<'_>, names: Names<'_>) -> Result<Template> {
    let (text, position) = (node.scalar()?, template(node, names)?);
    if text.parse::<usize>().is_err() && position.placeholders().next().is_none() {
        return Err(node.expected("a position, counted from 0"));
    }
    Ok(position)
}

impl Derived {
    pub(super) fn placeholders(&self) -> impl Iterator<Item = &Placeholder> {
        let key = self.neighbour.iter().map(|(_, key)| key);
        let templates = [&self.from].into_iter().chain(&self.cell).chain(&self.default).chain(key);
        templates.flat_map(Template::placeholders).chain(tested(&self.when)).chain(&self.count)
    }
}
