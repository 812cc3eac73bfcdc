//! Times that are written as a mapping's `time_format` says.

use std::borrow::Cow;

use jiff::civil::date;
use jiff::fmt::strtime::BrokenDownTime;
use jiff::tz::TimeZone;

/// A pattern as for strftime.
#[derive(Debug)]
pub(crate) struct TimeFormat {
    /// As the mapping gives it.
    pub text: String,
    /// Each zone in it, after the part of the pattern that leads up to that. jiff reads only some spellings of one.
    zones: Vec<(String, Zone)>,
    /// What follows the last zone.
    ending: String,
    pub has_year: bool,
}

#[derive(Clone, Copy, Debug)]
enum Zone {
    /// `%z`: `Z`, `+01`, `+0100` or `+01:00`.
    Offset,
    /// `%Z`: `UTC` or `CEST`.
    Name,
}

/// What one text says. A zone that it does not give is empty.
pub(crate) struct Written<'t> {
    pub parts: BrokenDownTime,
    pub offset: &'t str,
    pub zone_name: &'t str,
}

impl TimeFormat {
    /// Refuses a pattern that could not give a date, or would give a wrong one.
    pub fn parse(text: &str) -> Result<TimeFormat, String> {
        let mut format =
            TimeFormat { text: text.to_owned(), zones: Vec::new(), ending: String::new(), has_year: false };
        let (mut rest, mut letters) = (text, String::new());
        while let Some(start) = rest.find('%') {
            let length = rest[start + 1..].find(|c: char| c.is_ascii_alphabetic() || c == '%');
            let (through, after) = rest.split_at(start + length.ok_or("a `%` needs a letter after it")? + 2);
            let (literal, directive) = through.split_at(start);
            let letter = directive.chars().last().unwrap_or('%');
            // `%H:%m` is an easy slip, and would take the minute for the month.
            if letters.contains(letter) && !"%nt".contains(letter) {
                return Err(format!("this has %{letter} twice; %m is the month, and %M the minute"));
            }
            letters.push(letter);
            format.ending.push_str(literal);
            match letter {
                'z' => format.zones.push((std::mem::take(&mut format.ending), Zone::Offset)),
                'Z' => format.zones.push((std::mem::take(&mut format.ending), Zone::Name)),
                _ => format.ending.push_str(as_in_c(directive)),
            }
            rest = after;
        }
        format.ending.push_str(rest);
        let has_any = |wanted: &str| letters.contains(|letter| wanted.contains(letter));
        if has_any("Il") && !has_any("pP") {
            return Err("a 12-hour clock needs %p, for AM or PM; %H is the hour from 0 to 23".to_owned());
        }
        if has_any("m") && has_any("FDbBh") {
            return Err("this has the month twice; %m is the month, and %M the minute".to_owned());
        }
        format.has_year = format.check_with_sample()?;
        Ok(format)
    }

    /// Writes a time and reads it back. True if that gave its year.
    fn check_with_sample(&self) -> Result<bool, String> {
        let pieces = self.zones.iter().map(|(before, _)| before).chain([&self.ending]);
        let pattern = Vec::from_iter(pieces.map(String::as_str)).join(" ");
        let sample = date(2026, 11, 23).at(17, 45, 56, 123_456_789);
        let read = sample
            .to_zoned_datetime(TimeZone::UTC)
            .and_then(|zoned| jiff::fmt::strtime::format(&pattern, &zoned))
            .and_then(|text| BrokenDownTime::parse(&pattern, text));
        let mut parts = read.map_err(|error| format!("not a time format: {error}"))?;
        if parts.timestamp().is_some() {
            return Ok(true);
        }
        let has_year = parts.year().or(parts.iso_week_year()).is_some();
        let has_day = parts.month().and(parts.day()).is_some() || parts.day_of_year().is_some();
        if !has_year && has_day {
            parts.set_year(Some(sample.year())).map_err(|error| error.to_string())?;
        }
        if parts.to_date().is_err() {
            return Err("this gives no date; it needs a month (%m or %b) and a day (%d)".to_owned());
        }
        parts
            .to_time()
            .map(|_| has_year)
            .map_err(|_| "this has minutes or seconds, but not the unit above them".to_owned())
    }

    /// None if `text` does not fit.
    pub fn read<'t>(&self, text: &'t str) -> Option<Written<'t>> {
        let (mut pattern, mut offset, mut zone_name) = (Cow::Borrowed(""), "", "");
        for (before, zone) in &self.zones {
            pattern.to_mut().push_str(before);
            let rest = text.get(BrokenDownTime::parse_prefix(&*pattern, text).ok()?.1..)?;
            let spelling = zone.at_start_of(rest)?;
            pattern.to_mut().push_str(spelling);
            match zone {
                Zone::Offset => offset = spelling,
                Zone::Name => zone_name = spelling,
            }
        }
        pattern += self.ending.as_str();
        Some(Written { parts: BrokenDownTime::parse(&*pattern, text).ok()?, offset, zone_name })
    }
}

impl Zone {
    fn at_start_of(self, text: &str) -> Option<&str> {
        let run = |text: &str, is_part: fn(char) -> bool| text.find(|c| !is_part(c)).unwrap_or(text.len());
        let length = match self {
            Zone::Name => run(text, |c| c.is_ascii_alphabetic()),
            Zone::Offset if text.starts_with(['Z', 'z']) => 1,
            Zone::Offset => 1 + run(text.strip_prefix(['+', '-'])?, |c| c.is_ascii_digit() || c == ':'),
        };
        Some(text[..length].trim_end_matches(':')).filter(|spelling| !spelling.is_empty())
    }
}

/// These depend on the locale, so jiff does not read them.
fn as_in_c(directive: &str) -> &str {
    match directive {
        "%c" => "%a %b %e %T %Y",
        "%x" => "%D",
        "%X" => "%T",
        "%r" => "%I:%M:%S %p",
        other => other,
    }
}
