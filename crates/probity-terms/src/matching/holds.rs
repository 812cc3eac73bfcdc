//! The grace after a legal hold, which moves each deadline to delete.

use probity_model::policy::{Counting, Delay, Deletion, Stated};
use probity_model::{Period, Policy};

use super::deletion::fixed;
use super::files::Files;
use super::judge::{Judge, stated_at, value_of};
use super::requests;
use crate::write;

impl Judge<'_> {
    pub fn compare_grace_after_hold(&mut self, stated: [&Option<Stated<Period>>; 2]) {
        let [most, grace] = self.both(|table| table.delete.grace_after_hold());
        // Where the two are equal but counted in two calendars, the sticky policy drops the grace.
        if Deadlines::of(self.preferred).any() && !self.files.clocks.fits_in_one_calendar(grace, most) {
            let problem = format!("after a legal hold the policy allows {grace}, and the preferences {most}");
            self.demand("delete.after_hold", stated_at(stated), &problem, Some(write::period(most)));
        }
    }
}

/// The fixed periods that a legal hold moves.
#[derive(Clone, Copy)]
struct Deadlines {
    retention: Option<Period>,
    request: Option<Period>,
    others: [Option<Period>; 3],
}

impl Deadlines {
    fn of(table: &Policy) -> Deadlines {
        let Deletion {
            retention,
            after_unregister,
            after_inactivity,
            not_before: _,
            by: _,
            keep,
            notify_within: _,
            orders: _,
            after_hold: _,
        } = &table.delete;
        let period = |delay: &Option<Stated<Delay>>| fixed(&delay.as_ref()?.value);
        Deadlines {
            retention: period(retention),
            request: period(&table.requests.within),
            others: [period(after_unregister), value_of(after_inactivity), value_of(&keep.lasts)],
        }
    }

    fn all(self) -> impl Iterator<Item = Option<Period>> {
        [self.retention, self.request].into_iter().chain(self.others)
    }

    fn any(self) -> bool {
        self.all().any(|period| period.is_some())
    }
}

/// Whether a hold could catch an offered deadline, end before the preferred one, and so carry the
/// first past the second. Only equal deadlines, or no grace at all, rule that out.
pub fn grace_can_overshoot(files: &Files<'_>, preferred: &Policy, offered: &Policy) -> bool {
    let [wanted, given] = [preferred, offered].map(Deadlines::of);
    // Derived data has only the earliest retention of its sources, so one that nobody asked for can hide another.
    let can_hide_retention = wanted.retention.is_none()
        && given.retention.is_some()
        && files.preferences.policies.iter().any(|table| Deadlines::of(table).retention.is_some());
    offered.forbidden.is_none()
        && !offered.delete.grace_after_hold().is_zero()
        && (can_hide_retention || wanted.any() && !are_equal(files, preferred, offered))
}

fn are_equal(files: &Files<'_>, preferred: &Policy, offered: &Policy) -> bool {
    let ([wanted, given], requests) = ([preferred, offered].map(Deadlines::of), &preferred.requests);
    let grace = preferred.delete.grace_after_hold();
    let mut periods = wanted.all().chain([Some(grace), value_of(&requests.extension), value_of(&requests.pause)]);
    let skips_holidays = (wanted.request.is_some() && requests.calendar == Counting::Eu)
        || periods.any(|period| period.is_some_and(|period| period.business_days() > 0));
    files.clocks.is_one_zone()
        && (files.clocks.has_same_holidays() || !skips_holidays)
        && grace == offered.delete.grace_after_hold()
        && wanted.all().zip(given.all()).all(|(wanted, given)| wanted.is_none() || wanted == given)
        && (wanted.request.is_none() || requests::are_alike([requests, &offered.requests]))
}
