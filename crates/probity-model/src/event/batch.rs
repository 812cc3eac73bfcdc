//! Storage for events, and the one place where an event is validated.

use std::ops::Range;

use super::scanned::Summary;
use super::vocabulary::WITH_CHOICES;
use super::{Event, Field, FieldSet, Firsts, Kind, Mark, Scanned, Slice};
use crate::name::Digest;
use crate::text::{grouped, listed, shortened, suggestion};

/// The most bytes in any value but a `reason`.
pub const MAX_NAME_BYTES: usize = 4096;
/// The most that the lengths of one event's lists may multiply to.
pub const MAX_COMBINATIONS: u64 = 1_000_000;

#[derive(Clone, Copy, Debug)]
struct Record {
    mark: Mark,
    kind: Kind,
    present: FieldSet,
    firsts: Firsts,
    ref_digest: Digest,
    first_value: u32,
    end_value: u32,
}

/// A run of events that costs no allocation for each. It holds up to 4 GiB of text.
#[derive(Clone, Debug, Default)]
pub struct Batch {
    text: String,
    values: Vec<Slice>,
    records: Vec<Record>,
    /// Whether events keep the names of their ignored fields.
    names_ignored_fields: bool,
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

    pub fn truncate(&mut self, events: usize) {
        self.records.truncate(events);
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<Event<'_>> {
        self.records.get(index).map(|record| self.view(record))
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

    /// Starts a new event. It joins the batch only if [`Draft::finish`] accepts it.
    #[inline]
    pub fn draft(&mut self) -> Draft<'_> {
        Draft {
            first_value: self.values.len(),
            batch: self,
            summary: Summary::default(),
            malformed: FieldSet::default(),
        }
    }

    /// Adds an event whose values are in the batch's text already, or says what is wrong with it.
    #[inline(always)]
    pub fn add(&mut self, scanned: &Scanned, kind: Kind, mark: Mark) -> Result<(), String> {
        let first_value = self.values.len();
        self.values.extend(scanned.values());
        if !is_plainly_valid(kind, &scanned.summary) {
            let (summary, malformed) = (scanned.summary, FieldSet::default());
            return Draft { batch: self, first_value, summary, malformed }.finish(kind, mark);
        }
        self.commit(first_value, &scanned.summary, kind, mark);
        Ok(())
    }

    #[inline(always)]
    fn commit(&mut self, first_value: usize, &Summary { present, firsts, .. }: &Summary, kind: Kind, mark: Mark) {
        let address =
            self.values[first_value..].iter().skip(firsts.get(Field::Ref)).find(|value| value.field == Field::Ref);
        let address = address.and_then(|value| self.text.as_bytes().get(value.start as usize..value.end as usize));
        let (first_value, end_value) = (first_value as u32, self.values.len() as u32);
        let ref_digest = address.map(Digest::of).unwrap_or_default();
        self.records.push(Record { mark, kind, present, firsts, ref_digest, first_value, end_value });
    }

    /// Adds an event made of parts of valid events, and so not validated again.
    pub fn push<'v>(&mut self, kind: Kind, mark: Mark, values: impl IntoIterator<Item = (Field, &'v str)>) {
        let mut draft = self.draft();
        for (field, value) in values {
            draft.value(field, value);
        }
        draft.commit(kind, mark);
    }
}

/// An event being read. Its fields can come before its kind, so they are judged at the end.
pub struct Draft<'b> {
    batch: &'b mut Batch,
    first_value: usize,
    summary: Summary,
    malformed: FieldSet,
}

impl Draft<'_> {
    #[inline]
    pub fn value(&mut self, field: Field, value: &str) {
        let start = self.batch.text.len();
        self.batch.text.push_str(value);
        self.slice(Slice::new(field, start..self.batch.text.len()));
    }

    #[inline]
    pub(super) fn slice(&mut self, value: Slice) {
        self.summary.note(value, self.batch.values.len() - self.first_value);
        self.batch.values.push(value);
    }

    /// A value that was written inside a list.
    pub fn list_item(&mut self, field: Field, value: &str) {
        self.value(field, value);
        self.summary.lists.insert(field);
    }

    /// The field holds something that is not text. That matters only if the kind has this field.
    pub fn malformed(&mut self, field: Field) {
        self.malformed.insert(field);
    }

    /// A field that no event has.
    pub fn ignored(&mut self, name: &str) {
        if self.batch.names_ignored_fields {
            self.value(Field::Ignored, &shortened(if name.is_empty() { "\"\"" } else { name }, 100));
        }
    }

    /// Adds the event to the batch, or says what is wrong with it.
    pub fn finish(mut self, kind: Kind, mark: Mark) -> Result<(), String> {
        if self.malformed.0 != 0 || !is_plainly_valid(kind, &self.summary) {
            self.examine(kind, mark)?;
        }
        self.commit(kind, mark);
        Ok(())
    }

    /// Every check, one by one. The fields that this kind does not have are dropped.
    fn examine(&mut self, kind: Kind, mark: Mark) -> Result<(), String> {
        let mut known = kind.shape().known;
        known.insert(Field::Ignored);
        let foreign = FieldSet(self.summary.present.0 & !known.0);
        if foreign.0 != 0 {
            self.summary = Summary { lists: self.summary.lists, ..Summary::default() };
            let values = self.batch.values.split_off(self.first_value);
            values.into_iter().filter(|value| known.contains(value.field)).for_each(|value| self.slice(value));
            foreign.iter().for_each(|field| self.ignored(field.name()));
        }
        let (Summary { present, firsts, lists, .. }, Batch { text, values, .. }) = (self.summary, &*self.batch);
        let event = Event {
            kind,
            mark,
            present,
            firsts,
            ref_digest: Digest::default(),
            text,
            values: &values[self.first_value..],
        };
        self.check_forms(kind)?;
        check_values(&event)?;
        check_presence(&event)?;
        if lists.0 != 0 { check_combinations(&event) } else { Ok(()) }
    }

    fn check_forms(&self, kind: Kind) -> Result<(), String> {
        let shape = kind.shape();
        let wrong = FieldSet((self.malformed.0 | self.summary.lists.0 & !shape.lists.0) & shape.known.0);
        if wrong.0 == 0 {
            return Ok(());
        }
        let form = |field| {
            if shape.lists.contains(field) { "text or a list of text" } else { "one piece of text" }
        };
        let faults = wrong.iter().map(|field| format!("\"{}\" must be {}", field.name(), form(field)));
        Err(format!("in {}, {}", an_event(kind), listed(faults, "and")))
    }

    #[inline]
    pub(super) fn commit(self, kind: Kind, mark: Mark) {
        self.batch.commit(self.first_value, &self.summary, kind, mark);
    }
}

/// Whether an event has just the fields that it should, and nothing that needs a closer look.
#[inline(always)]
fn is_plainly_valid(kind: Kind, &Summary { present, lists, has_odd_length, .. }: &Summary) -> bool {
    let (shape, has_all) = (kind.shape(), |needed: FieldSet| needed.0 & !present.0 == 0);
    (lists.0 | present.0 & (!shape.known.0 | WITH_CHOICES.0)) == 0
        && !has_odd_length
        && has_all(shape.required)
        && (present.contains(Field::Ref) || kind != Kind::Forward && has_all(kind.needs_without_ref()))
}

fn an_event(kind: Kind) -> String {
    let article = if kind != Kind::Use && kind.name().starts_with(['a', 'e', 'o', 'u']) { "an" } else { "a" };
    format!("{article} `{}` event", kind.name())
}

fn check_values(event: &Event<'_>) -> Result<(), String> {
    for value in event.values {
        let (field, length) = (value.field, (value.end - value.start) as usize);
        // Reading "" as "left out" would widen a consent or a deletion to everything.
        if length == 0 && !matches!(field, Field::Reason | Field::Id) {
            return Err(format!("\"{}\" is empty; give a value, write null or leave the field out", field.name()));
        }
        if length > MAX_NAME_BYTES && field != Field::Reason {
            return Err(format!("\"{}\" is over the limit of {} bytes", field.name(), grouped(MAX_NAME_BYTES as u64)));
        }
        if let Some(choices) = field.choices() {
            let text = &event.text[value.start as usize..value.end as usize];
            if !choices.contains(&text) {
                let hint = suggestion(text, choices.iter().copied());
                return Err(format!("unknown {} \"{}\"; {hint}", field.name(), shortened(text, 60)));
            }
        }
    }
    Ok(())
}

fn check_presence(event: &Event<'_>) -> Result<(), String> {
    let absent = |needed: FieldSet| Some(FieldSet(needed.0 & !event.present.0)).filter(|set| set.0 != 0);
    let names = |set: FieldSet| listed(set.iter().map(|field| format!("\"{}\"", field.name())), "and");
    if let Some(missing) = absent(event.kind.shape().required) {
        return Err(format!("{} needs {}", an_event(event.kind), names(missing)));
    }
    if event.has(Field::Ref) {
        return Ok(());
    }
    let mut target = event.kind.needs_without_ref();
    if event.kind == Kind::Forward && event.all(Field::To).any(|to| Some(to) != event.get(Field::Subject)) {
        target.insert(Field::Type);
    }
    match absent(target) {
        Some(missing) => Err(format!("{} with no \"ref\" needs {}", an_event(event.kind), names(missing))),
        None => Ok(()),
    }
}

fn check_combinations(event: &Event<'_>) -> Result<(), String> {
    let lengths = event.kind.shape().lists.iter().map(|field| event.scope(field).count() as u64);
    if lengths.fold(1, u64::saturating_mul) > MAX_COMBINATIONS {
        return Err(format!("the lengths of its lists multiply to over the limit of {}", grouped(MAX_COMBINATIONS)));
    }
    Ok(())
}
