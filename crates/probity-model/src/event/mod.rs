//! Events. A [`Batch`] stores many in three flat buffers, and an [`Event`] is a view of one.

mod batch;
mod draft;
mod keys;
mod packing;
mod scanned;
mod status;
mod validity;
mod vocabulary;

pub use batch::Batch;
pub use draft::{Draft, cut_off};
pub use keys::slip_for;
pub use scanned::{Outline, Scanned};
use serde::{Deserialize, Serialize};
pub use validity::{MAX_COMBINATIONS, MAX_NAME_BYTES};
pub use vocabulary::{Field, FieldSet, Kind, Shape};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::name::{Digest, EVERYTHING, same};
use crate::{Assumption, Time};

/// When an event happened and where it is written. Events apply in the order of their marks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Mark {
    pub time: Time,
    /// Which log, counted in the order they were given.
    pub source: u32,
    pub line: u64,
    /// Orders the events that one line gives.
    pub part: u32,
}

impl Mark {
    pub const BYTES: usize = 28;

    /// Bytes that sort as marks do.
    #[inline]
    pub fn to_bytes(self) -> [u8; Mark::BYTES] {
        let ((second, nano), mut bytes) = (self.time.unix(), [0; Mark::BYTES]);
        let high = u128::from((second ^ i64::MIN) as u64) << 64 | u128::from(nano) << 32 | u128::from(self.source);
        bytes[..16].copy_from_slice(&high.to_be_bytes());
        bytes[16..24].copy_from_slice(&self.line.to_be_bytes());
        bytes[24..].copy_from_slice(&self.part.to_be_bytes());
        bytes
    }

    #[inline]
    pub fn from_bytes(bytes: &[u8; Mark::BYTES]) -> Mark {
        let word = |index: usize| u32::from_be_bytes(bytes.as_chunks().0[index]);
        let long = |index| u64::from(word(index)) << 32 | u64::from(word(index + 1));
        Mark {
            time: Time::from_unix(long(0) as i64 ^ i64::MIN, word(2)),
            source: word(3),
            line: long(4),
            part: word(6),
        }
    }

    /// Before every event at `time`.
    pub fn first_at(time: Time) -> Mark {
        Mark { time, source: 0, line: 0, part: 0 }
    }

    /// The earliest mark that a later event could have.
    pub fn next(self) -> Mark {
        Mark { part: self.part + 1, ..self }
    }
}

/// One value of a field, as a range of its batch's text.
#[derive(Clone, Copy, Debug)]
struct Slice {
    start: u32,
    end: u32,
    field: Field,
}

impl Slice {
    #[inline]
    fn new(field: Field, range: std::ops::Range<usize>) -> Slice {
        Slice { start: range.start as u32, end: range.end as u32, field }
    }
}

/// Four bits for each of the commonest fields: a position at or before that of its first value.
#[derive(Clone, Copy, Debug, Default)]
struct Firsts(u64);

impl Firsts {
    /// `position` is that of the field's first value.
    #[inline]
    fn note(&mut self, field: Field, position: usize) {
        self.0 |= (position.min(15) as u64).checked_shl(4 * field as u32).unwrap_or(0);
    }

    #[inline]
    fn get(self, field: Field) -> usize {
        self.0.checked_shr(4 * field as u32).unwrap_or(0) as usize & 15
    }
}

/// A valid event: it has the fields that its kind requires, and none that its kind ignores.
#[derive(Clone, Copy)]
pub struct Event<'a> {
    pub kind: Kind,
    pub mark: Mark,
    present: FieldSet,
    firsts: Firsts,
    ref_digest: Digest,
    text: &'a str,
    values: &'a [Slice],
}

impl<'a> Event<'a> {
    #[inline]
    pub fn has(&self, field: Field) -> bool {
        self.present.contains(field)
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
    pub fn ref_digest(&self) -> Digest {
        self.ref_digest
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
        if !self.has(field) {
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
        let (text, values) = (self.text, if self.has(field) { &self.values[self.firsts.get(field)..] } else { &[] });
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

    /// The names of the fields that were ignored, if its batch was asked to keep them.
    pub fn ignored_fields(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.all(Field::Ignored)
    }

    /// Whether the event has a doubt, an assumption or some other reason not to be taken at its word.
    #[inline(always)]
    pub fn is_qualified(&self) -> bool {
        !self.present.and(QUALIFIERS).is_empty()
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
    pub fn fingerprint(&self) -> u64 {
        let status = if self.kind == Kind::Delivery { FieldSet::of(&[Field::Status]) } else { FieldSet::default() };
        self.digest_without(QUALIFIERS.or(vocabulary::NOTES).without(status))
    }

    /// Unlike the fingerprint, this tells an attempt that failed from its retry.
    pub fn content_digest(&self) -> u64 {
        self.digest_without(const { FieldSet::of(&[Field::Ignored, Field::Assumed]) })
    }

    #[inline]
    fn digest_without(&self, left_out: FieldSet) -> u64 {
        let hashes = self.values.iter().filter(|value| !left_out.contains(value.field)).map(|value| {
            xxh3_64_with_seed(&self.text.as_bytes()[value.start as usize..value.end as usize], value.field.seed())
        });
        hashes.fold(self.kind.seed(), u64::wrapping_add)
    }
}

const QUALIFIERS: FieldSet = FieldSet::of(&[Field::Status, Field::Doubt, Field::Empty, Field::Cut, Field::Assumed]);
