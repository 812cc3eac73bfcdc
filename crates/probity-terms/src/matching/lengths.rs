//! Whether one period ends no later than another, whatever instant both start from.

use std::cell::Cell;

use jiff::Timestamp;
use jiff::tz::TimeZone;
use probity_model::{Calendar, Period};

const SECOND: i128 = 1_000_000_000;
const DAY: i128 = 86_400 * SECOND;
/// The Gregorian calendar repeats after 400 years.
const CYCLE_MONTHS: i64 = 4800;
/// Enough changes of the clocks to run from 1970 into the rule that repeats for ever.
const TRANSITIONS: usize = 400;

/// Compares periods as if both files had one time zone, and notes when an answer rests on that.
/// Two zones are then one mismatch, not one for each period.
pub struct Clocks {
    is_one_zone: bool,
    offered_offset_range: i128,
    preferred_offset_range: i128,
    rests_on_zone: Cell<bool>,
}

impl Clocks {
    pub fn new(offered: &Calendar, preferred: &Calendar) -> Clocks {
        Clocks {
            is_one_zone: offered.zone_name() == preferred.zone_name(),
            offered_offset_range: offset_range(offered),
            preferred_offset_range: offset_range(preferred),
            rests_on_zone: Cell::new(false),
        }
    }

    pub fn is_one_zone(&self) -> bool {
        self.is_one_zone
    }

    pub fn need_one_zone(&self) {
        self.rests_on_zone.set(true);
    }

    pub fn zones_conflict(&self) -> bool {
        self.rests_on_zone.get() && !self.is_one_zone
    }

    /// Notes that both sides must count `period` to the same instant.
    pub fn need_same_end(&self, period: Period) {
        if follows_calendar(period) {
            self.need_one_zone();
        }
    }

    /// Notes whether `offered`, once mended, ends in time only if both files have one zone. `None` has no end.
    pub fn note_zone(&self, offered: Option<Period>, preferred: Period) {
        match offered {
            Some(offered) if self.fits_in_any_zone(offered, preferred) => {}
            Some(offered) if self.fits_in_one_zone(offered, preferred) => self.need_one_zone(),
            // The mend is the preferred period itself.
            _ => self.need_same_end(preferred),
        }
    }

    /// As [`Clocks::fits_in_one_zone`], for an answer that will be acted on.
    pub fn fits(&self, offered: Period, preferred: Period) -> bool {
        self.note_zone(Some(offered), preferred);
        self.fits_in_any_zone(offered, preferred) || self.fits_in_one_zone(offered, preferred)
    }

    /// `None` is a period with no end.
    pub fn fits_if_limited(&self, offered: Option<Period>, preferred: Option<Period>) -> bool {
        match (offered, preferred) {
            (_, None) => true,
            (Some(offered), Some(preferred)) => self.fits(offered, preferred),
            (None, Some(preferred)) => {
                self.need_same_end(preferred);
                false
            }
        }
    }

    pub fn fits_in_one_zone(&self, offered: Period, preferred: Period) -> bool {
        let ((months, days, nanos), (most_months, most_days, most_nanos)) = (offered.parts(), preferred.parts());
        let from_months = match most_months - months {
            spare @ 0.. => month_span(spare).0,
            short => -month_span(-short).1,
        };
        let (spare_days, spare_nanos) = (i128::from(from_months + most_days - days), most_nanos - nanos);
        (spare_days >= 0 && spare_nanos >= 0) || spare_days * DAY + spare_nanos >= self.preferred_offset_range
    }

    pub fn fits_in_any_zone(&self, offered: Period, preferred: Period) -> bool {
        let length = |period: Period, month_days: i64, offset_range: i128| {
            let (_, days, nanos) = period.parts();
            i128::from(month_days + days) * DAY + nanos + if follows_calendar(period) { offset_range } else { 0 }
        };
        length(offered, month_span(offered.parts().0).1, self.offered_offset_range)
            <= length(preferred, month_span(preferred.parts().0).0, -self.preferred_offset_range)
    }
}

/// Whether every multiple of `long` is a multiple of `short`, unit by unit.
pub fn divides(short: Period, long: Period) -> bool {
    let total = |(months, days, nanos): (i64, i64, i128)| i128::from(months + days) + nanos;
    let factor = total(long.parts()).checked_div(total(short.parts())).and_then(|factor| u64::try_from(factor).ok());
    factor.is_some_and(|factor| short.times(factor) == long)
}

pub fn follows_calendar(period: Period) -> bool {
    !matches!(period.parts(), (0, 0, _))
}

/// The fewest and the most days in so many months on end.
fn month_span(months: i64) -> (i64, i64) {
    // Years start in March here, so that the leap day comes last.
    let days_before = |month: i64| {
        let year = month / 12;
        year * 365 + year / 4 - year / 100 + year / 400 + (month % 12 * 153 + 2) / 5
    };
    let starts = 0..if months == 0 { 1 } else { CYCLE_MONTHS };
    let spans = starts.map(|start| days_before(start + months) - days_before(start));
    spans.fold((i64::MAX, 0), |(fewest, most), span| (fewest.min(span), most.max(span)))
}

/// How far apart any two settings of the zone's clocks since 1970 are, in nanoseconds.
fn offset_range(calendar: &Calendar) -> i128 {
    let Ok(zone) = TimeZone::get(calendar.zone_name()) else { return 2 * DAY };
    let first = zone.to_offset(Timestamp::UNIX_EPOCH).seconds();
    let later = zone.following(Timestamp::UNIX_EPOCH).take(TRANSITIONS).map(|change| change.offset().seconds());
    let (low, high) = later.fold((first, first), |(low, high), offset| (low.min(offset), high.max(offset)));
    i128::from(high - low) * SECOND
}
