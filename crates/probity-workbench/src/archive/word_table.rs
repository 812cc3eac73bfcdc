//! Numbers for words, so that each word is stored once.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

pub type Word = u32;

#[derive(Default)]
pub struct WordTable {
    text: String,
    ends: Vec<usize>,
    index: HashTable<Word>,
    hasher: RandomState,
}

fn spelling<'a>(text: &'a str, ends: &[usize], word: Word) -> &'a str {
    &text[word.checked_sub(1).map_or(0, |before| ends[before as usize])..ends[word as usize]]
}

impl WordTable {
    pub fn spell(&self, word: Word) -> &str {
        spelling(&self.text, &self.ends, word)
    }

    pub fn find(&self, text: &str) -> Option<Word> {
        self.index.find(self.hasher.hash_one(text), |&word| self.spell(word) == text).copied()
    }

    pub fn add(&mut self, new: &str) -> Word {
        self.find(new).unwrap_or_else(|| {
            let WordTable { text, ends, index, hasher } = self;
            let word = ends.len() as Word;
            text.push_str(new);
            ends.push(text.len());
            index.insert_unique(hasher.hash_one(new), word, |&word| hasher.hash_one(spelling(text, ends, word)));
            word
        })
    }
}
