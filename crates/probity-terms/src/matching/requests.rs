//! The time allowed for erasure and access requests.

use probity_model::policy::{Counting, Delay, Requests, Stated};
use probity_model::{Period, Rule};

use super::judge::{Judge, stated_at, value_of};
use crate::write;

/// The parts of the time that one request gets. A part that it does not get is zero.
#[derive(Clone, Copy, Default)]
struct Allowance {
    within: Period,
    extension: Period,
    pause: Period,
}

/// What the policy and the preferences allow the same request.
type Case = (Allowance, Allowance);

impl Allowance {
    /// The periods that the audit counts in turn. Business days make no sum with other units.
    fn steps(self) -> Vec<Period> {
        let Allowance { within, extension, pause } = self;
        let steps = match (within.business_days() > 0) == (extension.business_days() > 0) {
            true => [within.plus(extension), Period::default(), pause],
            false => [within, extension, pause],
        };
        let later = steps[1..].iter().filter(|step| !step.is_zero());
        steps[..1].iter().chain(later).copied().collect()
    }

    /// The EU calendar leaves such a deadline where it is, paused or not.
    fn is_in_hours(self) -> bool {
        self.within.plus(self.extension).is_in_hours()
    }

    fn words(self) -> String {
        Vec::from_iter(self.steps().iter().map(Period::to_string)).join(" and then ")
    }
}

impl Judge<'_> {
    pub fn compare_requests(&mut self, both @ [preferred, offered]: [&Requests; 2]) {
        // Data that comes back after an erasure must go in the same time.
        if ![Rule::ErasureDeadline, Rule::AccessDeadline, Rule::DataReturned].into_iter().any(|rule| self.asks(rule)) {
            return;
        }
        let Requests { within, extension, pause, calendar } = offered;
        let Some(first) = self.compare_delay("requests.within", [preferred.within.as_ref(), within.as_ref()]) else {
            if pause.is_some() && preferred.within.as_ref().is_some_and(|it| matches!(it.value, Delay::Manual(_))) {
                let clauses = stated_at(both.map(|requests| &requests.pause));
                self.demand("requests.pause", clauses, "a condition in words has no deadline to move", None);
            }
            return;
        };
        let plain = |within| Allowance { within, ..Allowance::default() };
        // An `extend` or a `pause` that is in time under the policy is so under the preferences, if each case fits.
        let mut cases = vec![(plain(first.0), plain(first.1))];
        let extend = |allowance, extension| Allowance { extension, ..allowance };
        self.compare_move("requests.extension", "an extended", [&preferred.extension, extension], extend, &mut cases);
        let suspend = |allowance, pause| Allowance { pause, ..allowance };
        self.compare_move("requests.pause", "a paused", [&preferred.pause, pause], suspend, &mut cases);
        let problem = match calendar {
            Counting::Exact => None,
            Counting::Days => self.overrun_by_end_of_day(&cases),
            Counting::Eu => self.overrun_by_eu_calendar(&cases),
        };
        if let Some(problem) = problem {
            self.demand("requests.calendar", stated_at(both.map(|requests| &requests.within)), &problem, None);
        }
    }

    /// Compares a period that `apply` adds to each of `cases`, and adds the cases that it makes once mended.
    fn compare_move(
        &mut self,
        key: &str,
        moved: &str,
        both: [&Option<Stated<Period>>; 2],
        apply: fn(Allowance, Period) -> Allowance,
        cases: &mut Vec<Case>,
    ) {
        let [preferred, Some(offered)] = both.map(value_of) else { return };
        let clocks = &self.files.clocks;
        let with = |period| {
            let moved = |&(given, most): &Case| (apply(given, period), apply(most, preferred.unwrap_or_default()));
            Vec::from_iter(cases.iter().map(moved))
        };
        let late =
            |period| with(period).into_iter().find(|(given, most)| !clocks.fits_in_turn(&given.steps(), &most.steps()));
        let mut mended = Some(offered);
        if let Some((given, most)) = late(offered) {
            mended = preferred.filter(|&period| late(period).is_none());
            let problem =
                format!("{moved} request may take {}, and the preferences allow {}", given.words(), most.words());
            self.demand(key, stated_at(both), &problem, mended.map(write::period));
        }
        let more = mended.map(with).unwrap_or_default();
        cases.extend(more);
    }

    /// Whether the preferences allow the request at least so many `days` more.
    fn has_room(&self, (given, most): Case, days: i64) -> bool {
        self.files.clocks.fits_in_any_calendar(&[given.steps(), vec![Period::days(days)]].concat(), &most.steps())
    }

    fn overrun_by_end_of_day(&self, cases: &[Case]) -> Option<String> {
        for &(_, most) in cases.iter().filter(|&&case| !self.has_room(case, 1)) {
            match self.preferred.requests.calendar {
                Counting::Days => self.files.clocks.need_one_zone(),
                Counting::Eu if !most.is_in_hours() => self.files.clocks.need_one_zone(),
                _ => {
                    return Some(
                        "counting to the end of the day can move a deadline past the preferred one".to_owned(),
                    );
                }
            }
        }
        None
    }

    /// The EU calendar moves each offered period of days on to the end of a working day.
    fn overrun_by_eu_calendar(&self, cases: &[Case]) -> Option<String> {
        let clocks = &self.files.clocks;
        let days_off = clocks.offered.longest_break();
        let may_pass = |&&(given, most): &&Case| {
            let with_two_working_days = [Period::days(3 + 2 * days_off)];
            let fits = self.has_room((given, most), 2 + days_off)
                && clocks.fits_in_any_calendar(&with_two_working_days, &most.steps());
            !given.is_in_hours() && !fits
        };
        let tight = Vec::from_iter(cases.iter().filter(may_pass));
        if tight.is_empty() {
            return None;
        }
        if self.preferred.requests.calendar != Counting::Eu || tight.iter().any(|(_, most)| most.is_in_hours()) {
            return Some("the EU calendar can move a deadline past the preferred one".to_owned());
        }
        if let Some(day) = clocks.offered.holidays.difference(&clocks.preferred.holidays).next() {
            return Some(format!("the holiday {day}, which the preferences lack, can move a deadline past theirs"));
        }
        clocks.need_one_zone();
        None
    }
}

/// Whether two tables give every request the same deadline, given one calendar.
pub fn are_alike(both: [&Requests; 2]) -> bool {
    let [preferred, offered] = both.map(|Requests { within, extension, pause, calendar }| {
        (within.as_ref().map(|within| &within.value), value_of(extension), value_of(pause), calendar)
    });
    preferred == offered
}
