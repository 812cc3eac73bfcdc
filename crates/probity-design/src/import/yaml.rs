//! YAML as a tree that knows its lines, with bounds on nesting and on what aliases expand to.

use std::rc::Rc;

use foldhash::HashMap;
use probity_model::TextFile;
use probity_model::text::grouped;
use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::scanner::TScalarStyle;

use super::source_line::{Result, SourceLine};
use crate::ids::IndexMap;

const MAX_DEPTH: usize = 64;
/// How many values a file may have with its aliases spelt out. Each 64 bytes of a text count as one more.
const MAX_VALUES: usize = 1_000_000;

enum Value<'a> {
    Null,
    Text(String),
    List(Vec<Node<'a>>),
    /// Each value has the line of its key.
    Map(IndexMap<String, Node<'a>>),
}

#[derive(Clone)]
pub(super) struct Node<'a> {
    pub spot: SourceLine<'a>,
    value: Rc<Value<'a>>,
    height: usize,
}

impl<'a> Node<'a> {
    pub fn text(&self) -> Result<&str> {
        match &*self.value {
            Value::Text(text) if !text.trim().is_empty() => Ok(text.trim()),
            _ => Err(self.spot.error("", "expected a name here")),
        }
    }

    pub fn items(&self) -> Result<&[Node<'a>]> {
        match &*self.value {
            Value::List(items) => Ok(items),
            _ => Err(self.spot.error("", "expected a list here").help("start each item with `- `")),
        }
    }

    /// The keys that have a value. A null or an empty list says nothing.
    pub fn entries(&self) -> Result<impl Iterator<Item = (&str, &Node<'a>)>> {
        let Value::Map(entries) = &*self.value else {
            return Err(self.spot.error("", "expected keys and values here"));
        };
        Ok(entries.iter().filter(|(_, node)| !node.is_empty()).map(|(key, node)| (key.as_str(), node)))
    }

    pub fn get(&self, key: &str) -> Option<&Node<'a>> {
        let Value::Map(entries) = &*self.value else { return None };
        entries.get(key).filter(|node| !node.is_empty())
    }

    pub fn require(&self, key: &str) -> Result<&Node<'a>> {
        self.get(key).ok_or_else(|| self.spot.error("", format!("this entry has no `{key}`")))
    }

    /// The items under `key`; none if it is left out.
    pub fn list(&self, key: &str) -> Result<&[Node<'a>]> {
        self.get(key).map_or(Ok(&[]), Node::items)
    }

    fn is_empty(&self) -> bool {
        match &*self.value {
            Value::Null => true,
            Value::Text(text) => text.is_empty(),
            Value::List(items) => items.is_empty(),
            Value::Map(entries) => entries.is_empty(),
        }
    }
}

/// A list or a map whose end has not come yet.
struct Open<'a> {
    spot: SourceLine<'a>,
    anchor: usize,
    values_before: usize,
    children: Vec<Node<'a>>,
}

/// The documents of a file that are not empty.
pub(super) fn read(source: &TextFile) -> Result<Vec<Node<'_>>> {
    let (mut parser, mut documents) = (Parser::new_from_str(&source.text), Vec::new());
    let (mut open, mut anchors, mut values) = (Vec::<Open<'_>>::new(), HashMap::<_, (Node<'_>, _)>::default(), 0);
    loop {
        let (event, mark) = parser.next_token().map_err(|error| {
            SourceLine { source, line: error.marker().line() }.error("", format!("this is not YAML: {}", error.info()))
        })?;
        let spot = SourceLine { source, line: mark.line() };
        let too_deep = || spot.error("", format!("this is nested over the limit of {MAX_DEPTH} levels"));
        let (node, anchor, values_before) = match event {
            Event::StreamEnd => return Ok(documents),
            Event::SequenceStart(..) | Event::MappingStart(..) if open.len() == MAX_DEPTH => return Err(too_deep()),
            Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _) => {
                open.push(Open { spot, anchor, values_before: values, children: Vec::new() });
                values += 1;
                continue;
            }
            Event::SequenceEnd | Event::MappingEnd => {
                let Some(Open { spot, anchor, values_before, children }) = open.pop() else { continue };
                let height = 1 + children.iter().map(|child| child.height).max().unwrap_or(0);
                let value = if event == Event::MappingEnd { map(&children)? } else { Value::List(children) };
                (Node { spot, value: Rc::new(value), height }, anchor, values_before)
            }
            Event::Scalar(text, style, anchor, _) => {
                let before = values;
                values += 1 + text.len() / 64;
                let is_null = style == TScalarStyle::Plain && matches!(&*text, "" | "~" | "null" | "Null" | "NULL");
                let value = if is_null { Value::Null } else { Value::Text(text) };
                (Node { spot, value: Rc::new(value), height: 0 }, anchor, before)
            }
            Event::Alias(anchor) => {
                let (node, size) =
                    anchors.get(&anchor).ok_or_else(|| spot.error("*", "this alias is inside itself"))?;
                values += size;
                (node.clone(), 0, values)
            }
            _ => continue,
        };
        if values > MAX_VALUES {
            let limit = grouped(MAX_VALUES as u64);
            return Err(
                spot.error("", format!("with its aliases spelt out, the file is over the limit of {limit} values"))
            );
        }
        if open.len() + node.height > MAX_DEPTH {
            return Err(too_deep());
        }
        if anchor != 0 {
            anchors.insert(anchor, (node.clone(), values - values_before));
        }
        match open.last_mut() {
            Some(parent) => parent.children.push(node),
            None if node.is_empty() => {}
            None => documents.push(node),
        }
    }
}

/// From keys and values in turn. `<<` merges other maps, whose keys give way to this one's.
fn map<'a>(children: &[Node<'a>]) -> Result<Value<'a>> {
    let mut entries = IndexMap::default();
    for [key, value] in children.as_chunks().0 {
        let name = key.text()?;
        if entries.insert(name.to_owned(), Node { spot: key.spot, ..value.clone() }).is_some() {
            return Err(key.spot.error(name, format!("`{name}` comes twice")));
        }
    }
    if let Some(merged) = entries.shift_remove("<<") {
        let others = if let Value::List(items) = &*merged.value { items } else { std::slice::from_ref(&merged) };
        for other in others {
            for (key, value) in other.entries()? {
                entries.entry(key.to_owned()).or_insert_with(|| value.clone());
            }
        }
    }
    Ok(Value::Map(entries))
}
