//! Takes a container's records, and hands them on ready to be mapped.

use std::collections::VecDeque;

use super::apply::Fault;
use super::definition::{Mapping, Side};
use super::evaluate::Values;
use super::input::Input;
use super::neighbours::{BYTES_AHEAD, Neighbours, RECORDS_AHEAD};
use super::tree::Tree;
use crate::MAX_LINE_BYTES;
use crate::error::Stop;
use crate::record::{Damage, Entry, Record, Records};

pub(crate) enum Item<'m> {
    Input(Box<Input<'m>>),
    /// One of probity's own events in JSON, which needs no mapping.
    Native(Vec<u8>),
    /// With the content that the finding's id is built on.
    Faulty(Fault, Vec<u8>),
}

/// The records that have been read and not yet mapped.
pub(crate) struct Queue<'m> {
    mapping: &'m Mapping,
    /// How many records to read beyond the one whose turn it is.
    reach: usize,
    /// Each with its line and its size.
    items: VecDeque<(u64, usize, Item<'m>)>,
    bytes: usize,
    /// The records of a refused document, which come before the container's next.
    unpacked: VecDeque<Entry>,
    neighbours: Neighbours,
    is_at_end: bool,
    /// What ended the reading. It waits for the records before it.
    failure: Option<Stop>,
}

impl<'m> Queue<'m> {
    pub fn new(mapping: &'m Mapping) -> Queue<'m> {
        let looks_ahead = mapping.values.iter().any(|value| matches!(value.neighbour, Some((Side::Later, _))));
        Queue {
            mapping,
            reach: if looks_ahead { RECORDS_AHEAD } else { 0 },
            items: VecDeque::new(),
            bytes: 0,
            unpacked: VecDeque::new(),
            neighbours: Neighbours::default(),
            is_at_end: false,
            failure: None,
        }
    }

    /// The next record and its line. Tell [`Queue::note_mapped`] of it before asking for another.
    pub fn next(&mut self, records: &mut Records<'_>) -> Result<Option<(u64, Item<'m>)>, Stop> {
        while !self.is_at_end && self.items.len() <= self.reach && self.bytes < BYTES_AHEAD {
            match self.unpacked.pop_front().map(Ok).or_else(|| records.next()) {
                Some(Ok(entry)) => self.push(entry),
                Some(Err(stop)) => (self.is_at_end, self.failure) = (true, Some(stop)),
                None => self.is_at_end = true,
            }
        }
        let Some((line, bytes, mut item)) = self.items.pop_front() else {
            self.neighbours = Neighbours::default();
            return self.failure.take().map_or(Ok(None), Err);
        };
        self.bytes -= bytes;
        if let Item::Input(input) = &mut item {
            self.neighbours.look_ahead(input);
        }
        Ok(Some((line, item)))
    }

    pub fn note_mapped(&mut self, input: &Input<'_>) {
        self.neighbours.note_mapped(input);
    }

    fn push(&mut self, (line, record): Entry) {
        let (bytes, item) = match record {
            Ok(record) => (size(&record), self.prepare(record)),
            Err(damage) => (damage.content.len(), self.unpack(line, damage)),
        };
        self.bytes += bytes;
        self.items.push_back((line, bytes, item));
    }

    fn prepare(&mut self, record: Record) -> Item<'m> {
        let tree = match record {
            Record::Raw(bytes) if bytes.len() > MAX_LINE_BYTES => {
                return Item::Faulty("the record is over the limit of 1 MiB".to_owned().into(), bytes);
            }
            Record::Raw(bytes) if self.mapping.is_native => return Item::Native(bytes),
            Record::Raw(ref bytes) => match Tree::parse(bytes) {
                Ok(tree) => tree,
                Err(cause) => return Item::Faulty(cause.into(), record.into_content()),
            },
            _ => Tree { value: serde_json::Value::Null, repeated_keys: Vec::new() },
        };
        let mut input = Input {
            record,
            doubts: self.mapping.doubt_repeated_keys(&tree.repeated_keys).into_iter().collect(),
            tree: tree.value,
            values: Values::new(&self.mapping.values),
            links: Vec::new(),
        };
        self.neighbours.note_read(&mut input);
        Item::Input(Box::new(input))
    }

    /// A container passes on a refused document as damage. Its records still count, so they are taken out here.
    fn unpack(&mut self, mut line: u64, Damage { cause, content, .. }: Damage) -> Item<'m> {
        let contents = str::from_utf8(&content).ok().and_then(|text| self.mapping.open_document(text).ok().flatten());
        let Some(contents) = contents.filter(|contents| contents.refusal.as_ref() == Some(&cause)) else {
            return Item::Faulty(Fault::Unreadable(cause), content);
        };
        let mut counted = 0;
        for place in contents.records {
            line += memchr::memchr_iter(b'\n', &content[counted..place.start]).count() as u64;
            counted = place.start;
            self.unpacked.push_back((line, Ok(Record::Raw(content[place].to_vec()))));
        }
        Item::Faulty(Fault::Unusable(cause), content)
    }
}

fn size(record: &Record) -> usize {
    match record {
        Record::Raw(bytes) => bytes.len(),
        Record::Tree(tree) => size_of_tree(tree),
        Record::Row(row) => row.cells.iter().map(|cell| cell.len() + 1).sum(),
    }
}

fn size_of_tree(tree: &serde_json::Value) -> usize {
    match tree {
        serde_json::Value::String(text) => text.len() + 1,
        serde_json::Value::Array(items) => items.iter().map(size_of_tree).sum(),
        serde_json::Value::Object(members) => members.values().map(size_of_tree).sum(),
        _ => 1,
    }
}
