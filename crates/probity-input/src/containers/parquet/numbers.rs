//! Spells a column of 64-bit numbers as [`values::value`] does, and much more quickly if they are times or keys.

use std::fmt::Write;

use parquet::basic::{LogicalType, TimeUnit};
use parquet::record::Field;
use parquet::schema::types::{ColumnDescPtr, Type};

use super::values;

pub(super) struct NumberSpeller<'a> {
    about: &'a ColumnDescPtr,
    own_type: &'a Type,
    kind: Numbers,
    /// The first count of the last day that was spelt, and how it was.
    day: (i64, String),
}

#[derive(Clone, Copy)]
enum Numbers {
    Instants { per_second: i64 },
    Whole,
    Other,
}

impl<'a> NumberSpeller<'a> {
    const DATE: usize = "2026-01-01T".len();
    const DATE_AND_TIME: usize = "2026-01-01T00:00:00".len();
    pub const USUAL_LENGTH: usize = "2026-01-01T00:00:00.000Z".len();
    /// The year 9000.
    const LAST_SECOND: i64 = 221_845_392_000;

    pub fn new(about: &'a ColumnDescPtr, own_type: &'a Type) -> NumberSpeller<'a> {
        let kind = match (Field::convert_int64(about, 0), about.logical_type_ref()) {
            (Field::TimestampMillis(_), _) => Numbers::Instants { per_second: 1000 },
            (Field::TimestampMicros(_), _) => Numbers::Instants { per_second: 1_000_000 },
            (Field::Long(_), Some(LogicalType::Timestamp(stamp))) if stamp.unit == TimeUnit::NANOS => {
                Numbers::Instants { per_second: 1_000_000_000 }
            }
            (Field::Long(_), _) => Numbers::Whole,
            _ => Numbers::Other,
        };
        NumberSpeller { about, own_type, kind, day: (i64::MAX, String::new()) }
    }

    fn slowly(&self, number: i64) -> String {
        values::cell(values::value(&Field::convert_int64(self.about, number), self.own_type))
    }

    #[inline(always)]
    pub fn spell(&mut self, number: i64, text: &mut String) -> Option<()> {
        // Dividing by a constant is several times as quick.
        match self.kind {
            Numbers::Instants { per_second: 1000 } => self.spell_instant::<1000>(number, text),
            Numbers::Instants { per_second: 1_000_000 } => self.spell_instant::<1_000_000>(number, text),
            Numbers::Instants { .. } => self.spell_instant::<1_000_000_000>(number, text),
            Numbers::Whole => write!(text, "{number}").ok(),
            Numbers::Other => text.write_str(&self.slowly(number)).ok(),
        }
    }

    #[inline(always)]
    fn spell_instant<const PER_SECOND: i64>(&mut self, count: i64, text: &mut String) -> Option<()> {
        let per_day = 86_400 * PER_SECOND;
        if count < 0 || count / PER_SECOND >= Self::LAST_SECOND {
            return text.write_str(&self.slowly(count)).ok();
        }
        if !(0..per_day).contains(&(count - self.day.0)) {
            self.day = (count - count % per_day, self.slowly(count - count % per_day));
        }
        let (second, fraction) = (((count - self.day.0) / PER_SECOND) as u32, (count - self.day.0) % PER_SECOND);
        let pair = |number: u32| PAIRS.get(3 * number as usize..3 * number as usize + 3);
        text.push_str(self.day.1.get(..Self::DATE)?);
        text.push_str(pair(second / 3600)?.get(1..3)?);
        text.push_str(pair(second / 60 % 60)?);
        text.push_str(pair(second % 60)?);
        if fraction > 0 {
            write!(text, ".{fraction:0digits$}", digits = PER_SECOND.ilog10() as usize).ok()?;
            text.truncate(text.trim_end_matches('0').len());
        }
        if self.day.1.len() > Self::DATE_AND_TIME {
            text.push('Z');
        }
        Some(())
    }
}

/// Each minute or second, after its colon.
const PAIRS: &str = ":00:01:02:03:04:05:06:07:08:09:10:11:12:13:14:15:16:17:18:19:20:21:22:23:24:25:26:27:28:29\
    :30:31:32:33:34:35:36:37:38:39:40:41:42:43:44:45:46:47:48:49:50:51:52:53:54:55:56:57:58:59";
