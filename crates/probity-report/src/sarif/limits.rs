//! Which results fit in a file that GitHub accepts. It rejects the whole of one that is over a limit.

use std::collections::{BTreeMap, HashMap};
use std::io::{self, Write};

use flate2::Compression;
use flate2::write::DeflateEncoder;
use probity_model::{Counts, Verdict};
use serde_json::Value;

use crate::json::write_value;
use crate::{Content, Entry};

const MAX_RESULTS: usize = 25_000;
/// The limit is 10 MB after gzip. The rest is room for the rules, and for an uploader that compresses less well.
const MAX_COMPRESSED_BYTES: usize = 9_000_000;
/// GitHub shows 100 of a result's locations, and rejects more than 1,000.
pub const MAX_RELATED_LOCATIONS: usize = 99;
/// In characters. A rule's description may have 1,024.
pub const MAX_DESCRIPTION: usize = 1000;
/// In characters, so that no one result can take much of the room.
pub const MAX_MESSAGE: usize = 2000;

/// GitHub opens an alert for every result, suppressed or not, so a cleared finding must be none.
pub fn open_entries<'a>(content: &Content<'a>) -> impl Iterator<Item = Entry<'a>> + use<'a> {
    content.examined.entries().filter(|entry| entry.verdict != Verdict::Cleared)
}

pub struct Selection {
    /// As JSON, in the order of the report.
    pub results: Vec<Vec<u8>>,
    pub left_out: Counts,
}

impl Selection {
    pub fn of(content: &Content<'_>, result: impl Fn(&Entry<'_>) -> Value) -> io::Result<Selection> {
        let ranks = ranks(content);
        let (mut by_rank, mut left_out) = (BTreeMap::new(), Counts::default());
        for (position, entry) in open_entries(content).enumerate() {
            let Some(&rank) = ranks.get(&position) else {
                left_out.add(entry.verdict, 1);
                continue;
            };
            let mut json = Vec::new();
            write_value(&mut json, &result(&entry))?;
            by_rank.insert(rank, (position, entry.verdict, json));
        }
        let may_be_too_large = by_rank.values().map(|(.., json)| json.len()).sum::<usize>() > MAX_COMPRESSED_BYTES;
        let (mut by_position, mut compressed) = (BTreeMap::new(), DeflateEncoder::new(Vec::new(), Compression::fast()));
        for (position, verdict, json) in by_rank.into_values() {
            if compressed.get_ref().len() > MAX_COMPRESSED_BYTES {
                left_out.add(verdict, 1);
                continue;
            }
            if may_be_too_large {
                compressed.write_all(&json)?;
            }
            by_position.insert(position, json);
        }
        Ok(Selection { results: by_position.into_values().collect(), left_out })
    }
}

/// From the position of each entry that may be kept to its rank. The gravest come first, and of those the new.
/// Rules then take turns, so that a common one cannot crowd out a rare one.
fn ranks(content: &Content<'_>) -> HashMap<usize, usize> {
    let (mut turns, mut order) = (BTreeMap::<_, usize>::new(), Vec::new());
    for (position, entry) in open_entries(content).enumerate() {
        let gravity = (entry.verdict, content.is_new(&entry) == Some(false));
        let turn = turns.entry((gravity, entry.rule)).or_default();
        *turn += 1;
        order.push((gravity, *turn, position));
    }
    order.sort_unstable();
    order.into_iter().take(MAX_RESULTS).enumerate().map(|(rank, (.., position))| (position, rank)).collect()
}
