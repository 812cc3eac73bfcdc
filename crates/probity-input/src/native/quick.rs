//! Reads a plain line in place: a flat object with no escape in the fields that matter.

use std::ops::Range;
use std::sync::Arc;

use probity_model::event::{FieldSet, Scanned, is_slip_on_some_kind, slip_for};
use probity_model::{CustomEvents, Field, Kind};

use super::cursor::Cursor;
use super::layouts::{Hole, Layouts};
use crate::bytes::marks::Marks;
use crate::names::meaning;

/// The most ignored fields in a line that is read here.
const MAX_IGNORED: usize = 32;

/// What a line holds, as ranges of the text that it is in.
#[derive(Default)]
pub(crate) struct Line {
    pub time: Range<usize>,
    pub values: Scanned,
    ignored: Vec<Range<usize>>,
    /// The fields that have had a key, on a kind that the policy extends.
    given: Vec<Field>,
    empty_lists: FieldSet,
    /// The parts of the line that another with its layout may change.
    holes: Vec<(Hole, Range<usize>)>,
    layouts: Layouts,
    marks: Marks,
    events: Arc<CustomEvents>,
    /// The first few unknown keys, each with whether it can be a slip on any kind of event.
    seen_keys: Vec<(String, bool)>,
}

/// The same keys come on every line, and comparing one with each field is slow.
fn may_be_slip(key: &str, seen_keys: &mut Vec<(String, bool)>) -> bool {
    if let Some((_, may_be)) = seen_keys.iter().find(|(seen, _)| seen == key) {
        return *may_be;
    }
    if seen_keys.len() == MAX_IGNORED {
        return true;
    }
    let may_be = is_slip_on_some_kind(key);
    seen_keys.push((key.to_owned(), may_be));
    may_be
}

fn is_foreign(field: Field, kind: Kind) -> bool {
    matches!(field, Field::Request | Field::From | Field::Since | Field::Until) && !kind.shape().known.contains(field)
}

impl Line {
    /// For the lines of `text`.
    pub fn of(text: &str, events: &Arc<CustomEvents>) -> Line {
        Line { marks: Marks::of(text.as_bytes(), b'\\'), events: events.clone(), ..Line::default() }
    }

    /// Reads the line at `start`. Returns its kind and the start of the next line, or none if unsure.
    #[inline(always)]
    pub fn scan(&mut self, text: &str, start: usize) -> Option<(Kind, usize)> {
        let known = self.layouts.read(text.as_bytes(), &self.marks, start, &mut self.time, &mut self.values);
        known.or_else(|| self.parse(text, start))
    }

    #[inline(never)]
    fn parse(&mut self, text: &str, start: usize) -> Option<(Kind, usize)> {
        let mut cursor = Cursor { bytes: text.as_bytes(), at: start };
        let (mut seen, mut time, mut kind) = (FieldSet::default(), None, None);
        // What a key means then depends on the kind, which may come last.
        let extended = match self.events.is_empty() {
            true => None,
            false => Some(self.kind_at(text, start)?).filter(|&kind| self.events.extends(kind)),
        };
        self.values.clear();
        self.ignored.clear();
        self.given.clear();
        self.empty_lists = FieldSet::default();
        self.holes.clear();
        cursor.expect(b'{')?;
        loop {
            cursor.expect(b'"')?;
            let key = cursor.plain_string()?;
            cursor.expect(b':')?;
            match &cursor.bytes[key.clone()] {
                b"time" if time.is_none() => {
                    let value = cursor.expect(b'"').and_then(|()| cursor.plain_string())?;
                    self.holes.push((Hole::Time, value.clone()));
                    time = Some(value);
                }
                b"event" if kind.is_none() => {
                    let name = cursor.expect(b'"').and_then(|()| cursor.plain_string())?;
                    kind = Some(extended.or_else(|| Kind::from_bytes(&cursor.bytes[name]))?);
                }
                _ if let Some(kind) = extended => self.member_of_extended(&mut cursor, key, kind)?,
                name => match Field::from_bytes(name) {
                    Some(field) if seen.contains(field) => return None,
                    // Many logs have a key of their own by one of these names, often with an object in it.
                    Some(field) if kind.is_some_and(|kind| is_foreign(field, kind)) => {
                        seen.insert(field);
                        self.skip_value(&mut cursor)?;
                    }
                    Some(field) => {
                        seen.insert(field);
                        self.value(&mut cursor, field)?;
                    }
                    None => self.ignore(&mut cursor, key)?,
                },
            }
            match cursor.token()? {
                b',' => {}
                b'}' => break,
                _ => return None,
            }
        }
        self.time = time?;
        if self.raises_a_doubt(text, kind?) {
            return None;
        }
        match cursor.token() {
            Some(b'\n') => self.layouts.learn(cursor.bytes, start..cursor.at, &self.holes, kind?, &self.values),
            Some(_) => return None,
            None => {}
        }
        Some((kind?, cursor.at))
    }

    /// That of the line at `start`.
    fn kind_at(&self, text: &str, start: usize) -> Option<Kind> {
        let mut cursor = Cursor { bytes: text.as_bytes(), at: start };
        cursor.expect(b'{')?;
        loop {
            let key = cursor.expect(b'"').and_then(|()| cursor.plain_string())?;
            cursor.expect(b':')?;
            if &text[key] == "event" {
                return self.events.kind_named(&text[cursor.expect(b'"').and_then(|()| cursor.plain_string())?]);
            }
            cursor.skip_ignored().and_then(|()| cursor.expect(b','))?;
        }
    }

    /// Reads the value of `key`, on a kind that has custom fields.
    fn member_of_extended(&mut self, cursor: &mut Cursor<'_>, key: Range<usize>, kind: Kind) -> Option<()> {
        let name = str::from_utf8(&cursor.bytes[key.clone()]).ok()?;
        let Some(field) = self.events.field(kind, name).or_else(|| Field::from_name(name)) else {
            return self.events.field_in_any_case(kind, name).is_none().then(|| self.ignore(cursor, key))?;
        };
        if self.given.contains(&field) {
            return None;
        }
        self.given.push(field);
        let is_kept = self.events.field(kind, name).is_some() || !kind.is_custom() && !is_foreign(field, kind);
        if is_kept { self.value(cursor, field) } else { self.skip_value(cursor) }
    }

    /// Whether the line has an empty list that may matter, or a key that may be a slip.
    fn raises_a_doubt(&mut self, text: &str, kind: Kind) -> bool {
        for key in &self.ignored {
            let key = &text[key.clone()];
            if may_be_slip(key, &mut self.seen_keys) && slip_for(key, kind, self.values.present()).is_some() {
                return true;
            }
        }
        !self.empty_lists.and(kind.emptiable().or(kind.scope_fields())).is_empty()
    }

    #[inline(always)]
    fn push(&mut self, hole: fn(Field) -> Hole, field: Field, range: Range<usize>) -> Option<()> {
        self.holes.push((hole(field), range.clone()));
        self.values.push(field, range)
    }

    #[inline(always)]
    fn value(&mut self, cursor: &mut Cursor<'_>, field: Field) -> Option<()> {
        match cursor.token()? {
            b'"' => self.push(Hole::Text, field, cursor.plain_string()?)?,
            b'n' => cursor.word(b"ull")?,
            b'[' if field == Field::WRITTEN_STATUS => return None,
            b't' | b'f' if field.is_custom() => {
                cursor.at -= 1;
                let start = cursor.at;
                cursor.flag()?;
                self.push(Hole::Flag, field, start..cursor.at)?;
            }
            b'[' if cursor.peek() == Some(b']') => {
                cursor.at += 1;
                self.empty_lists.insert(field);
            }
            b'[' => {
                if !field.is_custom() {
                    self.values.mark_list(field);
                }
                loop {
                    cursor.expect(b'"')?;
                    self.push(Hole::Text, field, cursor.plain_string()?)?;
                    match cursor.token()? {
                        b',' => {}
                        b']' => break,
                        _ => return None,
                    }
                }
            }
            first @ b'0'..=b'9' if field.takes_integers() || field.is_custom() => {
                let start = cursor.at - 1;
                cursor.integer(first)?;
                self.push(Hole::Integer, field, start..cursor.at)?;
            }
            _ => return None,
        }
        Some(())
    }

    fn ignore(&mut self, cursor: &mut Cursor<'_>, key: Range<usize>) -> Option<()> {
        let (bytes, name) = (cursor.bytes, &cursor.bytes[key.clone()]);
        // Only the strict reader knows what to make of `Subject`, or of a key given twice.
        let is_foreign = self.seen_keys.iter().any(|(seen, _)| seen.as_bytes() == name)
            || name.iter().all(u8::is_ascii_graphic)
                && str::from_utf8(name).is_ok_and(|name| meaning(&name.to_ascii_lowercase()).is_none());
        if !is_foreign
            || self.ignored.len() == MAX_IGNORED
            || self.ignored.iter().any(|other| bytes[other.clone()] == *name)
        {
            return None;
        }
        self.ignored.push(key);
        self.skip_value(cursor)
    }

    fn skip_value(&mut self, cursor: &mut Cursor<'_>) -> Option<()> {
        let start = cursor.at;
        cursor.skip_ignored()?;
        self.holes.push((Hole::Ignored, start..cursor.at));
        Some(())
    }
}
