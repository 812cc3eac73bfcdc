//! `delete-actor`: a copy is deleted by someone whom `delete.by` does not list.

use foldhash::HashSet;
use probity_model::Rule;

use super::case::Case;
use super::flaws::{Flag, Flaws};
use super::unchecked::KEY_DELETER;
use crate::design::{Deed, Trigger};
use crate::erasure::{Lifetime, Occasion};

const ADVICE: &str = "Let one of those whom the policy lists delete it, or add this actor to `delete.by`.";

pub(super) fn check(case: &Case<'_>, flaws: &mut Flaws<'_>) {
    let (design, entities) = (case.design, &case.design.entities);
    let mut stored = HashSet::default();
    for act in case.stores() {
        for (data_type, policy) in case.personal(act.name) {
            let Some(allowed) = policy.delete.by.as_ref().filter(|allowed| allowed.is_limiting()) else { continue };
            stored.extend(entities.upwards(act.holder).map(|place| (act.name, place)));
            let goes_with_key = |trigger| {
                let occasion = Occasion { trigger, counts_expiry: false };
                case.erasure.by_keys(act.name, data_type, occasion, |_| true) != Lifetime::Forever
            };
            if Trigger::ALL.into_iter().any(goes_with_key) {
                flaws.unchecked.add(KEY_DELETER, &allowed.clause);
            }
        }
    }
    for (id, activity) in design.activities() {
        let Deed::Deletes { name, place, .. } = activity.deed else { continue };
        // A recipient that deletes what it was sent only does as it is told.
        if !entities.is_controller(place) && !stored.contains(&(name, place)) {
            continue;
        }
        for (data_type, policy) in case.personal(name) {
            let Some(allowed) = policy.delete.by.as_ref().filter(|it| !entities.is_listed(activity.actor, it)) else {
                continue;
            };
            let (actor, datum, clause) = (case.entity(activity.actor), case.datum(name, data_type), &allowed.clause);
            let message = format!("{actor} deletes {datum}, but {clause} does not list \"{actor}\"");
            let flag = Flag::violation(Rule::DeleteActor, clause, message, ADVICE).at(id);
            flaws.add(&design.types[data_type], Some(actor), flag.concerning(design.names[name].to_owned()));
        }
    }
}
