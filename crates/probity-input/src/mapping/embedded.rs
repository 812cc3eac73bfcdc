//! JSON that a record holds as text, such as in a cell of CSV.

use elsa::FrozenMap;
use serde_json::Value;

use super::tree::Tree;
use crate::MAX_DEPTH;

/// The texts of one record that paths have gone into. Each is parsed once.
#[derive(Default)]
pub(super) struct Embedded {
    /// By the text's address, which is fixed for as long as its record lives.
    parsed: FrozenMap<usize, Box<Result<Tree, String>>>,
}

impl Embedded {
    /// None for text that is not meant as JSON. The error says what the text is, and never quotes it.
    pub fn open(&self, text: &str) -> Result<Option<&Tree>, String> {
        if !starts_like_json(text) {
            return Ok(None);
        }
        let address = text.as_ptr().addr();
        let parsed = self.parsed.get(&address).unwrap_or_else(|| self.parsed.insert(address, Box::new(parse(text))));
        match parsed {
            Ok(tree) => Ok(Some(tree)),
            Err(_) if may_be_prose(text) => Ok(None),
            Err(cause) => Err(cause.clone()),
        }
    }

    pub fn is_used(&self) -> bool {
        !self.parsed.is_empty()
    }
}

/// Whether it starts as an object or a list does, or as one that was written as JSON twice over.
pub(crate) fn starts_like_json(text: &str) -> bool {
    matches!(text.trim_ascii_start().as_bytes(), [b'{' | b'[', ..] | [b'"', b'{' | b'[', ..])
}

/// Messages often start with a bracket too, as in `[INFO] started`.
fn may_be_prose(text: &str) -> bool {
    let text = text.trim_ascii_start();
    let after_bracket = text.strip_prefix('"').unwrap_or(text).strip_prefix('[');
    after_bracket.is_some_and(|rest| rest.trim_ascii_start().starts_with(|c| !matches!(c, '{' | '[' | '"' | '\\')))
}

fn parse(text: &str) -> Result<Tree, String> {
    let tree = Tree::parse(text.as_bytes())
        .map_err(|cause| format!("text that starts like JSON, but is damaged or cut short ({cause})"))?;
    if depth(&tree.value) > MAX_DEPTH { Err(too_deep()) } else { Ok(tree) }
}

pub(super) fn too_deep() -> String {
    format!("JSON that nests past the limit of {MAX_DEPTH} levels")
}

fn depth(value: &Value) -> usize {
    match value {
        Value::Array(items) => 1 + items.iter().map(depth).max().unwrap_or(0),
        Value::Object(members) => 1 + members.values().map(depth).max().unwrap_or(0),
        _ => 0,
    }
}
