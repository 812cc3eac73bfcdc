//! Works out the year of each time in a log that does not write one, as syslog does not.

use std::sync::Mutex;

use jiff::civil::Date;
use jiff::fmt::strtime::BrokenDownTime;

/// A record may be this many days earlier than the one above it. One that seems earlier still is in the next year.
const MOST_DAYS_OUT_OF_ORDER: i16 = 31;
/// Days are counted as in a leap year, so that 29 February has a place.
const LEAP_YEAR: i16 = 2024;
const DAYS: i16 = 366;

const LONG_GAP: &str = "its time has no year, and was taken to be in the year after the record above it, over six \
    months later; if the log is out of order, sort it, or else give each year's lines as a source of their own";

/// A day of the year, from 1 to 366.
#[derive(Clone, Copy)]
pub(crate) struct Day(i16);

impl Day {
    pub fn of(parts: &BrokenDownTime) -> Option<Day> {
        let from_month = || Some(Date::new(LEAP_YEAR, parts.month()?, parts.day()?).ok()?.day_of_year());
        from_month().or(parts.day_of_year()).map(Day)
    }
}

/// Where a time lies from that of its own record.
#[derive(Clone, Copy)]
pub(crate) enum Relation {
    Near,
    NotAfter,
    NotBefore,
}

/// Follows one log, record by record.
pub(crate) struct Years {
    first: i16,
    /// The year and day of the latest record.
    latest: Mutex<Option<(i16, Day)>>,
}

impl Years {
    pub fn starting_in(first: i16) -> Years {
        Years { first, latest: Mutex::new(None) }
    }

    /// Moves on to a record of this day, and says so if its year is in doubt.
    pub fn advance(&self, day: Day) -> Option<&'static str> {
        let year = self.year_of(day, Relation::Near);
        let (last_year, last_day) = self.latest.lock().ok()?.replace((year, day))?;
        (year > last_year && day.0 + DAYS - last_day.0 > DAYS / 2).then_some(LONG_GAP)
    }

    pub fn year_of(&self, day: Day, relation: Relation) -> i16 {
        let Some((year, latest)) = self.latest.lock().ok().and_then(|latest| *latest) else { return self.first };
        let days_later = day.0 - latest.0;
        year.saturating_add(match relation {
            Relation::Near if days_later < -MOST_DAYS_OUT_OF_ORDER => 1,
            Relation::Near if days_later >= DAYS - MOST_DAYS_OUT_OF_ORDER => -1,
            Relation::NotAfter if days_later > 0 => -1,
            Relation::NotBefore if days_later < 0 => 1,
            _ => 0,
        })
    }
}
