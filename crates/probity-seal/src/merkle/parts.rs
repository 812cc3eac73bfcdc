//! One level of the tree, kept beside a seal to say where a log was changed.
//!
//! The parts hash to the root, so they need no signature. They stay out of the checkpoint, which is
//! handed to others: the hash of a few lines lets its reader test a guess at them.

use std::ops::Range;

use super::hash::Hash;
use super::tree::Tree;
use crate::Checkpoint;

const MOST: u64 = 1024;

pub struct Parts {
    /// The lines in each part.
    width: u64,
    full: Vec<Hash>,
}

impl Parts {
    /// As wide as a log of `lines` needs. They widen if more lines come.
    pub fn new(lines: u64) -> Parts {
        Parts { width: width_for(lines), full: Vec::new() }
    }

    #[inline]
    pub fn note(&mut self, lines: Range<u64>, hash: Hash) {
        if lines.end > self.width.saturating_mul(MOST) {
            self.full = self.full.chunks_exact(2).map(|pair| Hash::of_pair(pair[0], pair[1])).collect();
            self.width *= 2;
        }
        if lines.end - lines.start == self.width {
            self.full.push(hash);
        }
    }

    /// The full parts, and then the rest of `tree`.
    pub fn hashes(&self, tree: &Tree) -> Vec<Hash> {
        let rest = tree.edge().find(|(lines, _)| lines.start == self.full.len() as u64 * self.width);
        self.full.iter().copied().chain(rest.map(|(_, hash)| hash)).collect()
    }
}

pub fn width_for(lines: u64) -> u64 {
    lines.div_ceil(MOST).next_power_of_two()
}

/// The hashes in `text`, if they are the parts of this very tree.
pub fn read(text: &str, checkpoint: &Checkpoint) -> Option<Vec<Hash>> {
    let hashes: Vec<Hash> = text.lines().map(|line| line.parse().ok()).collect::<Option<_>>()?;
    let mut tree = Tree::default();
    for &hash in &hashes {
        tree.push(hash, |_, _| ());
    }
    let count = checkpoint.lines.div_ceil(width_for(checkpoint.lines));
    (tree.size() == count && tree.root() == checkpoint.root).then_some(hashes)
}
