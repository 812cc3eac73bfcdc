//! Reads a plain line in place: a flat object with no escape in the fields that matter.

use std::ops::Range;

use probity_model::event::{FieldSet, Slice};
use probity_model::{Field, Kind};
use wide::u8x16;

/// The most ignored fields in a line that is read here.
const MAX_IGNORED: usize = 32;

/// What a line holds, as ranges of the text that it is in.
#[derive(Default)]
pub(crate) struct Line {
    pub time: Range<usize>,
    pub values: Vec<Slice>,
    pub lists: FieldSet,
    ignored: Vec<Range<usize>>,
}

impl Line {
    /// Reads the line at `start`. Returns its kind and the start of the next line, or none if unsure.
    #[inline]
    pub fn scan(&mut self, text: &str, start: usize) -> Option<(Kind, usize)> {
        let mut cursor = Cursor { bytes: text.as_bytes(), at: start };
        let (mut seen, mut time, mut kind) = (FieldSet::default(), None, None);
        self.values.clear();
        self.ignored.clear();
        self.lists = FieldSet::default();
        cursor.expect(b'{')?;
        loop {
            cursor.expect(b'"')?;
            let key = cursor.plain_string()?;
            cursor.expect(b':')?;
            match &cursor.bytes[key.clone()] {
                b"time" if time.is_none() => time = Some(cursor.expect(b'"').and_then(|()| cursor.plain_string())?),
                b"event" if kind.is_none() => {
                    let name = cursor.expect(b'"').and_then(|()| cursor.plain_string())?;
                    kind = Some(Kind::from_bytes(&cursor.bytes[name])?);
                }
                name => match Field::from_bytes(name) {
                    Some(field) if seen.contains(field) => return None,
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
        match cursor.token() {
            Some(b'\n') | None => Some((kind?, cursor.at)),
            _ => None,
        }
    }

    #[inline(always)]
    fn value(&mut self, cursor: &mut Cursor<'_>, field: Field) -> Option<()> {
        match cursor.token()? {
            b'"' => self.values.push(Slice::new(field, cursor.plain_string()?)),
            b'n' => cursor.word(b"ull")?,
            b'[' if cursor.peek() == Some(b']') => cursor.at += 1,
            b'[' => {
                self.lists.insert(field);
                loop {
                    cursor.expect(b'"')?;
                    self.values.push(Slice::new(field, cursor.plain_string()?));
                    match cursor.token()? {
                        b',' => {}
                        b']' => break,
                        _ => return None,
                    }
                }
            }
            first @ b'0'..=b'9' if field.takes_integers() => {
                let start = cursor.at - 1;
                cursor.integer(first)?;
                self.values.push(Slice::new(field, start..cursor.at));
            }
            _ => return None,
        }
        Some(())
    }

    fn ignore(&mut self, cursor: &mut Cursor<'_>, key: Range<usize>) -> Option<()> {
        let (bytes, name) = (cursor.bytes, &cursor.bytes[key.clone()]);
        // Only the strict reader knows what to make of `Subject`, or of a key given twice.
        let is_simple = |byte: &u8| byte.is_ascii_graphic() && !byte.is_ascii_uppercase();
        let is_known = |name: &[u8]| matches!(name, b"time" | b"event") || Field::from_bytes(name).is_some();
        let is_foreign = if name.iter().all(is_simple) {
            !is_known(name)
        } else {
            name.iter().all(u8::is_ascii_graphic) && !is_known(&name.to_ascii_lowercase())
        };
        if !is_foreign
            || self.ignored.len() == MAX_IGNORED
            || self.ignored.iter().any(|other| bytes[other.clone()] == *name)
        {
            return None;
        }
        self.ignored.push(key);
        cursor.skip_value(4)
    }
}

struct Cursor<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl Cursor<'_> {
    #[inline(always)]
    fn peek(&self) -> Option<u8> {
        self.bytes.get(self.at).copied()
    }

    /// The next byte that is not a space.
    #[inline(always)]
    fn token(&mut self) -> Option<u8> {
        loop {
            let byte = self.peek()?;
            self.at += 1;
            if !matches!(byte, b' ' | b'\t' | b'\r') {
                return Some(byte);
            }
        }
    }

    #[inline(always)]
    fn expect(&mut self, wanted: u8) -> Option<()> {
        if self.peek() == Some(wanted) {
            self.at += 1;
            return Some(());
        }
        (self.token()? == wanted).then_some(())
    }

    fn word(&mut self, rest: &[u8]) -> Option<()> {
        self.bytes[self.at..].starts_with(rest).then(|| self.at += rest.len())
    }

    /// Moves past the next quote, backslash or control character, and returns it.
    #[inline(always)]
    fn special(&mut self) -> Option<u8> {
        while let Some(&block) = self.bytes[self.at..].first_chunk::<16>() {
            let block = u8x16::from_array(block);
            let is_control = block.min(u8x16::splat(0x1f)).simd_eq(block);
            let found =
                (block.simd_eq(u8x16::splat(b'"')) | block.simd_eq(u8x16::splat(b'\\')) | is_control).to_bitmask();
            if found != 0 {
                self.at += found.trailing_zeros() as usize + 1;
                return Some(self.bytes[self.at - 1]);
            }
            self.at += 16;
        }
        self.at += self.bytes[self.at..].iter().position(|&byte| matches!(byte, b'"' | b'\\' | 0..0x20))? + 1;
        Some(self.bytes[self.at - 1])
    }

    /// The rest of a string that has no escape.
    #[inline(always)]
    fn plain_string(&mut self) -> Option<Range<usize>> {
        let start = self.at;
        (self.special()? == b'"').then_some(start..self.at - 1)
    }

    fn digits(&mut self) -> usize {
        let count = self.bytes[self.at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        self.at += count;
        count
    }

    /// The rest of a whole number that fits 64 bits and has no leading zero.
    fn integer(&mut self, first: u8) -> Option<()> {
        (self.digits() <= if first == b'0' { 0 } else { 18 }).then_some(())
    }

    fn skip_value(&mut self, depth: usize) -> Option<()> {
        match self.token()? {
            b'"' => self.skip_string(),
            b't' => self.word(b"rue"),
            b'f' => self.word(b"alse"),
            b'n' => self.word(b"ull"),
            open @ (b'[' | b'{') => {
                let (close, depth) = (open + 2, depth.checked_sub(1)?);
                if self.peek() == Some(close) {
                    return self.expect(close);
                }
                loop {
                    if open == b'{' {
                        self.expect(b'"').and_then(|()| self.skip_string()).and_then(|()| self.expect(b':'))?;
                    }
                    self.skip_value(depth)?;
                    match self.token()? {
                        b',' => {}
                        end => return (end == close).then_some(()),
                    }
                }
            }
            sign => {
                let first = if sign == b'-' { self.peek().inspect(|_| self.at += 1)? } else { sign };
                self.integer(Some(first).filter(u8::is_ascii_digit)?)?;
                (self.word(b".").is_none() || self.digits() > 0).then_some(())
            }
        }
    }

    fn skip_string(&mut self) -> Option<()> {
        loop {
            match self.special()? {
                b'"' => return Some(()),
                b'\\' if b"\"\\/bfnrt".contains(&self.peek()?) => self.at += 1,
                _ => return None,
            }
        }
    }
}
