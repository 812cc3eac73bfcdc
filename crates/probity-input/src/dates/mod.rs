//! Every spelling of a time that a log may use.

mod format;
mod formatted;
mod years;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, OnceLock};

use probity_model::text::shortened;
use probity_model::{Batch, Calendar, Field, Time, TimeReading};
use regex_lite::Regex;
use serde::{Deserialize, Serialize};

pub(crate) use self::format::TimeFormat;
use self::years::Relation;
pub(crate) use self::years::Years;
use crate::rfc3339::Rfc3339;

/// How to read `03/04/2026`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

const SECOND: i128 = 1_000_000_000;
/// The units that a clock may count in, in nanoseconds.
pub(crate) const UNITS: [(&str, i128); 7] = [
    ("d", 86_400 * SECOND),
    ("h", 3600 * SECOND),
    ("m", 60 * SECOND),
    ("s", SECOND),
    ("ms", 1_000_000),
    ("us", 1000),
    ("ns", 1),
];
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// A date, then perhaps a time of day, am or pm, a zone, and the year or the offset's name.
#[allow(clippy::unwrap_used, reason = "the pattern is fixed, and tested")]
static SPELLING: LazyLock<Regex> = LazyLock::new(|| {
    let clock = r"(\d{1,2})[:.](\d\d)(?:[:.](\d\d)([.,]\d{1,9})?)?\s*(?:([ap])\.?m\.?)?";
    Regex::new(&format!(
        r"(?i)^(.{{5,}}?)(?:(?:,?\s+(?:at\s+)?|[T:]){clock}\s*(?:([a-z]{{1,5}})?\s*([+-]\d\d(?::?\d\d)?)?)(?:\s+(\d{{4}})|\s+([a-z]{{3,5}}|\([a-z ]+\)))?)?$"
    ))
    .unwrap()
});

/// Reads the times of one log.
#[derive(Default)]
pub(crate) struct Dates {
    pub calendar: Calendar,
    pub order: Option<DateOrder>,
    /// What a bare number counts, in nanoseconds. With none, its size decides.
    pub unit: Option<i128>,
    pub format: Option<Arc<TimeFormat>>,
    /// Only with a format that has no year.
    pub years: Option<Years>,
    /// The project's own time for an inventory, which is not in the log's format.
    pub taken: Option<String>,
    /// Whether a small number may be a spreadsheet's count of days.
    pub is_table: bool,
    /// Set by the first date that needs `order` when there is none.
    pub lacks_order: AtomicBool,
    /// The order shown by the first such date that can be read only one way.
    pub evidence: OnceLock<DateOrder>,
}

impl Dates {
    pub fn parse(&self, text: &str) -> Result<Time, String> {
        self.read(text).map(|reading| reading.time)
    }

    pub fn read(&self, text: &str) -> Result<TimeReading, String> {
        let text = text.trim();
        if let Some(time) = Rfc3339::default().read(text.as_bytes()) {
            return Ok(time.into());
        }
        if let Some(time) = self.count(text.as_bytes()) {
            return Ok(time.into());
        }
        let (whole, fraction) = text.split_once(['.', ',']).unwrap_or((text, ""));
        let is_number =
            (1..=20).contains(&whole.len()) && whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit());
        let time = if is_number {
            self.number(whole, fraction)
        } else {
            self.calendar.read(text).or_else(|_| self.spelt(text))
        };
        time.map_err(|cause| format!("\"{}\" {cause}", shortened(text, 60)))
    }

    /// Rewrites the value of a `since` or `until` as RFC 3339. One that cannot be read is left for its event to doubt.
    pub fn respell(&self, field: Field, text: &mut String) -> Option<TimeReading> {
        let relation = if field == Field::Until { Relation::NotBefore } else { Relation::NotAfter };
        let reading = match self.formatted(text, relation) {
            Some(reading) if self.taken.as_ref() != Some(text) => reading,
            _ => self.read(text),
        };
        let reading = reading.ok().filter(|reading| !reading.is_placeholder)?;
        let is_count = text.bytes().all(|byte| byte.is_ascii_digit()) && (self.unit.is_some() || text.len() > 8);
        let is_whole_day = !is_count && !text.contains(':') && self.calendar.show(reading.time).ends_with(" 00:00:00");
        let time =
            if field == Field::Until && is_whole_day { self.calendar.end_of_day(reading.time) } else { reading.time };
        *text = time.to_string();
        Some(reading)
    }

    /// The commonest numbers, which need no arithmetic on 128 bits: Unix seconds and milliseconds of this era.
    #[inline]
    pub fn count(&self, text: &[u8]) -> Option<Time> {
        #[inline(always)]
        fn number<const N: usize>(digits: &[u8; N]) -> Option<u64> {
            let is_number = digits.iter().fold(true, |is_number, digit| is_number & digit.is_ascii_digit());
            is_number.then(|| digits.iter().fold(0, |number, digit| number * 10 + u64::from(digit & 0xf)))
        }
        let (seconds @ [b'1'..=b'9', ..], fraction) = text.split_first_chunk::<10>()? else { return None };
        let millis = match (fraction, self.unit) {
            ([], None | Some(SECOND)) => 0,
            (&[a, b, c], None | Some(1_000_000)) => number(&[a, b, c])?,
            _ => return None,
        };
        Some(Time::from_unix(number(seconds)? as i64, millis as u32 * 1_000_000))
    }

    fn number(&self, digits: &str, fraction: &str) -> Result<TimeReading, String> {
        let whole: i128 = digits.parse().unwrap_or_default();
        let billionths =
            fraction.bytes().chain([b'0'; 9]).take(9).fold(0, |sum, digit| sum * 10 + i128::from(digit - b'0'));
        let count = |unit: i128| whole * unit + billionths * unit / SECOND;
        let nanos = match (self.unit, digits.len()) {
            (Some(unit), _) => count(unit),
            (None, 8 | 14) if fraction.is_empty() => {
                let (date, clock) = digits.split_at(8);
                let local = if clock.is_empty() { date.to_owned() } else { format!("{date}T{clock}") };
                return self.calendar.read(&local).map_err(|_| NO_UNIT.to_owned());
            }
            (None, 5) if self.is_table => {
                // Spreadsheets count local days from 30 December 1899, to about a millisecond.
                let millis = (count(UNITS[0].1) - 25_569 * UNITS[0].1 + 500_000) / 1_000_000;
                let millis = if fraction.len() < 8 { (millis + 500) / 1000 * 1000 } else { millis };
                let local = Time::from_nanos(millis * 1_000_000).to_string();
                let ending = if fraction.is_empty() { "T00:00:00Z" } else { "Z" };
                return self.calendar.read(local.trim_end_matches(ending)).map_err(|_| NO_UNIT.to_owned());
            }
            (None, 9 | 10) => count(SECOND),
            // With a digit fewer these would be before 2001, and are likelier to be .NET ticks or a packed date.
            (None, 13) => count(1_000_000),
            (None, 16) => count(1000),
            (None, 19) => count(1),
            _ => return Err(NO_UNIT.to_owned()),
        };
        let time = Time::from_nanos(nanos);
        if time == Time::MAX {
            return Err("is past the year 9999".to_owned());
        }
        Ok(TimeReading { is_placeholder: nanos == 0 && self.unit.is_none(), ..time.into() })
    }

    fn spelt(&self, text: &str) -> Result<TimeReading, String> {
        let unknown = || UNKNOWN.to_owned();
        let text = text.get(..text.len().min(80)).filter(|short| short.len() == text.len()).ok_or_else(unknown)?;
        let text: String = text.chars().map(|c| if c.is_whitespace() { ' ' } else { c }).collect();
        let parts = SPELLING.captures(&text).ok_or_else(unknown)?;
        let part = |index| parts.get(index).map_or("", |found| found.as_str());
        // The name is passed over, so there must be an offset to say the same.
        if !part(10).is_empty() && part(8).is_empty() {
            return Err(unknown());
        }
        let [year, month, day] = self.date(&format!("{} {}", part(1), part(9)))?.ok_or_else(unknown)?;
        let hour = match (part(2).parse::<u32>().unwrap_or(0), part(6).to_ascii_lowercase().as_str()) {
            (hour, "") => hour,
            (hour @ 1..=12, half) => hour % 12 + if half == "p" { 12 } else { 0 },
            _ => return Err(unknown()),
        };
        let date = format!("{year:04}-{month:02}-{day:02}");
        if part(2).is_empty() {
            return self.calendar.read(&date).map_err(|_| unknown());
        }
        let local = format!("{date}T{hour:02}:{:0>2}:{:0>2}{}", part(3), part(4), part(5));
        self.in_zone(&local, part(7), part(8))
    }

    /// Reads a local time in ISO 8601 with its zone's name and offset, of which either or both may be empty.
    fn in_zone(&self, local: &str, name: &str, offset: &str) -> Result<TimeReading, String> {
        let read = |ending: &str| self.calendar.read(&format!("{local}{ending}")).map_err(|_| UNKNOWN.to_owned());
        match (name.to_ascii_uppercase().as_str(), offset) {
            ("Z" | "UTC" | "GMT" | "UT", "") => read("Z"),
            ("" | "UTC" | "GMT", offset) => read(offset),
            (name, "") => self.calendar.parse_abbreviated(local, name).map(TimeReading::from).ok_or_else(|| {
                format!("names the zone {name}, which {} does not use then; set `timezone`", self.calendar.zone_name())
            }),
            _ => Err(UNKNOWN.to_owned()),
        }
    }

    /// Year, month and day.
    fn date(&self, text: &str) -> Result<Option<[u32; 3]>, String> {
        let text = text.to_lowercase();
        let (mut month, mut numbers) = (None, Vec::new());
        for word in text.split([' ', ',', '/', '.', '-', '年', '月', '日']).filter(|word| !word.is_empty()) {
            let digits = ["st", "nd", "rd", "th"].iter().find_map(|ordinal| word.strip_suffix(ordinal)).unwrap_or(word);
            let is_weekday = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"].iter().any(|day| word.starts_with(day));
            match (digits.parse::<u32>(), MONTHS.iter().position(|name| word.len() >= 3 && name.starts_with(word))) {
                (Ok(number), _) => numbers.push((number, digits.len())),
                (_, Some(index)) if month.is_none() => month = Some(index as u32 + 1),
                _ if is_weekday => {}
                _ => return Ok(None),
            }
        }
        // The pivot of POSIX.
        let year = |(number, length): (u32, usize)| {
            number
                + if length == 4 {
                    0
                } else if number < 69 {
                    2000
                } else {
                    1900
                }
        };
        Ok(match (month, &numbers[..]) {
            (Some(month), &[(year, 4), (day, 1 | 2)]) | (None, &[(year, 4), (month, 1 | 2), (day, 1 | 2)]) => {
                Some([year, month, day])
            }
            (Some(month), &[(day, 1 | 2), last @ (_, 2 | 4)]) => Some([year(last), month, day]),
            // Here a first number over 12 may be the year, so it shows no order.
            (None, &[(_, 2), (_, 2), (_, 2)]) if self.order.is_none() && text.contains('-') => {
                self.lacks_order.store(true, Relaxed);
                return Err(
                    "could start or end with its year; if it ends with it, pass --date-order dmy or mdy".to_owned()
                );
            }
            (None, &[(first, 1 | 2), (second, 1 | 2), last @ (_, 2 | 4)]) => {
                match self.order_of(first, second, text.contains('.'))? {
                    DateOrder::DayFirst => Some([year(last), second, first]),
                    DateOrder::MonthFirst => Some([year(last), first, second]),
                }
            }
            _ => None,
        })
    }

    fn order_of(&self, first: u32, second: u32, has_dots: bool) -> Result<DateOrder, String> {
        let shown = match (first > 12, second > 12) {
            (true, false) => Some(DateOrder::DayFirst),
            (false, true) => Some(DateOrder::MonthFirst),
            _ => None,
        };
        match self.order {
            Some(order) if shown.is_none_or(|shown| shown == order) => Ok(order),
            Some(_) => {
                Err("has its day and month the other way round from the rest of the file, or from --date-order"
                    .to_owned())
            }
            // No country puts the month first between dots.
            None if first == second || has_dots && shown != Some(DateOrder::MonthFirst) => Ok(DateOrder::DayFirst),
            None => {
                self.lacks_order.store(true, Relaxed);
                if let Some(shown) = shown {
                    self.evidence.get_or_init(|| shown);
                }
                Err("could be day first or month first, and no date in the file shows which; pass --date-order dmy or mdy".to_owned())
            }
        }
    }
}

/// Notes on the event just added to `batch` how far its time can be trusted.
pub(crate) fn qualify(batch: &mut Batch, reading: TimeReading) {
    if reading.is_placeholder {
        batch.doubt("its time is what a system writes when it has none; log the true time");
    } else if let Some(assumption) = reading.assumption {
        batch.assume(assumption);
    }
}

const UNKNOWN: &str = "is not a time like 2026-03-01T10:00:00Z";
const NO_UNIT: &str = "is a number, but not a Unix time of this era; give its unit as `time_unit` in a mapping";

#[cfg(test)]
mod tests {
    use super::*;

    fn paris(order: Option<DateOrder>) -> Dates {
        Dates { calendar: Calendar::in_zone("Europe/Paris").unwrap(), order, is_table: true, ..Dates::default() }
    }

    #[test]
    fn every_spelling_of_one_instant_reads_as_it() {
        #[rustfmt::skip]
        let spellings = [
            "2026-03-04T13:30:00Z", "2026-03-04 14:30", "2026-03-04 13:30:00.000 UTC", "2026-03-04 14:30:00 CET", "2026-03-04 14:30:00 +01",
            "2026/3/4 14:30", "04/03/2026 14:30:00", "4.3.2026 14.30", "4.3.26 14:30", "4 Mar 2026 14:30", "04-MAR-26 2:30 PM",
            "March 4th, 2026 at 2:30\u{202f}p.m.", "Wed, 04 Mar 2026 13:30:00 GMT", "04/Mar/2026:08:30:00 -0500", "2026年3月4日 14:30",
            "1772631000", "1772631000.0", "1772631000000", "1772631000000000", "1772631000000000000", "20260304143000", "46085.6041666667", "46085,60417",
            "Wed Mar  4 14:30:00 2026", "Wed Mar 4 13:30:00 UTC 2026", "Wed Mar 04 13:30:00 +0000 2026", "2026-03-04 08:30:00 -0500 EST",
            "Wed Mar 04 2026 14:30:00 GMT+0100 (Central European Standard Time)",
        ];
        for text in spellings {
            assert_eq!(
                paris(Some(DateOrder::DayFirst)).parse(text).map(|time| time.to_string()).as_deref(),
                Ok("2026-03-04T13:30:00Z"),
                "{text}"
            );
        }
        assert_eq!(paris(None).parse("20260304").unwrap().to_string(), "2026-03-03T23:00:00Z");
    }

    #[test]
    fn what_is_unclear_is_refused() {
        for text in [
            "03/04/2026",
            "16",
            "2026",
            "202603041430",
            "31/02/2026",
            "2026-03-04 14:30 EST",
            "4 Foo 2026",
            "4 Mar 2026 13:00 PM",
            "########",
            "",
            "-5",
            "26-03-04",
            "260304143000",
            "639082278000000000",
            "2026-03-04 14:30 (Eastern Time)",
            "2026-03-04 14:30 2027",
        ] {
            assert!(paris(None).parse(text).is_err(), "{text}");
        }
        assert!(paris(Some(DateOrder::MonthFirst)).parse("13/04/2026").is_err());
    }

    #[test]
    fn an_abbreviation_tells_the_two_halves_of_a_repeated_hour_apart() {
        let read = |zone: &str| paris(None).parse(&format!("2026-10-25 02:30:00 {zone}")).unwrap().to_string();
        assert_eq!([read("CEST"), read("CET")], ["2026-10-25T00:30:00Z", "2026-10-25T01:30:00Z"]);
    }

    #[test]
    fn the_quick_reader_agrees_with_the_general_one() {
        let (mut rng, mut read) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..20_000 {
            let [year, month, day, hour, minute, second] =
                [1890..3010, 0..14, 0..33, 0..25, 0..61, 0..62].map(|range| rng.u32(range));
            let ending = rng
                .choice(["Z", ".5Z", ".123456789Z", ".1234567891Z", "+05:30", ".01-23:59", "+24:00", ".Z", ""])
                .unwrap();
            let text = format!("{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}{ending}");
            if let Some(time) = Rfc3339::default().read(text.as_bytes()) {
                assert_eq!(Calendar::default().parse(&text), Ok(time), "{text}");
                read += 1;
            }
        }
        assert!(read > 5000);
    }
}
