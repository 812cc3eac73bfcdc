//! `early-deletion`: every copy of a type goes before the policy lets the last one go.

use probity_model::Rule;

use super::case::{Case, Holding};
use super::flaws::{Flag, Flaws};
use crate::design::Trigger;
use crate::erasure::{Lifetime, Occasion};
use crate::ids::TypeId;

const ADVICE: &str = "Keep one copy for that long. If a request erases the others, list its place in `keep.places`.";

pub(super) fn check(case: &Case<'_>, flaws: &mut Flaws<'_>) {
    for (&data_type, holdings) in &case.holdings {
        let Some(least) = case.policies[data_type].and_then(|it| it.delete.not_before.as_ref()) else { continue };
        let ends = holdings.iter().map(|&copy| (copy, soonest_end(case, copy, data_type)));
        let Some((last, (Lifetime::Within(delay), trigger))) = ends.max_by_key(|(_, (end, _))| end.length()) else {
            continue;
        };
        if delay.nominal_length() < least.value.nominal_length() {
            let (datum, place, clause) = (case.datum(last.name, data_type), case.entity(last.holder), &least.clause);
            let message = format!(
                "the last copy of {datum} goes from {place} within {delay} on {}, but {clause} keeps it for {}",
                trigger.name(),
                least.value
            );
            let flag = Flag::violation(Rule::EarlyDeletion, clause, message, ADVICE).at(last.activity);
            flaws.add(&case.design.types[data_type], None, flag);
        }
    }
}

/// The subject may ask, or leave, as soon as the data is collected. So every delay counts from then.
fn soonest_end(case: &Case<'_>, copy: Holding, data_type: TypeId) -> (Lifetime, Trigger) {
    let requests = &case.erasure.deletions.requests;
    let is_asked = |deleter| case.with_binding_types(data_type).any(|it| requests.reaches(it, deleter));
    let mut soonest = (Lifetime::Forever, Trigger::Collection);
    for trigger in Trigger::ALL {
        let occasion = Occasion { trigger, counts_expiry: false };
        let deleted = case.erasure.deletions.lifetime(copy.name, copy.holder, occasion, is_asked);
        let lifetime = deleted.shorter(case.erasure.by_keys(copy.name, data_type, occasion, is_asked));
        if lifetime.length() < soonest.0.length() {
            soonest = (lifetime, trigger);
        }
    }
    soonest
}
