//! Inclusion proofs: the audit paths of RFC 6962, section 2.1.1.

use std::ops::Range;

use foldhash::HashMap;

use super::hash::Hash;
use super::tree::Tree;
use crate::Checkpoint;

/// The subtrees beside the way from leaf `index` up to the root of a tree of `size`.
fn siblings(index: u64, size: u64) -> Vec<Range<u64>> {
    let (mut within, mut siblings) = (0..size, Vec::new());
    while within.end - within.start > 1 {
        let middle = within.start + (1 << (within.end - within.start - 1).ilog2());
        let (left, right) = (within.start..middle, middle..within.end);
        let (near, far) = if index < middle { (left, right) } else { (right, left) };
        siblings.push(far);
        within = near;
    }
    siblings.reverse();
    siblings
}

/// Whether `proof` shows that `text` is line `line` of the sealed log. Lines count from 1.
pub fn is_included(checkpoint: &Checkpoint, line: u64, text: &[u8], proof: &[Hash]) -> bool {
    if !(1..=checkpoint.lines).contains(&line) {
        return false;
    }
    let siblings = siblings(line - 1, checkpoint.lines);
    let climb = |hash, (sibling, &other): (&Range<u64>, &Hash)| {
        if sibling.start < line { Hash::of_pair(other, hash) } else { Hash::of_pair(hash, other) }
    };
    siblings.len() == proof.len() && siblings.iter().zip(proof).fold(Hash::of_line(text), climb) == checkpoint.root
}

/// Gathers the proofs of some lines in one pass over a log.
pub struct Prover {
    size: u64,
    root: Hash,
    tree: Tree,
    needed: HashMap<Range<u64>, Option<Hash>>,
}

impl Prover {
    /// Lines that the checkpoint does not cover are passed over.
    pub fn new(checkpoint: &Checkpoint, wanted: impl IntoIterator<Item = u64>) -> Prover {
        let size = checkpoint.lines;
        let covered = wanted.into_iter().filter(|line| (1..=size).contains(line));
        let needed = covered.flat_map(|line| siblings(line - 1, size)).map(|lines| (lines, None)).collect();
        Prover { size, root: checkpoint.root, tree: Tree::default(), needed }
    }

    /// Takes the next sealed line, without its line feed.
    pub fn push(&mut self, text: &[u8]) {
        let mut keep = |lines, hash| {
            if let Some(slot) = self.needed.get_mut(&lines) {
                *slot = Some(hash);
            }
        };
        self.tree.push(Hash::of_line(text), &mut keep);
        if self.tree.size() == self.size {
            for (lines, hash) in self.tree.edge() {
                keep(lines, hash);
            }
        }
    }

    /// Whether the lines pushed are those that were sealed.
    pub fn is_intact(&self) -> bool {
        self.tree.size() == self.size && self.tree.root() == self.root
    }

    pub fn proof(&self, line: u64) -> Option<Vec<Hash>> {
        let index = line.checked_sub(1).filter(|&index| index < self.size)?;
        siblings(index, self.size).iter().map(|lines| *self.needed.get(lines)?).collect()
    }
}
