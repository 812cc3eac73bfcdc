//! One event, as a view of its batch.

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::mark::Mark;
use super::slice::{FirstPositions, Slice};
use super::vocabulary::{Field, FieldSet, Kind, NOTES};
use crate::Assumption;
use crate::name::{EVERYTHING, LongDigest, same};
use crate::spelling::Spellings;

/// A valid event: it has the fields that its kind requires, and none that its kind ignores.
#[derive(Clone, Copy)]
pub struct Event<'a> {
    pub kind: Kind,
    pub mark: Mark,
    pub(super) present: FieldSet,
    pub(super) firsts: FirstPositions,
    pub(super) ref_digest: LongDigest,
    pub(super) spellings: Spellings<u8>,
    pub(super) text: &'a str,
    pub(super) values: &'a [Slice],
}

impl<'a> Event<'a> {
    #[inline]
    pub fn has(&self, field: Field) -> bool {
        self.present.contains(field) && (!field.is_custom() || self.search(field).is_some())
    }

    /// The field's value, or the first of a list.
    #[inline(always)]
    pub fn get(&self, field: Field) -> Option<&'a str> {
        self.text.get(self.first(field)?)
    }

    /// As [`Event::get`], and quicker, for a value that is only hashed or compared.
    #[inline(always)]
    pub fn bytes(&self, field: Field) -> Option<&'a [u8]> {
        self.text.as_bytes().get(self.first(field)?)
    }

    #[inline(always)]
    pub fn is_or_omits(&self, field: Field, value: &str) -> bool {
        let Some(stated) = self.bytes(field) else { return true };
        same(stated, value.as_bytes())
    }

    /// The digest of its ref, or the default. The thread that read it worked that out, to spare the one that judges.
    #[inline]
    pub fn ref_digest(&self) -> LongDigest {
        self.ref_digest
    }

    /// Those of its first subject, which that thread worked out too.
    #[inline]
    pub fn subject_spellings(&self) -> Spellings<u8> {
        self.spellings
    }

    /// The memory that says where its values are.
    #[inline]
    pub fn index(&self) -> &'a [impl Sized + use<>] {
        self.values
    }

    /// The text of its batch from about this event on.
    #[inline]
    pub fn text_ahead(&self) -> &'a [u8] {
        self.values.first().and_then(|value| self.text.as_bytes().get(value.start as usize..)).unwrap_or_default()
    }

    #[inline(always)]
    fn first(&self, field: Field) -> Option<std::ops::Range<usize>> {
        if !self.present.contains(field) {
            return None;
        }
        let value = match self.values.get(self.firsts.get(field)) {
            Some(value) if value.field == field => value,
            _ => self.search(field)?,
        };
        Some(value.start as usize..value.end as usize)
    }

    #[inline(never)]
    fn search(&self, field: Field) -> Option<&'a Slice> {
        self.values.iter().find(|value| value.field == field)
    }

    /// The value of a field that this kind of event requires.
    #[inline]
    pub fn required(&self, field: Field) -> &'a str {
        self.get(field).unwrap_or_default()
    }

    /// Each value of a field; none if it is left out.
    #[inline(always)]
    pub fn all(&self, field: Field) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        let (text, values) =
            (self.text, if self.present.contains(field) { &self.values[self.firsts.get(field)..] } else { &[] });
        values
            .iter()
            .filter(move |value| value.field == field)
            .map(|value| &text[value.start as usize..value.end as usize])
    }

    /// Each value of a field that covers everything when it is left out.
    #[inline]
    pub fn scope(&self, field: Field) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        self.all(field).chain((!self.has(field)).then_some(EVERYTHING))
    }

    /// Every value with its field, in the order written. The reader's notes are among them, but for ignored fields.
    pub fn values(&self) -> impl Iterator<Item = (Field, &'a str)> + use<'a> {
        self.values_and_ignored().filter(|(field, _)| *field != Field::Ignored)
    }

    #[inline]
    pub fn values_and_ignored(&self) -> impl Iterator<Item = (Field, &'a str)> + use<'a> {
        let text = self.text;
        self.values.iter().map(|value| (value.field, &text[value.start as usize..value.end as usize]))
    }

    /// The custom fields that it has, each once, in the order written.
    pub fn custom_fields(&self) -> Vec<Field> {
        let mut fields = Vec::new();
        for value in self.values {
            if value.field.is_custom() && !fields.contains(&value.field) {
                fields.push(value.field);
            }
        }
        fields
    }

    /// The names of the fields that were ignored, if its batch was asked to keep them.
    pub fn ignored_fields(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.all(Field::Ignored)
    }

    /// Whether the event has a doubt, an assumption or some other reason not to be taken at its word.
    #[inline(always)]
    pub fn is_qualified(&self) -> bool {
        !self.present.and(QUALIFIERS).is_empty()
    }

    /// Whether it acts on everyone's data at a place.
    #[inline(always)]
    pub fn is_on_whole_place(&self) -> bool {
        self.present.and(const { FieldSet::of(&[Field::Place, Field::Ref, Field::ToRef]) })
            == const { FieldSet::of(&[Field::Place]) }
            && self.bytes(Field::Subject) == Some(EVERYTHING.as_bytes())
            && self.kind.needs_on_whole_place().is_some_and(|needed| needed.without(self.present).is_empty())
    }

    /// The ref that it acts on. That of an `update` only says where the copy is.
    #[inline]
    pub fn target_ref(&self) -> Option<&'a str> {
        self.get(Field::Ref).filter(|_| self.kind != Kind::Update)
    }

    /// Whether its `status` says that it did not happen.
    pub fn has_failed(&self) -> bool {
        self.has(Field::Status) && self.kind != Kind::Delivery
    }

    /// Whether it failed or covers nothing. A forward that failed may still have sent something.
    pub fn is_void(&self) -> bool {
        self.has(Field::Empty) || self.has_failed() && self.kind != Kind::Forward
    }

    /// The fields whose empty list makes it cover nothing.
    pub fn empty_lists(&self) -> FieldSet {
        let mut fields = FieldSet::default();
        for field in self.all(Field::Empty).filter_map(Field::from_name) {
            fields.insert(field);
        }
        fields
    }

    /// What the reader assumed to make this event.
    pub fn assumptions(&self) -> impl Iterator<Item = Assumption> + use<'a> {
        self.all(Field::Assumed).filter_map(Assumption::from_name)
    }

    /// A digest of what the event says, whatever its line and the order of its fields.
    ///
    /// Finding ids are built on it, so it must stay the same in every release: it uses the
    /// names of kinds and fields, not their numbers, and leaves out the fields that were once ignored.
    /// So declaring a field of a built-in event changes no id.
    pub fn fingerprint(&self) -> u64 {
        self.fingerprint_with(self.kind.is_custom())
    }

    /// As [`Event::fingerprint`], and with the custom fields of any event, for a promise's finding.
    pub fn custom_fingerprint(&self) -> u64 {
        self.fingerprint_with(true)
    }

    #[inline]
    fn fingerprint_with(&self, has_custom_fields: bool) -> u64 {
        let status = if self.kind == Kind::Delivery { FieldSet::of(&[Field::Status]) } else { FieldSet::default() };
        let left_out = QUALIFIERS.or(NOTES).or(self.kind.shape().added).without(status);
        self.digest_of(|field| match field {
            Field::Custom(_) => has_custom_fields && field != Field::WRITTEN_STATUS,
            _ => !left_out.contains(field),
        })
    }

    /// Unlike the fingerprint, this tells an attempt that failed from its retry.
    pub fn content_digest(&self) -> u64 {
        self.digest_of(|field| !matches!(field, Field::Ignored | Field::Assumed))
    }

    #[inline]
    fn digest_of(&self, counts: impl Fn(Field) -> bool) -> u64 {
        let hashes = self.values.iter().filter(|value| counts(value.field)).map(|value| {
            xxh3_64_with_seed(&self.text.as_bytes()[value.start as usize..value.end as usize], value.field.seed())
        });
        hashes.fold(self.kind.seed(), u64::wrapping_add)
    }
}

const QUALIFIERS: FieldSet = FieldSet::of(&[Field::Status, Field::Doubt, Field::Empty, Field::Cut, Field::Assumed]);
