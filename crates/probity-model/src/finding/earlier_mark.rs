//! The mark of a finding's first evidence, in few bytes. Most findings cite one line: that of the collection.

use crate::{Mark, Time};

/// The bits of each part: the seconds before the finding's own event (17 years), the nanosecond, the log, the
/// line, and the place among that line's events.
const WIDTHS: [u32; 5] = [29, 30, 10, 32, 3];

#[derive(Clone, Copy, Default)]
pub(super) struct EarlierMark([u8; 13]);

impl EarlierMark {
    /// None if `mark` does not fit.
    pub fn new(mark: Mark, own: Time) -> Option<EarlierMark> {
        let (second, nano) = mark.time.unix();
        let parts =
            [u64::try_from(own.unix().0 - second).ok()?, nano.into(), mark.source.into(), mark.line, mark.part.into()];
        let mut bits = 0;
        for (part, width) in parts.into_iter().zip(WIDTHS).rev() {
            bits = bits << width | u128::from(Some(part).filter(|part| part >> width == 0)?);
        }
        Some(EarlierMark(*bits.to_le_bytes().first_chunk()?))
    }

    pub fn get(self, own: Time) -> Mark {
        let mut bytes = [0; 16];
        bytes[..self.0.len()].copy_from_slice(&self.0);
        let mut bits = u128::from_le_bytes(bytes);
        let [before, nano, source, line, part] = WIDTHS.map(|width| {
            let part = bits as u64 & ((1 << width) - 1);
            bits >>= width;
            part
        });
        let time = Time::from_unix(own.unix().0 - before as i64, nano as u32);
        Mark { time, source: source as u32, line, part: part as u32 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mark_reads_back_or_is_refused() {
        let own = Time::from_unix(1 << 31, 5);
        let time = |before: i64| Time::from_unix((1 << 31) - before, 999_999_999);
        let widest = Mark { time: time((1 << 29) - 1), source: 1023, line: u32::MAX.into(), part: 7 };
        for mark in [widest, Mark::first_at(own), Mark { source: 1, part: 2, ..widest }] {
            assert_eq!(EarlierMark::new(mark, own).unwrap().get(own), mark);
        }
        let too_wide = [
            Mark { time: time(1 << 29), ..widest },
            Mark { time: time(-1), ..widest },
            Mark { source: 1024, ..widest },
            Mark { line: 1 << 32, ..widest },
            Mark { part: 8, ..widest },
        ];
        assert!(too_wide.iter().all(|&mark| EarlierMark::new(mark, own).is_none()));
    }
}
