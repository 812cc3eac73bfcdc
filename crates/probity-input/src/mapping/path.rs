//! Paths into a record.

use std::borrow::Cow;
use std::collections::BTreeSet;

use serde_json::Value;

use crate::MAX_DEPTH;
use crate::names::{folded, trimmed};
use crate::record::Row;

/// A record, or a part of one.
#[derive(Clone, Copy)]
pub(crate) enum Node<'a> {
    Cell(&'a str),
    Tree(&'a Value),
    Row(&'a Row),
}

/// What a path leads to, which is seldom more than one value.
pub(super) type Nodes<'a> = smallvec::SmallVec<[Node<'a>; 2]>;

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
    /// Shorter names for its column: its first key, its first two keys, and so on.
    starts: Vec<String>,
    pub(super) steps: Vec<Step>,
}

#[derive(Clone, Debug)]
pub(super) enum Step {
    Key(String),
    /// `*`: every text and number below, however deep.
    Leaves,
    Filter(Filter),
}

/// Keeps what has one of `values` at `path`. An empty one stands for having none.
#[derive(Clone, Debug)]
pub(super) struct Filter {
    pub path: Path,
    pub operator: Operator,
    pub values: Vec<String>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Operator {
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
}

impl Step {
    /// Whether it is a filter like `[^=a]`, which has no path of its own.
    pub fn tests_own_text(&self) -> bool {
        matches!(self, Step::Filter(filter) if filter.path.steps.is_empty())
    }

    pub fn may_read(&self, key: &str) -> bool {
        match self {
            Step::Key(own) => key.split('.').any(|part| trimmed(part).eq_ignore_ascii_case(own)),
            Step::Leaves => true,
            Step::Filter(filter) => filter.path.steps.iter().any(|step| step.may_read(key)),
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
        let mut starts = Vec::<String>::new();
        for step in steps.iter().take(MAX_DEPTH.min(steps.len().saturating_sub(1))) {
            let Step::Key(key) = step else { break };
            starts.push(starts.last().map_or_else(|| folded(key), |start| folded(&format!("{start}.{key}"))));
        }
        Path { column: folded(text), starts, steps }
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

    /// The column that the path starts at, and the steps that go on inside its cell. The longest name wins.
    pub(super) fn column_in(&self, columns: &[String]) -> Option<(usize, &[Step])> {
        let position = |wanted: &String| columns.iter().position(|name| name == wanted);
        if let Some(index) = position(&self.column) {
            return Some((index, &[]));
        }
        let mut starts = self.starts.iter().enumerate().rev();
        starts.find_map(|(step, start)| Some((position(start)?, &self.steps[step + 1..])))
    }
}

/// Whether `path`, folded, goes on inside the cells of `column`.
pub(crate) fn leads_into(path: &str, column: &str) -> bool {
    !column.is_empty() && path.strip_prefix(column).is_some_and(|rest| rest.starts_with(['.', '[']))
}
