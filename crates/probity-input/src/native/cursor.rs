//! The tokens of JSON, read in place. None means that the text is wrong, or only that it is unusual.

use std::ops::Range;

use wide::u8x16;

/// A bit for each quote, backslash or control character.
#[inline(always)]
fn specials(block: u8x16) -> u32 {
    let is_control = block.min(u8x16::splat(0x1f)).simd_eq(block);
    (block.simd_eq(u8x16::splat(b'"')) | block.simd_eq(u8x16::splat(b'\\')) | is_control).to_bitmask()
}

pub(crate) struct Cursor<'a> {
    pub bytes: &'a [u8],
    pub at: usize,
}

impl Cursor<'_> {
    #[inline(always)]
    pub fn peek(&self) -> Option<u8> {
        self.bytes.get(self.at).copied()
    }

    /// The next byte that is not a space.
    #[inline(always)]
    pub fn token(&mut self) -> Option<u8> {
        loop {
            let byte = self.peek()?;
            self.at += 1;
            if !matches!(byte, b' ' | b'\t' | b'\r') {
                return Some(byte);
            }
        }
    }

    #[inline(always)]
    pub fn expect(&mut self, wanted: u8) -> Option<()> {
        if self.peek() == Some(wanted) {
            self.at += 1;
            return Some(());
        }
        (self.token()? == wanted).then_some(())
    }

    pub fn word(&mut self, rest: &[u8]) -> Option<()> {
        self.bytes[self.at..].starts_with(rest).then(|| self.at += rest.len())
    }

    /// Moves past the next quote, backslash or control character, and returns it.
    #[inline(always)]
    fn special(&mut self) -> Option<u8> {
        while let Some(&block) = self.bytes[self.at..].first_chunk::<16>() {
            let found = specials(u8x16::from_array(block));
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
    pub fn plain_string(&mut self) -> Option<Range<usize>> {
        let start = self.at;
        (self.special()? == b'"').then_some(start..self.at - 1)
    }

    fn digits(&mut self) -> usize {
        let count = self.bytes[self.at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        self.at += count;
        count
    }

    /// The rest of a whole number that fits 64 bits and has no leading zero.
    pub fn integer(&mut self, first: u8) -> Option<()> {
        (self.digits() <= if first == b'0' { 0 } else { 18 }).then_some(())
    }

    /// `true` or `false`.
    pub fn flag(&mut self) -> Option<()> {
        self.word(if self.peek()? == b't' { b"true" } else { b"false" })
    }

    /// Any value that is not nested deeply.
    pub fn skip_ignored(&mut self) -> Option<()> {
        self.skip_value(4)
    }

    /// Any value whose lists and objects nest no more than `depth` deep.
    #[inline]
    pub fn skip_value(&mut self, depth: usize) -> Option<()> {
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
                let mut first = sign;
                if sign == b'-' {
                    first = self.peek()?;
                    self.at += 1;
                }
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
