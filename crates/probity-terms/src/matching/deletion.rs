//! When data must go, what may stay, and who must be told.

use probity_model::policy::{Allowed, Delay, Deletion, Keep, Orders, Stated};
use probity_model::text::quoted;
use probity_model::{Period, Policy, Rule};

use super::files::Files;
use super::judge::{Clauses, Judge};
use super::lists::{self, clauses_of, widening};
use super::requests;
use crate::write;
use crate::write::syntax::{string, strings};

impl Judge<'_> {
    pub fn compare_deletion(&mut self, both @ [preferred, offered]: [&Deletion; 2]) {
        let Deletion {
            retention,
            after_unregister,
            keep,
            notify_within,
            orders,
            after_hold,
            after_inactivity: _,
            not_before: _,
            by: _,
        } = preferred;
        if self.asks(Rule::Retention) {
            self.compare_delay("delete.retention", [retention.as_ref(), offered.retention.as_ref()]);
        }
        if self.asks(Rule::UnregisterDeadline) {
            self.compare_delay(
                "delete.after_unregister",
                [after_unregister.as_ref(), offered.after_unregister.as_ref()],
            );
        }
        self.compare_keep([keep, &offered.keep]);
        // A datum's recipients may come from a collection under any table.
        let has_recipients = self.files.policy.policies.iter().any(|table| table.forward.forbidden.is_none());
        if has_recipients && self.asks(Rule::DeleteOrder) {
            if both.map(Deletion::orders) == [Orders::Always, Orders::Erasure] {
                let problem = "recipients are told to delete only on an erasure request";
                self.demand("delete.orders", stated_at([orders, &offered.orders]), problem, Some(string("always")));
            }
            self.compare_grace_for_orders([notify_within, &offered.notify_within]);
        }
        let [most, grace] = both.map(|delete| delete.grace_after_hold());
        // Where the two are equal but counted in two zones, the sticky policy drops the grace.
        if deadlines(self.preferred).into_iter().any(is_fixed) && !self.files.clocks.fits_in_one_zone(grace, most) {
            let problem = format!("after a legal hold the policy allows {grace}, and the preferences {most}");
            let clauses = stated_at([after_hold, &offered.after_hold]);
            self.demand("delete.after_hold", clauses, &problem, Some(write::period(most)));
        }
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
        clocks.need_same_end(most);
        Some((most, most))
    }

    /// Keeping less is not stricter. The erasure is then met later, and until it is, the data may be
    /// used freely and its recipients need not be told.
    fn compare_keep(&mut self, [Keep { places, purposes, lasts: _ }, offered]: [&Keep; 2]) {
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
            self.demand("delete.keep.places", clauses_of(places), &problem, value);
        }
        let is_anything_kept = places[0].is_some_and(|list| !list.is_empty());
        let both @ [preferred, offered] = purposes.map(|list| list.or(Some(&nothing)));
        if let Some(problem) = widening(both).filter(|_| is_anything_kept && self.asks(Rule::AfterErasure)) {
            let value = Some(strings(lists::common(offered, preferred)));
            self.demand("delete.keep.purposes", clauses_of(purposes), &problem, value);
        }
    }

    fn compare_grace_for_orders(&mut self, graces: [&Option<Stated<Period>>; 2]) {
        let [most, grace] = graces.map(|stated| stated.as_ref().map(|stated| stated.value));
        let problem = match (grace, most) {
            (Some(_), None) => "the preferences want recipients told before the data goes".to_owned(),
            (Some(grace), Some(most)) if !self.files.clocks.fits(grace, most) => {
                format!("{grace} can end later than {most}")
            }
            _ => return,
        };
        self.demand("delete.notify_within", stated_at(graces), &problem, most.map(write::period));
    }
}

fn stated_at<T>(both: [&Option<Stated<T>>; 2]) -> Clauses<'_> {
    both.map(|stated| Some(&stated.as_ref()?.clause))
}

/// The deadlines that a legal hold moves.
fn deadlines(table: &Policy) -> [Option<&Delay>; 3] {
    let Deletion {
        retention,
        after_unregister,
        keep: _,
        notify_within: _,
        orders: _,
        after_hold: _,
        after_inactivity: _,
        not_before: _,
        by: _,
    } = &table.delete;
    [retention, after_unregister, &table.requests.within].map(|stated| stated.as_ref().map(|stated| &stated.value))
}

fn is_fixed(delay: Option<&Delay>) -> bool {
    matches!(delay, Some(Delay::Fixed(_)))
}

/// Whether a hold could catch an offered deadline, end before the preferred one, and so carry the
/// first past the second. Only equal deadlines, or no grace at all, rule that out.
pub fn grace_can_overshoot(files: &Files<'_>, preferred: &Policy, offered: &Policy) -> bool {
    let (wanted, grace) = (deadlines(preferred), offered.delete.grace_after_hold());
    let same_holidays = files.preferences.calendar.holidays() == files.policy.calendar.holidays();
    let same_requests = requests::are_alike([&preferred.requests, &offered.requests])
        && (same_holidays || !preferred.requests.calendar.eq(&probity_model::policy::Counting::Eu));
    let are_equal = files.clocks.is_one_zone()
        && grace == preferred.delete.grace_after_hold()
        && wanted.iter().zip(deadlines(offered)).all(|(&wanted, given)| !is_fixed(wanted) || wanted == given)
        && (same_requests || !is_fixed(wanted[2]));
    offered.forbidden.is_none() && wanted.into_iter().any(is_fixed) && !are_equal && !grace.is_zero()
}
