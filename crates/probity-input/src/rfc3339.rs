//! The one spelling of a time that nearly every line has: `2026-03-01T10:00:00Z`, with any fraction and offset.

use probity_model::Time;

/// Remembers the last hour read, since the next time is likely to be in it.
#[derive(Default)]
pub(crate) struct Rfc3339(Option<([u8; 13], i64)>);

#[inline(always)]
fn below(limit: u8, tens: u8, units: u8) -> Option<i64> {
    let (tens, units) = (i64::from(tens.wrapping_sub(b'0')), i64::from(units.wrapping_sub(b'0')));
    Some(tens * 10 + units).filter(|&value| units < 10 && value < i64::from(limit))
}

impl Rfc3339 {
    /// None leaves the text to the general reader.
    #[inline(always)]
    pub fn read(&mut self, text: &[u8]) -> Option<Time> {
        let (hour, rest) = text.split_first_chunk()?;
        let &[b':', m1, m2, b':', s1, s2, ref rest @ ..] = rest else { return None };
        let start = match &self.0 {
            Some((last, start)) if last == hour => *start,
            _ => self.0.insert((*hour, start_of(hour)?)).1,
        };
        let (nano, offset) = if rest == b"Z" { (0, 0) } else { fraction_and_offset(rest)? };
        Some(Time::from_unix(start + below(60, m1, m2)? * 60 + below(60, s1, s2)? - offset, nano))
    }
}

#[inline(never)]
fn start_of(hour: &[u8; 13]) -> Option<i64> {
    let &[y1, y2, y3, y4, b'-', m1, m2, b'-', d1, d2, b'T', h1, h2] = hour else { return None };
    // An earlier time may be a placeholder, which the general reader notices.
    let year = Some(below(30, y1, y2)? * 100 + below(100, y3, y4)?).filter(|&year| year > 1970)?;
    let (month, day) = (below(13, m1, m2)?, below(32, d1, d2)?);
    jiff::civil::Date::new(year as i16, month as i8, day as i8).ok()?;
    // Counting years from March puts the leap day last.
    let (year, month) = if month > 2 { (year, month - 3) } else { (year - 1, month + 9) };
    let days = year * 365 + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + day - 719_469;
    Some(days * 86_400 + below(24, h1, h2)? * 3600)
}

/// Nanoseconds, and seconds east of UTC.
#[inline(never)]
fn fraction_and_offset(mut text: &[u8]) -> Option<(u32, i64)> {
    let mut nano = 0;
    if let [b'.', fraction @ ..] = text {
        let length =
            fraction.iter().position(|byte| !byte.is_ascii_digit()).filter(|length| (1..=9).contains(length))?;
        nano = fraction[..length].iter().fold(0, |nano, digit| nano * 10 + u32::from(digit - b'0'))
            * 10_u32.pow(9 - length as u32);
        text = &fraction[length..];
    }
    match *text {
        [b'Z'] => Some((nano, 0)),
        [sign @ (b'+' | b'-'), h1, h2, b':', m1, m2] => {
            Some((nano, (below(24, h1, h2)? * 60 + below(60, m1, m2)?) * if sign == b'+' { 60 } else { -60 }))
        }
        _ => None,
    }
}
