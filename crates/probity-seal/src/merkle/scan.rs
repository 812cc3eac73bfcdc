//! Hashes a log as its bytes go by, in constant memory, and compares it with its seal.

use std::ops::RangeInclusive;

use probity_model::text::{counted, grouped};

use super::hash::{Hash, Leaf};
use super::parts::{self, Parts};
use super::tree::Tree;
use crate::Checkpoint;

/// What a log is compared with. The caller has checked the signatures.
#[derive(Clone)]
pub struct Seal {
    pub checkpoint: Checkpoint,
    /// An older checkpoint, which the log must extend.
    pub earlier: Option<Checkpoint>,
    parts: Option<Vec<Hash>>,
}

impl Seal {
    /// `parts` is what [`Scan::parts`] gave. If it is missing, stale or forged, changes are placed less exactly.
    pub fn new(checkpoint: Checkpoint, parts: &str) -> Seal {
        Seal { parts: parts::read(parts, &checkpoint), checkpoint, earlier: None }
    }
}

/// How a log differs from what was sealed.
#[derive(Debug, PartialEq, Eq)]
pub struct Breach {
    /// The first difference is among these.
    pub lines: RangeInclusive<u64>,
    pub cause: String,
}

/// A leaf is a line without its line feed. A last line with none is no leaf: its writer may not have finished.
pub struct Scan {
    seal: Option<Seal>,
    tree: Tree,
    parts: Parts,
    leaf: Leaf,
    is_mid_line: bool,
    /// The root and parts as they were at the seal's size, and the root at the earlier checkpoint's.
    at_seal: Option<(Hash, Vec<Hash>)>,
    at_earlier: Option<Hash>,
}

impl Scan {
    pub fn new(seal: Option<Seal>) -> Scan {
        let parts = Parts::new(seal.as_ref().map_or(0, |seal| seal.checkpoint.lines));
        let mut scan = Scan {
            seal,
            tree: Tree::default(),
            parts,
            leaf: Leaf::default(),
            is_mid_line: false,
            at_seal: None,
            at_earlier: None,
        };
        scan.note_checkpoints();
        scan
    }

    pub fn update(&mut self, bytes: &[u8]) {
        let mut start = 0;
        for end in memchr::memchr_iter(b'\n', bytes) {
            self.tree.push(self.leaf.end(&bytes[start..end]), |lines, hash| self.parts.note(lines, hash));
            self.note_checkpoints();
            start = end + 1;
        }
        self.leaf.add(&bytes[start..]);
        self.is_mid_line = bytes.last().map_or(self.is_mid_line, |&last| last != b'\n');
    }

    #[inline]
    fn note_checkpoints(&mut self) {
        let Some(seal) = &self.seal else { return };
        if self.tree.size() == seal.checkpoint.lines {
            self.at_seal = Some((self.tree.root(), self.parts.hashes(&self.tree)));
        }
        if seal.earlier.as_ref().is_some_and(|earlier| earlier.lines == self.tree.size()) {
            self.at_earlier = Some(self.tree.root());
        }
    }

    /// Whether the last line lacks its line feed.
    pub fn is_mid_line(&self) -> bool {
        self.is_mid_line
    }

    pub fn checkpoint(&self, origin: String) -> Checkpoint {
        Checkpoint { origin, lines: self.tree.size(), root: self.tree.root() }
    }

    pub fn parts(&self) -> String {
        self.parts.hashes(&self.tree).iter().map(|hash| format!("{hash}\n")).collect()
    }

    /// If the sealed lines are intact, how many follow them, counting one that is unfinished.
    pub fn compare(&self) -> Result<u64, Breach> {
        let seen = self.tree.size() + u64::from(self.is_mid_line);
        let Some(seal) = &self.seal else { return Ok(seen) };
        let sealed = seal.checkpoint.lines;
        if self.at_seal.as_ref().is_none_or(|(root, _)| *root != seal.checkpoint.root) {
            return Err(self.locate(seal));
        }
        match &seal.earlier {
            Some(earlier) if earlier.lines > sealed => Err(Breach {
                lines: sealed + 1..=earlier.lines,
                cause: format!(
                    "the earlier checkpoint covers {}, and the seal only {}; the log was cut back, or its seal is old",
                    counted(earlier.lines, "line", "lines"),
                    grouped(sealed)
                ),
            }),
            Some(earlier) if self.at_earlier != Some(earlier.root) => Err(Breach {
                lines: 1..=earlier.lines.max(1),
                cause: "the log matches its seal, but not the earlier checkpoint; it was rewritten and sealed again"
                    .to_owned(),
            }),
            _ => Ok(seen - sealed),
        }
    }

    fn locate(&self, seal: &Seal) -> Breach {
        let (sealed, found) = (seal.checkpoint.lines, self.tree.size());
        let (mut first, mut last) = (1, sealed.min(found + 1).max(1));
        if let Some(then) = &seal.parts {
            let now = self.at_seal.as_ref().map_or_else(|| self.parts.hashes(&self.tree), |(_, parts)| parts.clone());
            let same = then.iter().zip(&now).take_while(|(then, now)| then == now).count() as u64;
            let width = parts::width_for(sealed);
            (first, last) = (same * width + 1, last.min((same + 1) * width));
        }
        match seal.earlier.as_ref().filter(|earlier| (first..last).contains(&earlier.lines)) {
            Some(earlier) if self.at_earlier == Some(earlier.root) => first = earlier.lines + 1,
            // The two checkpoints may disagree with each other, so a mismatch narrows nothing.
            _ => {}
        }
        let cause = match found < sealed {
            true if first > found && self.is_mid_line => "this sealed line has lost its end".to_owned(),
            true => format!(
                "the log has {} of the {} sealed; some were removed or cut off",
                grouped(found),
                counted(sealed, "line", "lines")
            ),
            false => "a line was edited, removed, inserted or moved after the log was sealed".to_owned(),
        };
        Breach { lines: first..=last, cause }
    }
}
