//! Paths into a record.

use std::borrow::Cow;
use std::collections::BTreeSet;

use serde_json::Value;

use crate::names::{folded, trimmed};
use crate::record::Row;

/// A record, or a part of one.
#[derive(Clone, Copy)]
pub(crate) enum Node<'a> {
    Cell(&'a str),
    Tree(&'a Value),
    Row(&'a Row),
}

impl<'a> Node<'a> {
    /// None for a row or an object.
    pub fn text(self) -> Option<Cow<'a, str>> {
        match self {
            Node::Cell(text) => Some(text.into()),
            Node::Tree(Value::String(text)) => Some(text.into()),
            Node::Tree(Value::Number(number)) => Some(number.to_string().trim_end_matches(".0").to_owned().into()),
            Node::Tree(Value::Bool(flag)) => Some(flag.to_string().into()),
            _ => None,
        }
    }

    /// Whether this is empty, or is how a database export writes "no value".
    pub fn is_blank(self) -> bool {
        matches!(self, Node::Cell("" | "NULL" | "\\N"))
            || matches!(self, Node::Tree(Value::String(text)) if text.is_empty())
    }
}

/// A column, or a dotted path such as `entity[role.code=1].what.reference`. Lists along it fan out.
#[derive(Clone, Debug)]
pub(crate) struct Path {
    /// The whole path, folded, as a column would be named.
    pub column: String,
    steps: Vec<Step>,
}

#[derive(Clone, Debug)]
enum Step {
    Key(String),
    /// `*`: every text and number below, however deep.
    Leaves,
    Filter(Filter),
}

/// Keeps what has one of `values` at `path`. An empty one stands for having none.
#[derive(Clone, Debug)]
struct Filter {
    path: Path,
    operator: Operator,
    values: Vec<String>,
}

#[derive(Clone, Copy, Debug)]
enum Operator {
    Is,
    IsNot,
    StartsWith,
}

impl Filter {
    fn parse(left: &str, values: &str) -> Filter {
        let (path, operator) = match (left.strip_suffix('!'), left.strip_suffix('^')) {
            (Some(path), _) => (path, Operator::IsNot),
            (_, Some(path)) => (path, Operator::StartsWith),
            _ => (left, Operator::Is),
        };
        let values = values.split(',').map(|value| value.trim().to_owned()).collect();
        Filter { path: Path::parse(path), operator, values }
    }

    fn keeps(&self, value: &Value) -> bool {
        let found = self.path.find(Node::Tree(value));
        let texts = || found.iter().filter_map(|node| node.text());
        let has_one = || {
            texts().chain(found.is_empty().then_some("".into())).any(|text| self.values.iter().any(|one| *one == text))
        };
        match self.operator {
            Operator::Is => has_one(),
            Operator::IsNot => !has_one(),
            Operator::StartsWith => texts().any(|text| self.values.iter().any(|start| text.starts_with(start))),
        }
    }
}

impl Path {
    pub fn parse(text: &str) -> Path {
        let (mut steps, mut rest) = (Vec::new(), text.trim().trim_start_matches('.'));
        while !rest.is_empty() {
            let filter = rest
                .strip_prefix('[')
                .and_then(|inner| inner.split_once(']'))
                .and_then(|(test, after)| Some((test.split_once('=')?, after)));
            if let Some(((path, values), after)) = filter {
                steps.push(Step::Filter(Filter::parse(path, values)));
                rest = after;
            } else {
                let end =
                    rest.char_indices().skip(1).find(|(_, c)| matches!(c, '.' | '[')).map_or(rest.len(), |(at, _)| at);
                steps.push(if rest == "*" { Step::Leaves } else { Step::Key(rest[..end].to_owned()) });
                rest = &rest[end..];
            }
            rest = rest.strip_prefix('.').unwrap_or(rest);
        }
        Path { column: folded(text), steps }
    }

    /// Adds the keys along the path and in its filters, folded.
    pub fn list_keys(&self, keys: &mut BTreeSet<String>) {
        for step in &self.steps {
            match step {
                Step::Key(key) => {
                    keys.insert(folded(key));
                }
                Step::Leaves => {
                    keys.insert("*".to_owned());
                }
                Step::Filter(filter) => filter.path.list_keys(keys),
            }
        }
    }

    pub fn find<'a>(&self, start: Node<'a>) -> Vec<Node<'a>> {
        self.search(start).nodes
    }

    /// Whether the path ends in a list with nothing in it, or leads through one.
    pub fn meets_empty_list(&self, start: Node<'_>) -> bool {
        self.search(start).has_empty_list
    }

    /// Whether the path ends in a number that has a fraction, or more digits than were kept.
    pub fn meets_inexact_number(&self, start: Node<'_>) -> bool {
        self.find(start).iter().any(|node| match node {
            Node::Tree(number) if number.is_f64() => {
                number.as_f64().is_some_and(|number| number.fract() != 0.0 || number.abs() >= 1e15)
            }
            _ => false,
        })
    }

    /// Whether the path names a column whose cell is missing from a short row.
    pub fn is_cut_off(&self, start: Node<'_>) -> bool {
        matches!(start, Node::Row(row) if row.is_cut_short && row.columns[row.cells.len()..].contains(&self.column))
    }

    fn search<'a>(&self, start: Node<'a>) -> Found<'a> {
        let mut found = Found::default();
        match start {
            Node::Row(row) => {
                let cell =
                    row.columns.iter().position(|name| *name == self.column).and_then(|index| row.cells.get(index));
                if let Some(cell) = cell {
                    found.nodes.push(Node::Cell(cell));
                }
            }
            Node::Tree(value) => descend(value, &self.steps, &mut found),
            Node::Cell(_) if self.steps.is_empty() => found.nodes.push(start),
            Node::Cell(_) => {}
        }
        found
    }
}

#[derive(Default)]
struct Found<'a> {
    nodes: Vec<Node<'a>>,
    has_empty_list: bool,
}

fn descend<'a>(value: &'a Value, steps: &[Step], found: &mut Found<'a>) {
    match (value, steps) {
        (Value::Null, _) => {}
        // A filter looks for one item among others, as for an attribute by its key.
        (Value::Array(items), _) if items.is_empty() => {
            found.has_empty_list |= !matches!(steps, [Step::Filter(..), ..]);
        }
        (Value::Array(items), [Step::Key(index), rest @ ..]) if index.bytes().all(|byte| byte.is_ascii_digit()) => {
            if let Some(item) = index.parse().ok().and_then(|index: usize| items.get(index)) {
                descend(item, rest, found);
            }
        }
        (Value::Array(items), _) => {
            for item in items {
                descend(item, steps, found);
            }
        }
        (Value::Object(members), [Step::Leaves]) => {
            for inner in members.values() {
                // Protocol Buffers write an empty list as the empty object around it.
                found.has_empty_list |= inner.as_object().is_some_and(|inner| inner.is_empty());
                descend(inner, steps, found);
            }
        }
        (_, [] | [Step::Leaves]) => found.nodes.push(Node::Tree(value)),
        (_, [Step::Filter(filter), rest @ ..]) if filter.keeps(value) => descend(value, rest, found),
        (Value::Object(members), _) => {
            // A key may itself have dots, as `probity.subject` does.
            let mut key = String::new();
            for (index, step) in steps.iter().enumerate() {
                let Step::Key(part) = step else { break };
                key = if index == 0 { part.clone() } else { format!("{key}.{part}") };
                let alike = || {
                    members.iter().find(|(name, _)| trimmed(name).eq_ignore_ascii_case(&key)).map(|(_, inner)| inner)
                };
                if let Some(inner) = members.get(&key).or_else(alike) {
                    descend(inner, &steps[index + 1..], found);
                }
            }
        }
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_index_fan_out_and_filter() {
        let record = serde_json::json!({"user": {"ids": [7, 8]}, "a.b": true, "none": null,
            "entity": [{"role": {"code": "1"}, "who": "ann"}, {"role": {"code": "4"}, "who": "db"}]});
        for (path, texts) in [
            ("user.ids.0", vec!["7"]),
            ("User.IDS", vec!["7", "8"]),
            ("a.b", vec!["true"]),
            ("entity.who", vec!["ann", "db"]),
            ("entity[role.code=1,2].who", vec!["ann"]),
            ("entity[role.code=4][gone=].who", vec!["db"]),
            ("entity[who=].who", vec![]),
            ("entity[role.code!=1,2].who", vec!["db"]),
            ("entity[gone!=].who", vec![]),
            ("entity[who^=an,x].who", vec!["ann"]),
            ("entity.0.*", vec!["1", "ann"]),
            ("none.x", vec![]),
            ("user.ids.2", vec![]),
        ] {
            assert_eq!(
                Path::parse(path).find(Node::Tree(&record)).into_iter().filter_map(Node::text).collect::<Vec<_>>(),
                texts,
                "{path}"
            );
        }
    }
}
