//! `after-erasure`: a place that an erasure spares uses the data for more than it is kept for.
//!
//! A design has no order in time, so it cannot show that this stops at the erasure. Hence it is only for review.

use foldhash::HashSet;
use probity_model::policy::Keep;
use probity_model::text::quoted;
use probity_model::{Rule, Stage, Verdict};

use super::case::Case;
use super::flaws::{Flag, Flaws};

const ADVICE: &str = "Use a copy that the erasure removes, or make sure that this passes over erased data.";

pub(super) fn check(case: &Case<'_>, flaws: &mut Flaws<'_>) {
    let (design, entities) = (case.design, &case.design.entities);
    let (mut places, mut wholes_of_places) = (HashSet::default(), HashSet::default());
    for act in case.stores() {
        for (data_type, _) in case.governing(act).filter(|(_, it)| it.delete.keep.places.is_some()) {
            places.insert((data_type, act.holder));
            wholes_of_places.extend(entities.upwards(act.holder).map(|whole| (data_type, whole)));
        }
    }
    if places.is_empty() {
        return;
    }
    for act in &case.acts {
        let verb = match act.stage {
            Stage::Use if !act.makes.is_some_and(|product| product.is_packaging) => "uses",
            Stage::Forward => "forwards",
            _ => continue,
        };
        for (data_type, policy) in case.governing(act) {
            let Keep { places: Some(spared), purposes: kept, .. } = &policy.delete.keep else { continue };
            let stores_it = wholes_of_places.contains(&(data_type, act.actor))
                || entities.upwards(act.actor).any(|whole| places.contains(&(data_type, whole)));
            if !stores_it || !entities.is_listed(act.actor, spared) {
                continue;
            }
            let outside = act.purposes.iter().filter(|purpose| !kept.as_ref().is_some_and(|kept| kept.covers(purpose)));
            let purposes = match quoted(outside) {
                outside if !outside.is_empty() => outside,
                _ if act.purposes.is_empty() && kept.as_ref().is_none_or(|kept| kept.is_limiting()) => {
                    "no stated purpose".to_owned()
                }
                _ => continue,
            };
            let (actor, datum) = (case.entity(act.actor), case.datum(act.name, data_type));
            let message =
                format!("an erasure spares {actor}, which {verb} {datum} for {purposes}, and it is not kept for that");
            let flag = Flag::new(Rule::AfterErasure, Verdict::Review, message, ADVICE);
            let flag = flag.against(&kept.as_ref().unwrap_or(spared).clause).at(act.activity);
            let detail = [verb, &design.names[act.name], case.entity(act.holder)].join(" ");
            flaws.add(&design.types[data_type], Some(actor), flag.concerning(detail));
        }
    }
}
