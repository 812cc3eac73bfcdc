//! An event being read: the one place where it is validated, and where doubts about it are noted.

use std::ops::Range;

use super::batch::Batch;
use super::keys::slip_for;
use super::mark::Mark;
use super::scanned::{MAX_NAME_BYTES, Outline, Scanned, Summary};
use super::slice::Slice;
use super::status::Status;
use super::validity::{
    check_combinations, check_forms, check_presence, check_values, is_never, is_plainly_valid, is_readable,
};
use super::view::Event;
use super::vocabulary::{Field, FieldSet, Kind, NOTES};
use crate::name::LongDigest;
use crate::spelling::Spellings;
use crate::text::shortened;

impl Batch {
    /// Starts a new event. It joins the batch only if [`Draft::finish`] accepts it.
    #[inline]
    pub fn draft(&mut self) -> Draft<'_> {
        let first_value = self.values.len();
        Draft::new(self, first_value, Summary::default())
    }

    /// Adds an event whose values are in the batch's text already, or says what is wrong with it.
    #[inline(always)]
    pub fn add(&mut self, scanned: &Scanned, kind: Kind, mark: Mark) -> Result<(), String> {
        let first_value = self.values.len();
        self.values.extend(scanned.values());
        if !is_plainly_valid(kind, &scanned.summary) {
            return Draft::new(self, first_value, scanned.summary).finish(kind, mark);
        }
        self.commit(first_value, &scanned.summary, kind, mark);
        if scanned.summary.has_single_byte {
            self.doubt_a_star();
        }
        Ok(())
    }

    /// Adds an event made of parts of valid events, and so not validated again.
    pub fn push<'v>(&mut self, kind: Kind, mark: Mark, values: impl IntoIterator<Item = (Field, &'v str)>) {
        let mut draft = self.draft();
        for (field, value) in values {
            draft.value(field, value);
        }
        draft.commit(kind, mark);
    }

    /// As [`Batch::push`], for values that are in the batch's text already. `outline` is that of their fields.
    #[inline(always)]
    pub fn push_in_place(
        &mut self,
        kind: Kind,
        mark: Mark,
        Outline(summary): &Outline,
        values: impl Iterator<Item = (Field, Range<usize>)>,
    ) {
        let first_value = self.values.len();
        for (field, range) in values {
            self.values.push(Slice::new(field, range));
        }
        self.commit(first_value, summary, kind, mark);
    }
}

/// Its fields can come before its kind, so they are judged at the end.
pub struct Draft<'b> {
    batch: &'b mut Batch,
    first_value: usize,
    summary: Summary,
    malformed: FieldSet,
    empty: FieldSet,
    cut: FieldSet,
}

impl<'b> Draft<'b> {
    #[inline]
    fn new(batch: &'b mut Batch, first_value: usize, summary: Summary) -> Draft<'b> {
        let none = FieldSet::default();
        Draft { batch, first_value, summary, malformed: none, empty: none, cut: none }
    }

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
        if !field.as_built_in().is_custom() {
            self.summary.lists.insert(field.as_built_in());
        }
    }

    /// The field holds something that is not text. That matters only if the kind has this field.
    pub fn malformed(&mut self, field: Field) {
        self.malformed.insert(field.as_built_in());
    }

    /// The field holds a list with nothing in it.
    pub fn empty_list(&mut self, field: Field) {
        self.empty.insert(field.as_built_in());
    }

    /// The field's cell is missing from a row that is shorter than its header.
    pub fn cut_off(&mut self, field: Field) {
        self.cut.insert(field.as_built_in());
    }

    /// A key that means nothing on this kind of event. Call it after every field has been given.
    pub fn unknown_key(&mut self, key: &str, kind: Kind, has_value: bool) {
        self.ignore(key);
        let mut given = self.summary.present.or(self.empty);
        if self.written_status().next().is_some() {
            given.insert(Field::Status);
        }
        if has_value && let Some(field) = slip_for(key, kind, given) {
            let (key, name) = (shortened(key, 60), field.name());
            self.doubt(&format!("it has no `{name}`, and its key \"{key}\" is not read; rename that key to `{name}`"));
        }
    }

    fn ignore(&mut self, key: &str) {
        if self.batch.names_ignored_fields {
            self.value(Field::Ignored, &shortened(if key.is_empty() { "\"\"" } else { key }, 100));
        }
    }

    fn doubt(&mut self, doubt: &str) {
        self.value(Field::Doubt, doubt);
    }

    /// Adds the event to the batch, or says what is wrong with it.
    pub fn finish(mut self, mut kind: Kind, mark: Mark) -> Result<(), String> {
        if !self.malformed.or(self.empty).or(self.cut).is_empty() || !is_plainly_valid(kind, &self.summary) {
            self.copy_written_status(kind);
            kind = self.read_status(kind);
            self.drop_blank_custom_values(kind);
            self.drop_foreign_fields(kind);
            self.drop_unreadable_fields(kind, mark);
            self.note_gaps(kind, mark);
            self.validate(kind, mark)?;
        }
        self.batch.commit(self.first_value, &self.summary, kind, mark);
        self.batch.doubt_a_star();
        Ok(())
    }

    fn written_status(&self) -> impl Iterator<Item = Slice> {
        self.batch.values[self.first_value..].iter().copied().filter(|value| value.field == Field::WRITTEN_STATUS)
    }

    /// A `status` that is kept for promises still means to the built-in rules what it did.
    fn copy_written_status(&mut self, kind: Kind) {
        if kind.shape().known.contains(Field::Status) {
            for value in Vec::from_iter(self.written_status()) {
                self.slice(Slice { field: Field::Status, ..value });
            }
        }
    }

    /// Any declared field may be left out, and an empty text says no more than that.
    fn drop_blank_custom_values(&mut self, kind: Kind) {
        let is_declared =
            |field: Field| field.is_custom() || kind.is_custom() && matches!(field, Field::Subject | Field::Ref);
        if self.summary.has_odd_length {
            self.retain(|value| value.start < value.end || !is_declared(value.field));
        }
    }

    /// Keeps a `status` only if it says that the event failed. Returns what the event then amounts to.
    fn read_status(&mut self, kind: Kind) -> Kind {
        let is_given = self.summary.present.or(self.malformed).contains(Field::Status);
        if !is_given || !kind.shape().known.contains(Field::Status) || !kind.tolerates(Field::Status) {
            return kind;
        }
        let status = match self.view(kind, Mark::first_at(crate::Time::MIN)).get(Field::Status) {
            Some(text) if !self.summary.lists.or(self.malformed).contains(Field::Status) => Status::of(kind, text),
            _ => Status::Unreadable,
        };
        self.remove(FieldSet::of(&[Field::Status]));
        let remedy = "write `ok` or `failed` there";
        match status {
            Status::Done => {}
            Status::Failed(word) => self.value(Field::Status, word),
            Status::Refused => {
                // It was the consent that was denied, and not the withdrawal.
                self.retain(|value| value.field != Field::WRITTEN_STATUS);
                return Kind::Withdraw;
            }
            Status::Unsettled(word) => {
                self.doubt(&format!("its `status` says \"{word}\", so it may not have happened; {remedy}"));
            }
            Status::Unreadable => self.doubt(&format!("its `status` does not say whether it happened; {remedy}")),
        }
        kind
    }

    fn drop_foreign_fields(&mut self, kind: Kind) {
        let foreign = self.summary.present.without(kind.shape().known).without(NOTES);
        if !foreign.is_empty() {
            self.remove(foreign);
            for field in foreign.iter() {
                self.ignore(field.name());
            }
        }
    }

    /// Leaves out each field that was added after the first release and cannot be read, and doubts the event for it.
    fn drop_unreadable_fields(&mut self, kind: Kind, mark: Mark) {
        let shape = kind.shape();
        let lenient = shape.added.or(FieldSet::of(&[Field::Since])).and(shape.known);
        for field in lenient.and(self.summary.present.or(self.malformed)).iter() {
            let event = self.view(kind, mark);
            let has_wrong_form = self.malformed.or(self.summary.lists.without(shape.lists)).contains(field);
            let never_ends = field == Field::Until && !has_wrong_form && event.all(field).all(is_never);
            if !has_wrong_form && !never_ends && event.all(field).all(|text| is_readable(field, text, mark.time)) {
                continue;
            }
            self.remove(FieldSet::of(&[field]));
            let remedy = match field {
                // Many logs keep an object of their own under this key. The current context then applies.
                Field::Context => continue,
                Field::Until if never_ends => continue,
                Field::Until => "write a time like 2026-03-01T10:00:00Z there, or rename that key",
                Field::Since => "write a time like 2026-03-01T10:00:00Z there, no later than the event",
                _ => "write a name there, or rename that key",
            };
            self.doubt(&format!("its `{}` cannot be read, and was left out; {remedy}", field.name()));
        }
    }

    /// Notes what it means that some fields are empty, cut off or unreadable.
    fn note_gaps(&mut self, kind: Kind, mark: Mark) {
        let is_unfit = |doubt: &str| doubt.is_empty() || doubt.len() > MAX_NAME_BYTES;
        if self.malformed.contains(Field::Doubt) || self.view(kind, mark).all(Field::Doubt).any(is_unfit) {
            self.remove(FieldSet::of(&[Field::Doubt]));
            self.doubt("its `doubt` cannot be read; write a short text there, or rename that key");
        }
        let lacking = kind.shape().known.without(self.summary.present);
        // A ref alone says what is covered.
        let has_ref = self.view(kind, mark).target_ref().is_some();
        let scope = if has_ref { FieldSet::default() } else { kind.scope_fields() };
        let meets_a_duty = matches!(kind, Kind::Delete | Kind::Anonymize | Kind::Forward | Kind::Notify | Kind::Done);
        for field in self.empty.and(lacking).iter() {
            let name = field.name();
            if kind.emptiable().contains(field) {
                self.value(Field::Empty, name);
            } else if meets_a_duty && scope.contains(field) {
                self.doubt(&format!("its `{name}` is an empty list, which was read as everything; give a value"));
            }
        }
        let widens = |&field: &Field| {
            scope.contains(field)
                || matches!(field, Field::Status | Field::Basis | Field::Doubt | Field::Until | Field::From)
        };
        if let Some(field) = self.cut.and(lacking).iter().find(widens) {
            return self.doubt(&cut_off(field));
        }
        for field in self.cut.and(lacking).iter() {
            self.value(Field::Cut, field.name());
        }
    }

    fn validate(&self, kind: Kind, mark: Mark) -> Result<(), String> {
        let (event, shape, lists) = (self.view(kind, mark), kind.shape(), self.summary.lists);
        check_forms(kind, self.malformed.or(lists.without(shape.lists)).and(shape.known))?;
        check_values(&event)?;
        check_presence(&event)?;
        if lists.is_empty() { Ok(()) } else { check_combinations(&event) }
    }

    fn remove(&mut self, fields: FieldSet) {
        self.malformed = self.malformed.without(fields);
        self.summary.lists = self.summary.lists.without(fields);
        self.retain(|value| !fields.contains(value.field));
    }

    fn retain(&mut self, is_kept: impl Fn(Slice) -> bool) {
        self.summary = Summary { lists: self.summary.lists, ..Summary::default() };
        for value in self.batch.values.split_off(self.first_value) {
            if is_kept(value) {
                self.slice(value);
            }
        }
    }

    fn view(&self, kind: Kind, mark: Mark) -> Event<'_> {
        let Summary { present, firsts, .. } = self.summary;
        let (text, values) = (&self.batch.text, &self.batch.values[self.first_value..]);
        Event {
            kind,
            mark,
            present,
            firsts,
            ref_digest: LongDigest::default(),
            spellings: Spellings::default(),
            text,
            values,
        }
    }

    #[inline]
    pub(super) fn commit(self, kind: Kind, mark: Mark) {
        self.batch.commit(self.first_value, &self.summary, kind, mark);
    }
}

/// The doubt about a row that is too short to have `field`.
pub fn cut_off(field: Field) -> String {
    format!("its row ends before the cell for `{}`; write every cell, even those that are empty", field.name())
}
