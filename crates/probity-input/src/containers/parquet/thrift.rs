//! Walks Thrift's compact encoding, in which Parquet describes itself, and keeps none of it.

use std::io::{self, Read};

/// The path of field numbers to a whole number, or to the start of a struct if there is none.
pub(super) type Visit<'a> = &'a mut dyn FnMut(&[i64], Option<i64>);

const STRUCT: u8 = 12;
/// Parquet's own structs nest about half as deep.
const MAX_DEPTH: usize = 16;

pub(super) fn damaged() -> io::Error {
    io::Error::other("it is cut short or damaged")
}

/// Reads one struct.
pub(super) fn walk(input: &mut impl Read, visit: Visit<'_>) -> io::Result<()> {
    value(input, STRUCT, &mut Vec::new(), 0, visit)
}

fn value(input: &mut impl Read, kind: u8, path: &mut Vec<i64>, depth: usize, visit: Visit<'_>) -> io::Result<()> {
    match kind {
        _ if depth > MAX_DEPTH => return Err(damaged()),
        1..=3 => skip(input, 1)?,
        4..=6 => visit(path, Some(signed(input)?)),
        7 => skip(input, 8)?,
        8 => unsigned(input).and_then(|length| skip(input, length))?,
        9 | 10 => {
            let head = byte(input)?;
            let count = if head >> 4 == 15 { unsigned(input)? } else { u64::from(head >> 4) };
            for _ in 0..count {
                value(input, head & 15, path, depth + 1, visit)?;
            }
        }
        STRUCT => {
            visit(path, None);
            let mut field = 0_i64;
            while let head @ 1.. = byte(input)? {
                field = if head >> 4 == 0 { signed(input)? } else { field.saturating_add(i64::from(head >> 4)) };
                // A field that is true or false says so in its head.
                if !matches!(head & 15, 1 | 2) {
                    path.push(field);
                    value(input, head & 15, path, depth + 1, visit)?;
                    path.pop();
                }
            }
        }
        _ => return Err(damaged()),
    }
    Ok(())
}

fn byte(input: &mut impl Read) -> io::Result<u8> {
    let mut byte = [0];
    input.read_exact(&mut byte).map(|()| byte[0]).map_err(|_| damaged())
}

fn skip(input: &mut impl Read, count: u64) -> io::Result<()> {
    if io::copy(&mut input.take(count), &mut io::sink())? == count { Ok(()) } else { Err(damaged()) }
}

fn unsigned(input: &mut impl Read) -> io::Result<u64> {
    let mut number = 0;
    for shift in (0..64).step_by(7) {
        let byte = byte(input)?;
        number |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Ok(number);
        }
    }
    Err(damaged())
}

fn signed(input: &mut impl Read) -> io::Result<i64> {
    unsigned(input).map(|zigzag| (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64))
}
