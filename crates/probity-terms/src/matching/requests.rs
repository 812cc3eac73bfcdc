//! The time allowed for erasure and access requests.

use jiff::civil::{Date, Weekday};
use probity_model::policy::Requests;
use probity_model::{Calendar, Period, Rule};

use super::judge::Judge;
use super::lengths::follows_calendar;
use crate::write;

impl Judge<'_> {
    pub fn compare_requests(&mut self, both @ [preferred, offered]: [&Requests; 2]) {
        if !self.asks(Rule::ErasureDeadline) && !self.asks(Rule::AccessDeadline) {
            return;
        }
        let Requests { within, extension: offered_extension, pause: _, calendar } = offered;
        let within = [preferred.within.as_ref(), within.as_ref()];
        let Some((first, most_first)) = self.compare_delay("requests.within", within) else { return };
        let extension = |requests: &Requests| requests.extension.as_ref().map_or(Period::default(), |more| more.value);
        let (mut last, most_last) = (first.plus(extension(offered)), most_first.plus(extension(preferred)));
        if offered_extension.is_some() && !self.files.clocks.fits(last, most_last) {
            let clauses = both.map(|requests| Some(&requests.extension.as_ref()?.clause));
            let problem = format!("an extended request may take {last}, and the preferences allow {most_last}");
            let fitting = preferred.extension.as_ref().map(|more| more.value);
            let fitting = fitting.filter(|&more| self.files.clocks.fits(first.plus(more), most_last));
            self.demand("requests.extension", clauses, &problem, fitting.map(write::period));
            last = first.plus(fitting.unwrap_or_default());
        }
        if *calendar == probity_model::policy::Counting::Eu {
            self.compare_calendars([(first, most_first), (last, most_last)]);
        }
    }

    /// The EU calendar moves each offered period of days on to the end of a working day.
    fn compare_calendars(&mut self, periods: [(Period, Period); 2]) {
        let (clocks, [preferred, offered]) = (&self.files.clocks, [self.files.preferences, self.files.policy]);
        let days_off = longest_break(&offered.calendar);
        let may_pass = |&(period, most): &(Period, Period)| {
            let (moved, with_two_working_days) =
                (period.plus(Period::days(2 + days_off)), Period::days(3 + 2 * days_off));
            let fits = clocks.fits_in_any_zone(moved, most) && clocks.fits_in_any_zone(with_two_working_days, most);
            follows_calendar(period) && !fits
        };
        let tight = Vec::from_iter(periods.into_iter().filter(may_pass));
        if tight.is_empty() {
            return;
        }
        let moves_alike = self.preferred.requests.calendar.eq(&probity_model::policy::Counting::Eu)
            && tight.iter().all(|&(_, most)| follows_calendar(most));
        let is_shared = |day: &&Date| is_weekend(**day) || preferred.calendar.holidays().contains(day);
        let problem = match offered.calendar.holidays().iter().find(|day| !is_shared(day)) {
            _ if !moves_alike => "the EU calendar can move a deadline past the preferred one".to_owned(),
            Some(day) => format!("the holiday {day}, which the preferences lack, can move a deadline past theirs"),
            None => return clocks.need_one_zone(),
        };
        let clauses = self.both(|table| Some(&table.requests.within.as_ref()?.clause));
        self.demand("requests.calendar", clauses, &problem, None);
    }
}

/// Whether two tables give every request the same deadline, given one calendar.
pub fn are_alike(both: [&Requests; 2]) -> bool {
    let [preferred, offered] = both.map(|Requests { within, extension, pause: _, calendar }| {
        (within.as_ref().map(|within| &within.value), extension.as_ref().map(|more| more.value), calendar)
    });
    preferred == offered
}

fn is_weekend(day: Date) -> bool {
    matches!(day.weekday(), Weekday::Saturday | Weekday::Sunday)
}

/// At least as many days as the longest run with no working day.
fn longest_break(calendar: &Calendar) -> i64 {
    let is_off = |day: &Date| is_weekend(*day) || calendar.holidays().contains(day);
    let (mut longest, mut reached) = (0, Date::MIN);
    for &holiday in calendar.holidays() {
        if holiday > reached {
            let run =
                Vec::from_iter(std::iter::successors(Some(holiday), |day| day.tomorrow().ok()).take_while(is_off));
            reached = run.last().copied().unwrap_or(reached);
            longest = longest.max(run.len() as i64);
        }
    }
    // A weekend may come just before the first holiday of a run.
    longest + 2
}
