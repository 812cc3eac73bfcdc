//! The numbers that promises compare and add. They are decimal, so that 0.1 and 0.2 make exactly 0.3.

use std::fmt;
use std::ops::{Add, Sub};

use serde::{Deserialize, Serialize};

use crate::text::grouped;

/// A policy's numbers have at most nine decimal places. The tenth says only that a log's number has more.
const PLACES: u32 = 10;
const ONE: i128 = 10_i128.pow(PLACES);
/// A greater number counts as this one. A hundred million of them can still be added.
const GREATEST: i128 = 10_i128.pow(20) * ONE;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Number(i128);

impl Number {
    pub const ZERO: Number = Number(0);

    /// Reads `12`, `-0.5` or `1e3`.
    pub fn parse(text: &str) -> Option<Number> {
        let text = text.trim();
        let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
        let (digits, exponent) = match unsigned.split_once(['e', 'E']) {
            Some((digits, exponent)) => (digits, i64::from(exponent.parse::<i32>().ok()?)),
            None => (unsigned, 0),
        };
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        if whole.is_empty() && fraction.is_empty() {
            return None;
        }
        // The power of ten, in units, of the next digit.
        let mut power = whole.len() as i64 - 1 + exponent + i64::from(PLACES);
        let (mut units, mut has_more_places) = (0, false);
        for byte in whole.bytes().chain(fraction.bytes()) {
            let digit = i128::from(char::from(byte).to_digit(10)?);
            match power {
                ..=0 => has_more_places |= digit > 0,
                _ => units = GREATEST.min(units + digit * 10_i128.pow(power.min(30) as u32)),
            }
            power -= 1;
        }
        units += if has_more_places { 5 } else { 0 };
        Some(Number(if text.starts_with('-') { -units } else { units }))
    }

    /// Whether every other number compares with it exactly.
    pub fn is_exact(self) -> bool {
        self.0 % 10 == 0 && self.0.abs() < GREATEST
    }

    pub fn is_whole(self) -> bool {
        self.0 % ONE == 0
    }
}

impl From<usize> for Number {
    fn from(count: usize) -> Number {
        Number(count as i128 * ONE)
    }
}

impl Add for Number {
    type Output = Number;

    fn add(self, other: Number) -> Number {
        Number(self.0.saturating_add(other.0))
    }
}

impl Sub for Number {
    type Output = Number;

    fn sub(self, other: Number) -> Number {
        Number(self.0.saturating_sub(other.0))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (sign, whole, fraction) = (if self.0 < 0 { "-" } else { "" }, (self.0 / ONE).abs(), (self.0 % ONE).abs());
        let whole = u64::try_from(whole).map_or_else(|_| whole.to_string(), grouped);
        write!(f, "{sign}{whole}{}", format!(".{fraction:010}").trim_end_matches('0').trim_end_matches('.'))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(text: &str) -> Number {
        Number::parse(text).unwrap()
    }

    #[test]
    fn every_spelling_of_a_number_is_that_number() {
        for text in ["1500", " +1500.00 ", "1.5e3", "15000E-1", "01500.", ".15e4"] {
            assert_eq!(number(text), Number::from(1500), "{text}");
        }
        for text in ["", "-", ".", "e3", "1e", "1,500", "0x10", "NaN", "inf", "1.2.3", "--1", "12 kg"] {
            assert_eq!(Number::parse(text), None, "{text}");
        }
    }

    #[test]
    fn sums_and_comparisons_lose_nothing() {
        assert_eq!(number("0.1") + number("0.2"), number("0.3"));
        assert!(number("9007199254740993") > number("9007199254740992"));
        assert!(number("16.0000000000000001") > number("16") && number("-1e-400") < Number::ZERO);
        assert!(number("1e400") > number("99999999999999999999") && !number("1e400").is_exact());
        assert_eq!([number("-1234.50"), number("0")].map(|it| it.to_string()), ["-1,234.5", "0"]);
    }
}
