//! `storage-review` and `review-window`: what is stored is reviewed, at the times that the policy sets.

use foldhash::{HashMap, HashSet};
use probity_model::policy::Review;
use probity_model::{Calendar, Period, Rule};

use super::case::Case;
use super::delays::{Fit, fit};
use super::flaws::{Flag, Flaws};
use super::unchecked::MONTHS;
use crate::design::Deed;

const MISSING: &str = "Add a `reviews` statement for this name and place, with the policy's period.";
const UNTIMELY: &str = "Take this review out, or switch `review-window` off if extra reviews are welcome.";

pub(super) fn check(case: &Case<'_>, flaws: &mut Flaws<'_>) {
    let (design, calendar) = (case.design, &case.file.calendar);
    let mut by_copy = HashMap::<_, Vec<_>>::default();
    for (id, activity) in design.activities() {
        if let Deed::Reviews { name, place, every } = activity.deed {
            by_copy.entry((name, place)).or_default().push((id, every));
        }
    }
    let mut seen = HashSet::default();
    for act in case.stores().filter(|act| seen.insert((act.name, act.holder))) {
        let around = design.entities.upwards(act.holder).filter_map(|place| by_copy.get(&(act.name, place)));
        let reviews: Vec<_> = around.flatten().copied().collect();
        for (data_type, policy) in case.personal(act.name) {
            let Some(review @ Review { every: wanted, clause, .. }) = &policy.store.review else { continue };
            let (datum, place) = (case.datum(act.name, data_type), case.entity(act.holder));
            let mut flags = Vec::new();
            let is_due =
                |every: Period| every == *wanted || fits(every, *wanted, calendar) && fits(*wanted, every, calendar);
            if reviews.iter().any(|&(_, every)| is_due(every)) {
                for &(id, every) in
                    reviews.iter().filter(|(_, every)| !is_due(*every) && misses_windows(*every, review, calendar))
                {
                    let message =
                        format!("{datum} is reviewed in {place} every {every}, outside the windows of {clause}");
                    flags.push(Flag::violation(Rule::ReviewWindow, clause, message, UNTIMELY).at(id));
                }
                if reviews.iter().any(|&(_, every)| is_due(every) && every != *wanted) {
                    flaws.unchecked.add(MONTHS, clause);
                }
            } else {
                let message = format!("{datum} is stored in {place}, and nothing reviews it there every {wanted}");
                flags.push(Flag::violation(Rule::StorageReview, clause, message, MISSING).at(act.activity));
            }
            for flag in flags {
                flaws.add(&design.types[data_type], Some(place), flag.concerning(design.names[act.name].to_owned()));
            }
        }
    }
}

/// Whether a review with another period comes before the first window, or sooner or later between two.
fn misses_windows(every: Period, review: &Review, calendar: &Calendar) -> bool {
    let has_gaps = review.within.is_some_and(|within| !fits(review.every, within, calendar));
    let multiple = match review.every.business_days() {
        0 => every.nominal_length() / review.every.nominal_length().max(1),
        business_days => (every.business_days() / business_days).into(),
    };
    let is_multiple = every == review.every.times(u64::try_from(multiple).unwrap_or(u64::MAX));
    !fits(review.every, every, calendar) || has_gaps && !is_multiple
}

fn fits(delay: Period, limit: Period, calendar: &Calendar) -> bool {
    fit(delay, limit, calendar) != Fit::No
}
