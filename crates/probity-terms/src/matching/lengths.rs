//! Whether one period ends no later than another, whatever instant both start from.

use std::cell::Cell;
use std::rc::Rc;

use probity_model::{Calendar, Period};

use super::reckoning::{DAY, Reckoning, month_span, with_fewest_days};

/// Compares periods as if both files had one calendar, and notes when an answer rests on that.
/// Two zones, or two lists of holidays, are then one mismatch, not one for each period.
#[derive(Clone)]
pub struct Clocks {
    pub offered: Rc<Reckoning>,
    pub preferred: Rc<Reckoning>,
    conflicts: Rc<Cell<Settings>>,
}

/// Some of the settings that make up a calendar.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Settings {
    pub zone: bool,
    pub holidays: bool,
}

impl Clocks {
    /// The policy is taken to have the `adopted` settings of the preferences.
    pub fn new(offered: &Calendar, preferred: &Calendar, adopted: Settings) -> Clocks {
        let source = |is_adopted| if is_adopted { preferred } else { offered };
        Clocks {
            offered: Rc::new(Reckoning::new(source(adopted.zone), source(adopted.holidays))),
            preferred: Rc::new(Reckoning::new(preferred, preferred)),
            conflicts: Rc::default(),
        }
    }

    /// For a least time, where it is the preferred period that must end no later.
    pub fn reversed(&self) -> Clocks {
        Clocks { offered: self.preferred.clone(), preferred: self.offered.clone(), conflicts: self.conflicts.clone() }
    }

    pub fn is_one_zone(&self) -> bool {
        self.offered.zone_name == self.preferred.zone_name
    }

    pub fn has_same_holidays(&self) -> bool {
        self.offered.holidays == self.preferred.holidays
    }

    /// The settings that differ, though some answer took them to be the same.
    pub fn conflicts(&self) -> Settings {
        self.conflicts.get()
    }

    pub fn need_one_zone(&self) {
        self.conflicts.set(Settings { zone: !self.is_one_zone(), ..self.conflicts() });
    }

    fn need_same_holidays(&self) {
        self.conflicts.set(Settings { holidays: !self.has_same_holidays(), ..self.conflicts() });
    }

    /// Notes that both sides must count `period` to the same instant.
    pub fn need_same_end(&self, period: Period) {
        if !period.is_in_hours() {
            self.need_one_zone();
        }
        if period.business_days() > 0 {
            self.need_same_holidays();
        }
    }

    /// Notes what it takes for `offered`, once mended, to end in time. `None` has no end.
    pub fn note_needs(&self, offered: Option<Period>, preferred: Period) {
        // The mend is the preferred period itself.
        let offered = offered.filter(|&offered| self.fits_in_one_calendar(offered, preferred)).unwrap_or(preferred);
        if self.fits_in_any_calendar(&[offered], &[preferred]) {
            return;
        }
        self.need_one_zone();
        let (count, most) = (offered.business_days(), preferred.business_days());
        if count > 0
            && most > 0
            && !self.offered.holidays.is_subset(&self.preferred.holidays)
            && count + self.offered.most_holidays_in(count) > most
        {
            self.need_same_holidays();
        }
    }

    /// As [`Clocks::fits_in_one_calendar`], for an answer that will be acted on.
    pub fn fits(&self, offered: Period, preferred: Period) -> bool {
        self.fits_if_limited(Some(offered), Some(preferred))
    }

    /// `None` is a period with no end.
    pub fn fits_if_limited(&self, offered: Option<Period>, preferred: Option<Period>) -> bool {
        let Some(preferred) = preferred else { return true };
        self.note_needs(offered, preferred);
        offered.is_some_and(|offered| self.fits_in_one_calendar(offered, preferred))
    }

    /// For periods that are counted in turn, each from the end of the last.
    ///
    /// An earlier start can have a later end: one business day from Saturday night ends after one from Sunday
    /// morning. So they must agree until the last, or have room whatever the dates.
    pub fn fits_in_turn(&self, offered: &[Period], preferred: &[Period]) -> bool {
        if self.fits_in_any_calendar(offered, preferred) {
            return true;
        }
        let Some(((&last, before), (&most, same))) = offered.split_last().zip(preferred.split_last()) else {
            return false;
        };
        if before != same || !self.fits_in_one_calendar(last, most) {
            return false;
        }
        for &period in before {
            self.need_same_end(period);
        }
        self.fits(last, most)
    }

    pub fn fits_in_one_calendar(&self, offered: Period, preferred: Period) -> bool {
        if offered.business_days() > 0 && preferred.business_days() > 0 {
            return offered.business_days() <= preferred.business_days();
        }
        let (months, days, nanos) = self.offered.with_most_days(offered).parts();
        let (most_months, most_days, most_nanos) = with_fewest_days(preferred).parts();
        let from_months = match most_months - months {
            spare @ 0.. => month_span(spare).0,
            short => -month_span(-short).1,
        };
        let (spare_days, spare_nanos) = (i128::from(from_months + most_days - days), most_nanos - nanos);
        (spare_days >= 0 && spare_nanos >= 0) || spare_days * DAY + spare_nanos >= self.preferred.offset_range
    }

    /// Whether the periods, counted in turn, fit even if each file counts in its own calendar.
    pub fn fits_in_any_calendar(&self, offered: &[Period], preferred: &[Period]) -> bool {
        let longest: i128 = offered.iter().map(|&period| self.offered.longest(period)).sum();
        longest <= preferred.iter().map(|&period| self.preferred.shortest(period)).sum()
    }
}

/// Whether every multiple of `long` is a multiple of `short`, unit by unit. Neither has business days.
pub fn divides(short: Period, long: Period) -> bool {
    let total = |(months, days, nanos): (i64, i64, i128)| i128::from(months + days) + nanos;
    let factor = total(long.parts()).checked_div(total(short.parts())).and_then(|factor| u64::try_from(factor).ok());
    factor.is_some_and(|factor| short.times(factor) == long)
}
