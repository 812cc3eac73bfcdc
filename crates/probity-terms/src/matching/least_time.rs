//! `delete.not_before`, the one period that is stricter when it is longer.

use probity_model::policy::Stated;
use probity_model::{Period, Rule};

use super::deletion::fixed;
use super::judge::{Judge, stated_at, value_of};
use crate::write;

const KEY: &str = "delete.not_before";

impl Judge<'_> {
    /// `retention` is the policy's fixed one, once mended.
    pub fn compare_least_time(&mut self, both: [&Option<Stated<Period>>; 2], retention: Option<Period>) {
        let [preferred, offered] = both.map(value_of);
        // No policy can be read that asks to keep data for longer than it may.
        let holidays =
            self.files.policy.calendar.holidays().len().min(self.files.preferences.calendar.holidays().len());
        let passed = |least: Period| retention.filter(|&most| least.is_always_longer_than(most, holidays));
        let is_mended_retention = self.offered.delete.retention.as_ref().and_then(|it| fixed(&it.value)) != retention;
        let clash = offered.and_then(passed).filter(|_| is_mended_retention);
        let clash = clash.map(|most| format!("the data must be kept beyond the preferred retention of {most}"));
        let Some(problem) = self.shortfall(preferred, offered).or(clash) else { return };
        self.demand(KEY, stated_at(both), &problem, preferred.map(write::period));
        let Some(least) = preferred else { return };
        if self.asks(Rule::EarlyDeletion) {
            self.files.clocks.reversed().note_needs(None, least);
        }
        if let Some(most) = passed(least) {
            let [wanted, given] = self.both(|table| &table.delete.retention);
            if let Some(period) = wanted.as_ref().and_then(|it| fixed(&it.value)) {
                self.files.clocks.note_needs(None, period);
            }
            let problem = format!("the data goes after {most}, and the preferences want it kept for {least}");
            let clauses = [stated_at(both)[0], given.as_ref().map(|it| &it.clause)];
            self.demand("delete.retention", clauses, &problem, wanted.as_ref().map(|it| write::delay(&it.value)));
        }
    }

    fn shortfall(&self, preferred: Option<Period>, offered: Option<Period>) -> Option<String> {
        if !self.asks(Rule::EarlyDeletion) {
            return None;
        }
        let clocks = self.files.clocks.reversed();
        let lasts = |given, least| clocks.fits_in_one_calendar(least, given) && clocks.fits(least, given);
        match (preferred, offered) {
            (Some(least), Some(given)) => {
                (!lasts(given, least)).then(|| format!("{given} can end sooner than {least}"))
            }
            (Some(_), None) => Some("the policy lets the data be deleted at any time".to_owned()),
            // A record that replaces another takes over its least time, but only if it has none of its own.
            (None, Some(given)) => {
                let mut others = self.files.preferences.policies.iter().filter_map(|it| it.delete.not_before.as_ref());
                let other = others.find(|other| !lasts(given, other.value))?;
                Some(format!(
                    "a record that replaces one under {} would be kept for {given}, not {}",
                    other.clause, other.value
                ))
            }
            (None, None) => None,
        }
    }
}
