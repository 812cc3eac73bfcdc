//! An event's place among all others.

use serde::{Deserialize, Serialize};

use crate::Time;

/// When an event happened and where it is written. Events apply in the order of their marks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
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
