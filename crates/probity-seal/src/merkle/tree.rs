//! A Merkle tree that is built from left to right, and keeps only its right edge.

use std::ops::Range;

use super::hash::Hash;

#[derive(Default)]
pub struct Tree {
    size: u64,
    /// The full subtrees that make up the tree, largest first: one for each bit set in `size`.
    peaks: Vec<Hash>,
}

impl Tree {
    pub fn size(&self) -> u64 {
        self.size
    }

    /// Adds a leaf. `formed` hears of it, and then of each full subtree that it completes.
    #[inline]
    pub fn push(&mut self, mut hash: Hash, mut formed: impl FnMut(Range<u64>, Hash)) {
        self.size += 1;
        let mut width = 1;
        formed(self.size - 1..self.size, hash);
        while let Some(left) = self.peaks.pop_if(|_| self.size & width == 0) {
            (hash, width) = (Hash::of_pair(left, hash), 2 * width);
            formed(self.size - width..self.size, hash);
        }
        self.peaks.push(hash);
    }

    /// The subtrees along the right edge, from the last peak up to the whole tree.
    pub fn edge(&self) -> impl Iterator<Item = (Range<u64>, Hash)> {
        self.peaks.iter().rev().scan((self.size, None), |(start, below), &peak| {
            *start &= *start - 1;
            let hash = below.map_or(peak, |right| Hash::of_pair(peak, right));
            *below = Some(hash);
            Some((*start..self.size, hash))
        })
    }

    pub fn root(&self) -> Hash {
        self.edge().last().map_or_else(Hash::of_nothing, |(_, hash)| hash)
    }
}
