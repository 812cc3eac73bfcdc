//! A batch as bytes, for a sort's temporary file. It is read back only by the process that wrote it.

use super::batch::Batch;
use super::mark::Mark;
use super::slice::Slice;
use super::vocabulary::{Field, Kind};
use crate::Time;

fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    let (first, rest) = bytes.split_first_chunk()?;
    *bytes = rest;
    Some(*first)
}

fn put_number(out: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

#[inline]
fn take_number(bytes: &mut &[u8]) -> Option<u64> {
    let mut number = 0;
    for shift in (0..64).step_by(7) {
        let [byte] = take(bytes)?;
        number |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            break;
        }
    }
    Some(number)
}

impl Batch {
    /// Replaces `out` with this batch, which must have been filled by [`Batch::push`] alone.
    pub fn pack(&self, out: &mut Vec<u8>) {
        out.clear();
        put_number(out, self.text().len() as u64);
        out.extend(self.text().as_bytes());
        for event in self.iter() {
            let Mark { time, source, line, part } = event.mark;
            let (second, nano) = time.unix();
            out.extend(second.to_le_bytes());
            let numbers =
                [nano.into(), source.into(), line, part.into(), event.kind.code() as u64, event.values.len() as u64];
            for number in numbers {
                put_number(out, number);
            }
            for value in event.values {
                put_number(out, value.field.code() as u64);
                put_number(out, (value.end - value.start).into());
            }
        }
    }

    /// Replaces this batch with the one packed in `bytes`.
    pub fn unpack(&mut self, mut bytes: &[u8]) -> Option<()> {
        let length = take_number(&mut bytes)? as usize;
        let mut text = self.reset(false);
        bytes.split_off(..length)?.clone_into(&mut text);
        self.adopt(String::from_utf8(text).ok()?);
        let (bytes, mut end) = (&mut bytes, 0);
        while !bytes.is_empty() {
            let time = Time::from_unix(i64::from_le_bytes(take(bytes)?), take_number(bytes)? as u32);
            let mark = Mark {
                time,
                source: take_number(bytes)? as u32,
                line: take_number(bytes)?,
                part: take_number(bytes)? as u32,
            };
            let kind = Kind::from_code(take_number(bytes)? as usize)?;
            let mut draft = self.draft();
            for _ in 0..take_number(bytes)? {
                let field = Field::from_code(take_number(bytes)? as usize)?;
                let start = end;
                end += take_number(bytes)? as usize;
                draft.slice(Slice::new(field, start..end));
            }
            draft.commit(kind, mark);
        }
        (end == length).then_some(())
    }
}
