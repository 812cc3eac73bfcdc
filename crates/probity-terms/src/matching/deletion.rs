//! When data must go, what may stay, and who must be told.

use probity_model::policy::{Allowed, Delay, Deletion, Keep, Orders, Stated};
use probity_model::text::quoted;
use probity_model::{Period, Rule};

use super::judge::{Judge, stated_at, value_of};
use super::lists::{self, clauses_of, widening};
use crate::mismatch::Change;
use crate::write;
use crate::write::syntax::{string, strings};

impl Judge<'_> {
    pub fn compare_deletion(&mut self, both @ [preferred, offered]: [&Deletion; 2]) {
        let Deletion {
            retention,
            after_unregister,
            after_inactivity,
            not_before,
            by,
            keep,
            notify_within,
            orders,
            after_hold,
        } = preferred;
        let mut mended_retention = offered.retention.as_ref().and_then(|it| fixed(&it.value));
        if self.asks(Rule::Retention) {
            let periods = self.compare_delay("delete.retention", [retention.as_ref(), offered.retention.as_ref()]);
            if retention.is_some() {
                mended_retention = periods.map(|(period, _)| period);
            }
        }
        // It also bars the data from coming back.
        if self.asks(Rule::UnregisterDeadline) || self.asks(Rule::DataReturned) {
            self.compare_delay(
                "delete.after_unregister",
                [after_unregister.as_ref(), offered.after_unregister.as_ref()],
            );
        }
        if self.asks(Rule::Inactivity) {
            self.compare_limit("delete.after_inactivity", [after_inactivity, &offered.after_inactivity]);
        }
        self.compare_least_time([not_before, &offered.not_before], mended_retention);
        self.compare_list("delete.by", Rule::DeleteActor, [by, &offered.by]);
        self.compare_keep([keep, &offered.keep]);
        // A datum's recipients may come from a collection under any table.
        let has_recipients = self.files.policy.policies.iter().any(|table| table.forward.forbidden.is_none());
        if has_recipients && self.asks(Rule::DeleteOrder) {
            if both.map(Deletion::orders) == [Orders::Always, Orders::Erasure] {
                let problem = "recipients are told to delete only on an erasure request";
                self.demand("delete.orders", stated_at([orders, &offered.orders]), problem, Some(string("always")));
            }
            let problem = "the preferences want recipients told before the data goes";
            self.compare_grace("delete.notify_within", [notify_within, &offered.notify_within], problem);
        }
        self.compare_grace_after_hold([after_hold, &offered.after_hold]);
    }

    /// If the preferences fix a period, returns the offered one, once mended, and theirs.
    pub fn compare_delay(&mut self, key: &str, both: [Option<&Stated<Delay>>; 2]) -> Option<(Period, Period)> {
        let [preferred, offered] = both.map(|stated| stated.map(|stated| &stated.value));
        let (preferred, clocks) = (preferred?, &self.files.clocks);
        let problem = match (preferred, offered) {
            (Delay::Manual(_), Some(offered)) if offered == preferred => return None,
            (&Delay::Fixed(most), Some(&Delay::Fixed(period))) if clocks.fits(period, most) => {
                return Some((period, most));
            }
            (Delay::Fixed(most), Some(Delay::Fixed(period))) => format!("{period} can end later than {most}"),
            (_, None) => "the policy sets no deadline".to_owned(),
            _ => "a condition in words matches only the same words".to_owned(),
        };
        self.demand(key, both.map(|stated| Some(&stated?.clause)), &problem, Some(write::delay(preferred)));
        let &Delay::Fixed(most) = preferred else { return None };
        clocks.note_needs(None, most);
        Some((most, most))
    }

    /// For a period that has no end if it is left out.
    pub fn compare_limit(&mut self, key: &str, both: [&Option<Stated<Period>>; 2]) {
        let [Some(most), period] = both.map(value_of) else { return };
        let problem = match period {
            _ if self.files.clocks.fits_if_limited(period, Some(most)) => return,
            Some(period) => format!("{period} can end later than {most}"),
            None => "the policy sets no time limit".to_owned(),
        };
        self.demand(key, stated_at(both), &problem, Some(write::period(most)));
    }

    /// For a period that allows nothing if it is left out. `unwanted` is the problem if only the policy has one.
    pub fn compare_grace(&mut self, key: &str, both: [&Option<Stated<Period>>; 2], unwanted: &str) {
        match both {
            [_, None] => {}
            [None, Some(_)] => self.demand(key, stated_at(both), unwanted, None),
            [Some(_), Some(_)] => self.compare_limit(key, both),
        }
    }

    /// Keeping less is not stricter. The erasure is then met later, and until it is, the data may be
    /// used freely and its recipients need not be told.
    fn compare_keep(&mut self, [Keep { places, purposes, lasts }, offered]: [&Keep; 2]) {
        let lasts = [lasts, &offered.lasts];
        let places = [places.as_ref(), offered.places.as_ref()];
        let purposes = [purposes.as_ref(), offered.purposes.as_ref()];
        let nothing = Allowed::new([], self.offered.clause.clone());
        let [preferred, offered] = places.map(|list| list.or(Some(&nothing)));
        let problem = widening([preferred, offered]).or_else(|| {
            let spared = Some(lists::excess(preferred, offered)).filter(|spared| !spared.is_empty())?;
            Some(format!(
                "the preferences count data left only in {} as erased, and limit its use from then on; the policy \
                 does not",
                quoted(spared)
            ))
        });
        if let Some(problem) = problem {
            let value = places[0].map(|list| strings(list.names()));
            let mut mend = vec![self.edit(&["delete", "keep", "places"], value.map_or(Change::Remove, Change::Set))];
            // `for` may not stand without `places`.
            if places[0].is_none() && lasts[1].is_some() {
                mend.push(self.edit(&["delete", "keep", "for"], Change::Remove));
            }
            self.report("delete.keep.places", clauses_of(places), &problem, mend);
        }
        let is_anything_kept = places[0].is_some_and(|list| !list.is_empty());
        let both @ [preferred, offered] = purposes.map(|list| list.or(Some(&nothing)));
        if let Some(problem) = widening(both).filter(|_| is_anything_kept && self.asks(Rule::AfterErasure)) {
            let value = Some(strings(lists::common(offered, preferred)));
            self.demand("delete.keep.purposes", clauses_of(purposes), &problem, value);
        }
        if is_anything_kept && self.asks(Rule::KeepDeadline) {
            self.compare_limit("delete.keep.for", lasts);
        }
    }
}

pub fn fixed(delay: &Delay) -> Option<Period> {
    match *delay {
        Delay::Fixed(period) => Some(period),
        Delay::Manual(_) => None,
    }
}
