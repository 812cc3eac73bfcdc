//! What findings have in common, and how each differs from that.

use std::borrow::Cow;
use std::sync::Arc;

use arcstr::ArcStr;
use compact_str::CompactString;

use crate::decision::Decided;
use crate::phrase::Phrase;
use crate::{Clause, CustomName, Mark, Time};

/// What the findings of one cause share, on one type.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Cause {
    pub data_type: Option<String>,
    pub advice: Phrase,
    pub clause: Option<Clause>,
    pub missing: Option<Phrase>,
    pub doc: Option<String>,
    pub obligations: Vec<String>,
}

/// Those of evidence, in its order.
pub(super) type Notes = Arc<[Cow<'static, str>]>;

/// The findings that differ only in their subject and in the line that they cite first share these too.
#[derive(Clone)]
pub(super) struct Details {
    pub cause: Arc<Cause>,
    pub message: Message,
    pub deadline: Option<Time>,
    pub notes: Notes,
    /// Those of its evidence, but for the first if the finding itself has that.
    pub marks: Box<[Mark]>,
    pub reason: Option<Box<str>>,
    pub key: Option<Box<[(CustomName, String)]>>,
    pub decided: Option<Box<Decided>>,
}

/// A message, as its difference from another. Those of one cause differ only in a name or a date.
#[derive(Clone)]
pub(super) struct Message {
    model: ArcStr,
    edit: Edit,
}

/// Puts `text` in place of the model's bytes from `start` to `end`.
#[derive(Clone)]
struct Edit {
    start: u32,
    end: u32,
    text: CompactString,
}

impl Message {
    pub fn new(text: &str, model: &ArcStr) -> Message {
        let (mut start, mut kept_at_end) = (text.len(), 0);
        if text != model.as_str() {
            start = text.floor_char_boundary(text.bytes().zip(model.bytes()).take_while(|(a, b)| a == b).count());
            let from_end = text[start..].bytes().rev().zip(model[start..].bytes().rev());
            let common = from_end.take_while(|(a, b)| a == b).count();
            kept_at_end = text.len() - text.ceil_char_boundary(text.len() - common);
        }
        let (end, text) = (model.len() - kept_at_end, &text[start..text.len() - kept_at_end]);
        Message { model: model.clone(), edit: Edit { start: start as u32, end: end as u32, text: text.into() } }
    }

    pub fn is(&self, other: &str) -> bool {
        let (&Edit { start, end, ref text }, model) = (&self.edit, self.model.as_str());
        let middle =
            other.strip_prefix(&model[..start as usize]).and_then(|rest| rest.strip_suffix(&model[end as usize..]));
        middle == Some(text)
    }

    pub fn text(&self) -> Cow<'_, str> {
        let Edit { start, end, ref text } = self.edit;
        if start == end && text.is_empty() {
            return Cow::Borrowed(&self.model);
        }
        Cow::Owned([&self.model[..start as usize], text, &self.model[end as usize..]].concat())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_reads_back_whatever_it_has_in_common_with_its_model() {
        let texts =
            ["", "a", "aa", "aaa", "aba", "é", "è", "éa", "aéé", "ã£", "££", "was due 3d ago", "was due 13d ago"];
        for (text, model) in texts.iter().flat_map(|text| texts.map(|model| (text, model))) {
            let message = Message::new(text, &model.into());
            assert_eq!(message.text(), *text, "from {model}");
            assert!(texts.iter().all(|other| message.is(other) == (other == text)));
        }
        assert_eq!(Message::new("was due 14h ago", &"was due 3d ago".into()).edit.text, "14h");
    }
}
