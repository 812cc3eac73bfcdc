//! What one column of a sample holds.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::net::IpAddr;

use xxhash_rust::xxh3::xxh3_64;

use super::words::{Vocabulary, is_address, words};
use crate::DateOrder;
use crate::dates::Dates;
use crate::names::{folded, trimmed};

/// The most values that are remembered of one column, and the most bytes in each.
pub(super) const MAX_DISTINCT: usize = 1000;
const MAX_VALUE_BYTES: usize = 120;
/// How many of a column's values are examined closely.
const EXAMINED: usize = 50;
/// In how many records two columns can be compared.
pub(super) const COMPARED: u64 = 10_000;

const FLAGS: Vocabulary = Vocabulary("true false yes no");
const PROGRAMS: Vocabulary = Vocabulary(
    "mozilla firefox chrome safari edge outlook gmail thunderbird webmail browser web desktop mobile ios android curl",
);

/// Stands for a value, whatever its letter case.
pub(super) type Digest = u64;

pub(super) fn digest(value: &str) -> Digest {
    xxh3_64(folded(value).as_bytes())
}

/// How an entry of `[values]` takes a column out of a line of text.
pub(super) struct Extraction {
    pub from: String,
    pub pattern: String,
}

#[derive(Default)]
pub(super) struct Column {
    /// As a placeholder names it.
    pub name: String,
    /// The words that say what it holds.
    pub words: Vec<String>,
    pub extraction: Option<Extraction>,
    /// How many records have a value here.
    pub filled: u64,
    /// Whether some record has several different values here.
    pub has_several: bool,
    /// By folded value: its first spelling, and its count.
    pub values: BTreeMap<String, (String, u64)>,
    /// Of a column of messages, how many have each [`super::message::gist`].
    pub gists: BTreeMap<String, u64>,
    examined: Vec<String>,
    /// By record, for the first [`COMPARED`].
    cells: BTreeMap<u64, Digest>,
    /// The smallest digests. Two columns that share values share these, however long they are.
    smallest: BTreeSet<Digest>,
    last_record: u64,
    last_digest: Digest,
    /// The value that is last in order of text. Of times that start with their year, it is the latest.
    greatest: String,
}

/// Whether a text is a time, in either order of day and month.
pub(super) fn is_time(text: &str) -> bool {
    [DateOrder::DayFirst, DateOrder::MonthFirst]
        .into_iter()
        .any(|order| Dates { order: Some(order), is_table: true, ..Dates::default() }.parse(text).is_ok())
}

impl Column {
    pub fn new(name: &str) -> Column {
        Column { name: name.to_owned(), words: words(name), ..Column::default() }
    }

    /// `record` is counted from 1. Of several values in one record, only the first counts towards `filled`.
    pub fn add(&mut self, record: u64, text: &str) {
        let key = folded(text);
        let digest = xxh3_64(key.as_bytes());
        if self.last_record == record {
            self.has_several |= self.last_digest != digest;
        } else {
            (self.last_record, self.last_digest) = (record, digest);
            self.filled += 1;
            if record <= COMPARED {
                self.cells.insert(record, digest);
            }
        }
        if text > self.greatest.as_str() && text.len() <= MAX_VALUE_BYTES {
            text.clone_into(&mut self.greatest);
        }
        if self.examined.len() < EXAMINED {
            self.examined.push(trimmed(text).chars().take(MAX_VALUE_BYTES).collect());
        }
        if self.smallest.len() < MAX_DISTINCT {
            self.smallest.insert(digest);
        } else if self.smallest.last() > Some(&digest) && self.smallest.insert(digest) {
            self.smallest.pop_last();
        }
        if self.values.contains_key(&key) || self.values.len() < MAX_DISTINCT && key.len() <= MAX_VALUE_BYTES {
            self.values.entry(key).or_insert_with(|| (trimmed(text).to_owned(), 0)).1 += 1;
        }
    }

    pub fn placeholder(&self) -> String {
        format!("{{{}}}", self.name)
    }

    pub fn spellings(&self) -> impl Iterator<Item = &str> {
        self.values.values().map(|(value, _)| value.as_str())
    }

    /// The values that are remembered, and the greatest of all.
    pub fn spellings_and_greatest(&self) -> impl Iterator<Item = &str> {
        self.spellings().chain([self.greatest.as_str()])
    }

    pub fn first_value(&self) -> &str {
        self.examined.first().map_or("", String::as_str)
    }

    /// Whether four in five of its values are like this.
    pub fn is_mostly(&self, test: impl Fn(&str) -> bool) -> bool {
        self.examined.iter().filter(|value| test(value)).count() * 5 >= self.examined.len() * 4
    }

    pub fn holds_times(&self) -> bool {
        self.examined.iter().filter(|value| is_time(value)).count() * 2 > self.examined.len()
    }

    pub fn holds_addresses(&self) -> bool {
        self.is_mostly(is_address)
    }

    pub fn holds_numbers(&self) -> bool {
        self.is_mostly(|value| value.parse::<f64>().is_ok())
    }

    pub fn has_spaces(&self) -> bool {
        !self.is_mostly(|value| !value.contains(' '))
    }

    /// Whether its values could each be what someone is called. A browser, a host, a link or a sentence cannot.
    pub fn could_name_people(&self) -> bool {
        self.is_mostly(|value| {
            let is_product = value.split_once('/').is_some_and(|(_, version)| version.starts_with(char::is_numeric))
                && value.starts_with(char::is_uppercase);
            let is_nobody = words(value).first().is_none_or(|word| FLAGS.has(word) || PROGRAMS.has(word));
            !(is_product || is_nobody || value.parse::<IpAddr>().is_ok() || value.contains("://"))
                && value.split(' ').count() <= 4
        })
    }

    pub fn is_unique(&self) -> bool {
        self.values.values().all(|(_, count)| *count == 1)
    }

    /// The value in each of the first records, or None where it has none.
    pub fn cell(&self, record: u64) -> Option<Digest> {
        self.cells.get(&record).copied()
    }

    /// The different pairs of values that it and `other` have in one record.
    pub fn pairs_with(&self, other: &Column) -> HashSet<(Digest, Digest)> {
        self.cells.iter().filter_map(|(&record, &own)| Some((own, other.cell(record)?))).collect()
    }

    /// Whether it has the same value as `other` wherever both have one.
    pub fn agrees_with(&self, other: &Column) -> bool {
        let pairs = self.pairs_with(other);
        !pairs.is_empty() && pairs.iter().all(|(own, other)| own == other)
    }

    /// Whether nearly each value of `other` goes with one of its own, and each of its own with few, as an address does
    /// with an id.
    pub fn is_nearly_one_to_one_with(&self, other: &Column) -> bool {
        let pairs = self.pairs_with(other);
        let own = HashSet::<Digest>::from_iter(pairs.iter().map(|pair| pair.0)).len();
        let others = HashSet::<Digest>::from_iter(pairs.iter().map(|pair| pair.1)).len();
        !pairs.is_empty() && others * 10 >= pairs.len() * 9 && own * 2 > pairs.len()
    }

    /// Whether a good part of the values of the shorter column are in the other.
    pub fn overlaps(&self, other: &Column) -> bool {
        let reach = |column: &Column| match column.smallest.last() {
            Some(&last) if column.smallest.len() == MAX_DISTINCT => last,
            _ => Digest::MAX,
        };
        let both_know = ..=reach(self).min(reach(other));
        let fewer = self.smallest.range(both_know).count().min(other.smallest.range(both_know).count());
        let shared = self.smallest.intersection(&other.smallest).count();
        shared > 0 && shared * 4 >= fewer
    }
}
