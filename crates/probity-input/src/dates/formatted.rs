//! Reads a log's times by its mapping's `time_format`.

use probity_model::text::shortened;
use probity_model::{Time, TimeReading};

use super::Dates;
use super::format::Written;
use super::years::{Day, Relation};

impl Dates {
    /// An event's own time, which must fit the format if there is one.
    pub fn read_time(&self, text: &str) -> Result<TimeReading, String> {
        match &self.format {
            Some(format) if self.taken.as_deref() != Some(text) => {
                let reading = self.formatted(text, Relation::Near);
                let reading =
                    reading.unwrap_or_else(|| Err(format!("does not fit the time_format \"{}\"", format.text)));
                reading.map_err(|cause| format!("\"{}\" {cause}", shortened(text.trim(), 60)))
            }
            _ => self.read(text),
        }
    }

    /// The day of a time that fits a format with no year.
    pub fn day_of(&self, text: &str) -> Option<Day> {
        Day::of(&self.format.as_ref()?.read(text.trim())?.parts)
    }

    /// None if there is no format, or the text does not fit it.
    pub(super) fn formatted(&self, text: &str, relation: Relation) -> Option<Result<TimeReading, String>> {
        let mut written = self.format.as_ref()?.read(text.trim())?;
        let Some(years) = &self.years else { return Some(self.reading_of(&written)) };
        let year = years.year_of(Day::of(&written.parts)?, relation);
        if written.parts.set_year(Some(year)).and_then(|()| written.parts.to_date()).is_err() {
            return Some(Err(format!("is not a day of {year}; check `year` in the mapping")));
        }
        Some(self.reading_of(&written))
    }

    fn reading_of(&self, Written { parts, offset, zone_name }: &Written<'_>) -> Result<TimeReading, String> {
        if let Some(instant) = parts.timestamp() {
            return self.read(&Time::from_nanos(instant.as_nanosecond()).to_string());
        }
        let no_such_time = || "is not a date and time that exists".to_owned();
        let local = parts.to_datetime().map_err(|_| no_such_time())?;
        match parts.iana_time_zone() {
            Some(zone) if offset.is_empty() => {
                self.calendar.read(&format!("{local}[{zone}]")).map_err(|_| no_such_time())
            }
            // `%Q` reads an offset as well as a name.
            _ if let Some(offset) = parts.offset() => self.in_zone(&local.to_string(), "", &offset.to_string()),
            _ if !offset.is_empty() => self.in_zone(&local.to_string(), "", offset),
            _ if parts.hour().is_none() && zone_name.is_empty() => self.in_zone(&local.date().to_string(), "", ""),
            _ => self.in_zone(&local.to_string(), zone_name, ""),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use probity_model::Calendar;

    use super::*;
    use crate::dates::{TimeFormat, Years};

    fn paris(format: &str) -> Dates {
        let format = Some(Arc::new(TimeFormat::parse(format).unwrap()));
        Dates { calendar: Calendar::in_zone("Europe/Paris").unwrap(), format, ..Dates::default() }
    }

    #[test]
    fn each_format_reads_its_spelling_of_one_instant() {
        for (format, text) in [
            ("%d/%b/%Y:%H:%M:%S %z", "04/Mar/2026:08:30:00 -0500"),
            ("%d/%b/%Y:%H:%M:%S %z", "04/MAR/2026:19:00:00 +05:30"),
            ("%FT%T%.f%:z", "2026-03-04T13:30:00.000Z"),
            ("%F %T%z: %a", "2026-03-04 14:30:00+01: Wed"),
            ("%F %T,%f", "2026-03-04 14:30:00,000"),
            ("%y%m%d %H%M%S", "260304 143000"),
            ("%Y%m%d%H%M", "202603041430"),
            ("%Y-%d-%m %R", "2026-04-03 14:30"),
            ("%m/%d/%Y %r", "3/4/2026 2:30:00 pm"),
            ("%a %b %e %T %Z %Y", "Wed Mar  4 14:30:00 CET 2026"),
            ("%F %T %Z", "2026-03-04 13:30:00 UTC"),
            ("%F %T %z %Z", "2026-03-04 08:30:00 -0500 EST"),
            ("%F %R %Q", "2026-03-04 08:30 America/New_York"),
            ("%F %R %Q", "2026-03-04 08:30 -0500"),
            ("%c", "Wed Mar  4 14:30:00 2026"),
            ("%Y年%m月%d日 %H时%M分", "2026年3月4日 14时30分"),
            ("%Y.%j %R", "2026.063 14:30"),
            ("@%s", "@1772631000"),
        ] {
            let time = paris(format).read_time(text).map(|reading| reading.time.to_string());
            assert_eq!(time.as_deref(), Ok("2026-03-04T13:30:00Z"), "{format}");
        }
    }

    #[test]
    fn a_time_that_does_not_fit_is_never_read_another_way() {
        for (format, text) in [
            ("%d/%m/%Y", "03/13/2026"),
            ("%d/%m/%Y", "30/02/2026"),
            ("%d/%m/%Y", "04/03/2026 14:30"),
            ("%Y-%d-%m", "2026-01-13"),
            ("%a %F", "Mon 2026-03-04"),
            ("%F %T %z", "2026-03-04 14:30:00"),
            ("%F %T %z", "2026-03-04 14:30:00 +"),
            ("%F %T %Z", "2026-03-04 14:30:00 EST"),
        ] {
            assert!(paris(format).read_time(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_format_that_would_misread_is_refused() {
        for format in
            ["%Y-%m-%d %H:%m", "%F %H:%m", "%Y-%M-%d", "%F %I:%M", "%T", "%F %M", "%F %", "%F %E", "%é", "yyyy-MM-dd"]
        {
            assert!(TimeFormat::parse(format).is_err(), "{format}");
        }
    }

    #[test]
    fn the_year_turns_once_at_new_year_however_the_lines_are_mixed() {
        let dates = Dates { years: Some(Years::starting_in(2027)), ..paris("%b %e %R %z") };
        let days = ["Dec 30", "Jan 1", "Dec 31", "Jan 2", "Dec 31", "Feb 29", "Feb 3", "Nov 1", "Feb 29"];
        let read = days.map(|day| {
            let text = format!("{day} 12:00 Z");
            assert_eq!(dates.years.as_ref().unwrap().advance(dates.day_of(&text).unwrap()), None);
            dates.read_time(&text).map(|reading| reading.time.to_string()[..4].to_owned())
        });
        assert_eq!(
            Vec::from_iter(read.iter().flatten()),
            ["2027", "2028", "2027", "2028", "2027", "2028", "2028", "2028"]
        );
        assert!(read[8].as_ref().unwrap_err().contains("is not a day of 2029"));
    }
}
