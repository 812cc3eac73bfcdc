//! Finds known subjects or refs inside other text.

use std::collections::BTreeSet;
use std::ops::Range;

use foldhash::HashSet;

/// Letter case is ignored, since a false match only hides a little more.
#[derive(Default)]
pub struct Identifiers {
    names: HashSet<Box<[u8]>>,
    lengths: BTreeSet<usize>,
}

impl Identifiers {
    pub fn insert(&mut self, name: &str) {
        if !self.names.contains(name.as_bytes()) {
            self.names.insert(name.as_bytes().to_ascii_lowercase().into());
            self.lengths.insert(name.len());
        }
    }

    pub fn remove(&mut self, name: &str) {
        self.names.remove(&name.as_bytes().to_ascii_lowercase()[..]);
    }

    pub fn contains(&self, name: &str) -> bool {
        self.names.contains(&name.as_bytes().to_ascii_lowercase()[..])
    }

    /// Whether one stands in `text` as whole words, at a place that `counts`.
    pub fn occur_in(&self, text: &str, counts: impl Fn(Range<usize>) -> bool) -> bool {
        let text = text.as_bytes().to_ascii_lowercase();
        let is_edge =
            |at: usize| at == 0 || at == text.len() || !text[at - 1..=at].iter().all(u8::is_ascii_alphanumeric);
        (0..text.len()).filter(|&start| is_edge(start)).any(|start| {
            let ends = self.lengths.range(..=text.len() - start).map(|length| start + length);
            ends.filter(|&end| is_edge(end)).any(|end| self.names.contains(&text[start..end]) && counts(start..end))
        })
    }
}

/// Where subjects are numbers, the 7 in `svc-7` is seldom one of them.
pub fn is_number(text: &str, part: Range<usize>) -> bool {
    text.as_bytes()[part].iter().all(u8::is_ascii_digit)
}
