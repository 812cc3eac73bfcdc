//! Storage for events.

use std::ops::Range;

use super::mark::Mark;
use super::scanned::Summary;
use super::slice::{FirstPositions, Slice};
use super::view::Event;
use super::vocabulary::{Field, FieldSet, Kind};
use crate::Assumption;
use crate::name::{EVERYTHING, LongDigest};
use crate::spelling::Spellings;

#[derive(Clone, Copy, Debug)]
struct Record {
    mark: Mark,
    kind: Kind,
    present: FieldSet,
    firsts: FirstPositions,
    ref_digest: LongDigest,
    spellings: Spellings<u8>,
    first_value: u32,
    end_value: u32,
}

/// A run of events that costs no allocation for each. It holds up to 4 GiB of text.
#[derive(Clone, Debug, Default)]
pub struct Batch {
    pub(super) text: String,
    pub(super) values: Vec<Slice>,
    records: Vec<Record>,
    /// Whether events keep the names of their ignored fields.
    pub(super) names_ignored_fields: bool,
}

impl Batch {
    pub fn len(&self) -> usize {
        self.records.len()
    }

    pub fn is_empty(&self) -> bool {
        self.records.is_empty()
    }

    pub fn clear(&mut self) {
        self.text.clear();
        self.values.clear();
        self.records.clear();
    }

    /// Empties the batch, and gives up the memory of its text for more to be read into.
    pub fn reset(&mut self, names_ignored_fields: bool) -> Vec<u8> {
        let text = std::mem::take(&mut self.text);
        self.clear();
        self.names_ignored_fields = names_ignored_fields;
        text.into_bytes()
    }

    /// Gives an empty batch the text that its events will be slices of.
    pub fn adopt(&mut self, text: String) {
        self.text = text;
    }

    #[inline]
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Adds text for events to be slices of, and returns where it is.
    #[inline]
    pub fn append_text(&mut self, text: &str) -> Range<usize> {
        let start = self.text.len();
        self.text.push_str(text);
        start..self.text.len()
    }

    pub fn truncate(&mut self, events: usize) {
        self.records.truncate(events);
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<Event<'_>> {
        self.records.get(index).map(|record| self.view(record))
    }

    /// As [`Batch::get`], for an index that it has.
    #[inline(always)]
    pub fn at(&self, index: usize) -> Event<'_> {
        self.view(&self.records[index])
    }

    pub fn last(&self) -> Option<Event<'_>> {
        self.records.last().map(|record| self.view(record))
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = Event<'_>> {
        self.records.iter().map(|record| self.view(record))
    }

    #[inline]
    pub fn range(&self, range: Range<usize>) -> impl Iterator<Item = Event<'_>> {
        self.records[range].iter().map(|record| self.view(record))
    }

    /// In a sorted batch, the end of the events from `start` that are not after `last`: at most `most` of them.
    #[inline]
    pub fn end_of_run(&self, start: usize, most: usize, last: Option<Mark>) -> usize {
        let run = &self.records[start..self.records.len().min(start + most)];
        let is_late = |record: &Record| last.is_some_and(|last| record.mark > last);
        start
            + if run.last().is_some_and(is_late) {
                run.iter().take_while(|record| !is_late(record)).count()
            } else {
                run.len()
            }
    }

    #[inline]
    fn view(&self, record: &Record) -> Event<'_> {
        let values = &self.values[record.first_value as usize..record.end_value as usize];
        Event {
            kind: record.kind,
            mark: record.mark,
            present: record.present,
            firsts: record.firsts,
            ref_digest: record.ref_digest,
            spellings: record.spellings,
            text: &self.text,
            values,
        }
    }

    /// Puts the events in the order in which they apply.
    pub fn sort(&mut self) {
        if !self.records.is_sorted_by_key(|record| record.mark.time) {
            // They were added in order of line, and the sort is stable.
            self.records.sort_by_key(|record| record.mark.time);
        }
    }

    /// Notes that the event just added rests on `assumption`.
    pub fn assume(&mut self, assumption: Assumption) {
        self.annotate_last(Field::Assumed, assumption.name());
    }

    /// Notes why the event just added may not mean what it says.
    pub fn doubt(&mut self, doubt: &str) {
        self.annotate_last(Field::Doubt, doubt);
    }

    /// Doubts the event just added if its subject is `*`, unless it acts on a whole place.
    #[inline(never)]
    pub(super) fn doubt_a_star(&mut self) {
        let Some(event) = self.last() else { return };
        if event.all(Field::Subject).all(|subject| subject != EVERYTHING) || event.is_on_whole_place() {
            return;
        }
        self.doubt("its subject `*` was read as one person of that name; log an event for each person");
    }

    /// Where in `values` those of the event at `index` are.
    pub(super) fn places_of_values(&self, index: usize) -> Range<usize> {
        self.records[index].first_value as usize..self.records[index].end_value as usize
    }

    /// Call it once the subject of the event at `index` has been replaced.
    pub(super) fn hash_subject_again(&mut self, index: usize) {
        let subject = self.view(&self.records[index]).bytes(Field::Subject);
        self.records[index].spellings = subject.map(Spellings::of).unwrap_or_default().short();
    }

    fn annotate_last(&mut self, field: Field, value: &str) {
        if let Some(last) = self.len().checked_sub(1) {
            self.annotate(last, field, value);
        }
    }

    pub(super) fn annotate(&mut self, index: usize, field: Field, value: &str) {
        if self.view(&self.records[index]).all(field).any(|noted| noted == value) {
            return;
        }
        // An event's values lie together, so they move to where there is room for one more.
        let (places, first_value) = (self.places_of_values(index), self.values.len());
        if places.end < first_value {
            self.values.extend_from_within(places);
            self.records[index].first_value = first_value as u32;
        }
        let start = self.text.len();
        self.text.push_str(value);
        self.values.push(Slice::new(field, start..self.text.len()));
        self.records[index].end_value = self.values.len() as u32;
        self.records[index].present.insert(field);
    }

    #[inline(always)]
    pub(super) fn commit(
        &mut self,
        first_value: usize,
        &Summary { present, firsts, .. }: &Summary,
        kind: Kind,
        mark: Mark,
    ) {
        let (text, values) = (self.text.as_str(), &self.values[first_value..]);
        let (mut ref_digest, mut spellings) = (LongDigest::default(), Spellings::default());
        let event = Event { kind, mark, present, firsts, ref_digest, spellings, text, values };
        if let Some(address) = event.bytes(Field::Ref) {
            ref_digest = LongDigest::of(address);
        }
        if let Some(subject) = event.bytes(Field::Subject) {
            spellings = Spellings::of(subject).short();
        }
        let (first_value, end_value) = (first_value as u32, self.values.len() as u32);
        self.records.push(Record { mark, kind, present, firsts, ref_digest, spellings, first_value, end_value });
    }
}
