//! Follows a path through a record.

use std::borrow::Cow;

use serde_json::{Map, Value};

use super::embedded::{Embedded, too_deep};
use super::path::{Filter, Node, Nodes, Operator, Path, Step};
use crate::MAX_DEPTH;
use crate::names::trimmed;

/// A record, or a part of one, and the JSON that has been found in that record's texts.
#[derive(Clone, Copy)]
pub(super) struct Start<'a> {
    pub node: Node<'a>,
    pub embedded: &'a Embedded,
}

impl Path {
    /// The error says what the path leads into.
    pub(super) fn find<'a>(&self, start: Start<'a>) -> Result<Nodes<'a>, String> {
        Ok(self.search(start)?.nodes)
    }

    /// Whether the path ends in a list with nothing in it, or leads through one.
    pub(super) fn meets_empty_list(&self, start: Start<'_>) -> bool {
        self.search(start).is_ok_and(|search| search.has_empty_list)
    }

    /// Whether the path ends in a number that has a fraction, or more digits than were kept.
    pub(super) fn meets_inexact_number(&self, start: Start<'_>) -> bool {
        self.find(start).iter().flatten().any(|node| match node {
            Node::Tree(number) if number.is_f64() => {
                number.as_f64().is_some_and(|number| number.fract() != 0.0 || number.abs() >= 1e15)
            }
            _ => false,
        })
    }

    /// Whether the path starts at a column whose cell is missing from a short row.
    pub(super) fn is_cut_off(&self, start: Start<'_>) -> bool {
        let Node::Row(row) = start.node else { return false };
        row.is_cut_short && self.column_in(&row.columns).is_some_and(|(index, _)| index >= row.cells.len())
    }

    fn search<'a>(&self, Start { node, embedded }: Start<'a>) -> Result<Search<'a>, String> {
        let mut search = Search { nodes: Nodes::new(), has_empty_list: false, embedded, texts_entered: 0 };
        match node {
            Node::Row(row) => {
                if let Some((index, rest)) = self.column_in(&row.columns)
                    && let Some(cell) = row.cells.get(index)
                {
                    search.cell(cell, rest)?;
                }
            }
            Node::Tree(value) => search.descend(value, &self.steps)?,
            Node::Cell(cell) => search.cell(cell, &self.steps)?,
        }
        Ok(search)
    }
}

struct Search<'a> {
    nodes: Nodes<'a>,
    has_empty_list: bool,
    embedded: &'a Embedded,
    /// How many texts, one inside another, lie around the current value.
    texts_entered: usize,
}

impl<'a> Search<'a> {
    fn cell(&mut self, cell: &'a str, steps: &[Step]) -> Result<(), String> {
        if steps.is_empty() {
            self.nodes.push(Node::Cell(cell));
        } else {
            self.enter(cell, steps)?;
        }
        Ok(())
    }

    /// Goes on into text that holds JSON. False if it holds none.
    fn enter(&mut self, text: &'a str, steps: &[Step]) -> Result<bool, String> {
        let Some(tree) = self.embedded.open(text)? else { return Ok(false) };
        if self.texts_entered == MAX_DEPTH {
            return Err(too_deep());
        }
        if tree.repeated_keys.iter().any(|key| steps.iter().any(|step| step.may_read(key))) {
            return Err("JSON that gives one of its keys twice, with different values".to_owned());
        }
        self.texts_entered += 1;
        self.descend(&tree.value, steps)?;
        self.texts_entered -= 1;
        Ok(true)
    }

    fn descend(&mut self, value: &'a Value, steps: &[Step]) -> Result<(), String> {
        if let (Value::String(text), [next, ..]) = (value, steps)
            && !next.tests_own_text()
            && self.enter(text, steps)?
        {
            return Ok(());
        }
        match (value, steps) {
            (Value::Null, _) => {}
            (_, [Step::Leaves]) => self.leaves(value),
            // A filter looks for one item among others, as for an attribute by its key.
            (Value::Array(items), _) if items.is_empty() => {
                self.has_empty_list |= !matches!(steps, [Step::Filter(..), ..]);
            }
            (Value::Array(items), [Step::Key(index), rest @ ..]) if index.bytes().all(|byte| byte.is_ascii_digit()) => {
                if let Some(item) = index.parse().ok().and_then(|index: usize| items.get(index)) {
                    self.descend(item, rest)?;
                }
            }
            (Value::Array(items), _) => {
                for item in items {
                    self.descend(item, steps)?;
                }
            }
            (_, []) => self.nodes.push(Node::Tree(value)),
            (_, [Step::Filter(filter), rest @ ..]) if self.keeps(filter, value)? => self.descend(value, rest)?,
            (Value::Object(members), _) => self.members(members, steps)?,
            _ => {}
        }
        Ok(())
    }

    /// A key may itself have dots, as `probity.subject` does. Such a key wins over JSON in a shorter key's text.
    fn members(&mut self, members: &'a Map<String, Value>, steps: &[Step]) -> Result<(), String> {
        let (mut key, mut last_text) = (Cow::Borrowed(""), None);
        for (index, step) in steps.iter().enumerate() {
            let Step::Key(part) = step else { break };
            key = if index == 0 { part.into() } else { format!("{key}.{part}").into() };
            let Some(inner) = member(members, &key) else { continue };
            let rest = &steps[index + 1..];
            last_text = inner.is_string().then_some((inner, rest));
            if last_text.is_none() {
                self.descend(inner, rest)?;
            }
        }
        last_text.map_or(Ok(()), |(text, rest)| self.descend(text, rest))
    }

    fn leaves(&mut self, value: &'a Value) {
        match value {
            Value::Null => {}
            Value::Array(items) => {
                self.has_empty_list |= items.is_empty();
                for item in items {
                    self.leaves(item);
                }
            }
            Value::Object(members) => {
                for inner in members.values() {
                    // Protocol Buffers write an empty list as the empty object around it.
                    self.has_empty_list |= inner.as_object().is_some_and(Map::is_empty);
                    self.leaves(inner);
                }
            }
            _ => self.nodes.push(Node::Tree(value)),
        }
    }

    fn keeps(&self, filter: &Filter, value: &'a Value) -> Result<bool, String> {
        let found = filter.path.find(Start { node: Node::Tree(value), embedded: self.embedded })?;
        let texts = || found.iter().filter_map(|node| node.text());
        let is_listed = |text: Cow<'_, str>| filter.values.iter().any(|one| *one == text);
        let has_one = || texts().chain(found.is_empty().then_some("".into())).any(is_listed);
        Ok(match filter.operator {
            Operator::Is => has_one(),
            Operator::IsNot => !has_one(),
            Operator::StartsWith => texts().any(|text| filter.values.iter().any(|start| text.starts_with(start))),
        })
    }
}

/// The value under `key`, or else under the first that differs from it only in case and in the spaces around it.
fn member<'a>(members: &'a Map<String, Value>, key: &str) -> Option<&'a Value> {
    // Going through a few keys is quicker than hashing one.
    let exact = if members.len() > 24 {
        members.get(key)
    } else {
        members.iter().find(|(name, _)| *name == key).map(|it| it.1)
    };
    let is_alike = |name: &String| match name.as_bytes() {
        [b'!'..=b'~', .., b'!'..=b'~'] => name.eq_ignore_ascii_case(key),
        _ => trimmed(name).eq_ignore_ascii_case(key),
    };
    exact.or_else(|| members.iter().find(|(name, _)| is_alike(name)).map(|(_, inner)| inner))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn texts(path: &str, record: &Value) -> Result<Vec<String>, String> {
        let embedded = Embedded::default();
        let found = Path::parse(path).find(Start { node: Node::Tree(record), embedded: &embedded })?;
        Ok(found.into_iter().filter_map(Node::text).map(Cow::into_owned).collect())
    }

    #[test]
    fn paths_index_fan_out_and_filter() {
        let record = json!({"user": {"ids": [7, 8]}, "a.b": true, "none": null,
            "entity": [{"role": {"code": "1"}, "who": "ann"}, {"role": {"code": "4"}, "who": "db"}]});
        let in_text = json!({"log": record.to_string()});
        let in_text_twice = json!({"log": json!(record.to_string()).to_string()});
        for (path, expected) in [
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
            assert_eq!(texts(path, &record).unwrap(), expected, "{path}");
            assert_eq!(texts(&format!("log.{path}"), &in_text).unwrap(), expected, "{path}");
            assert_eq!(texts(&format!("log.{path}"), &in_text_twice).unwrap(), expected, "{path}");
        }
    }

    #[test]
    fn json_in_text_that_is_cut_anywhere_is_a_fault() {
        for whole in [r#"{"user":"ann","n":[1]}"#, r#"[{"user":"ann"}]"#] {
            for end in 1..whole.len() {
                assert!(texts("log.user", &json!({"log": whole[..end]})).is_err(), "{}", &whole[..end]);
            }
        }
    }

    #[test]
    fn prose_has_no_keys() {
        for prose in ["started", "[INFO] started", "[2026-03-01] started", "\"quoted\"", "null", ""] {
            assert_eq!(texts("log.user", &json!({"log": prose})), Ok(Vec::new()), "{prose}");
        }
    }

    #[test]
    fn a_key_with_a_dot_wins_over_json_in_text() {
        let record = json!({"log": "{\"user\": \"inner\"", "log.user": "outer"});
        assert_eq!(texts("log.user", &record).unwrap(), ["outer"]);
    }

    #[test]
    fn json_in_text_has_a_limit_of_depth() {
        let nested = |depth| json!({"log": format!("{}{{\"user\":1}}{}", "[".repeat(depth), "]".repeat(depth))});
        assert_eq!(texts("log.user", &nested(MAX_DEPTH - 1)).unwrap(), ["1"]);
        assert_eq!(texts("log.user", &nested(MAX_DEPTH)), Err(too_deep()));
    }
}
