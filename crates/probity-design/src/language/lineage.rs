//! Finds the computations that are carried out away from the subject.

use foldhash::{HashMap, HashSet};
use probity_model::text::grouped;

use super::cursor::Result;
use super::limits::MAX_CONCERNED;
use crate::design::{Deed, Design, Lineage};
use crate::ids::ActivityId;

pub(super) fn find(design: &Design) -> Result<Lineage> {
    let exercised = exercised_abilities(design);
    let mut lineage = Lineage::default();
    for (id, activity) in design.activities() {
        if let Some(computation) = activity.deed.computation()
            && (matches!(activity.deed, Deed::Computes(_)) || exercised.contains(&id))
            && !design.entities.is_subject(activity.actor)
        {
            lineage.add(design, id, computation);
        }
    }
    require_within_limit(design, &lineage)?;
    Ok(lineage)
}

/// A `can compute` is carried out if its whole handles the result and gets it in no other way.
fn exercised_abilities(design: &Design) -> HashSet<ActivityId> {
    let whole = |entity| design.entities.outermost(entity);
    let (mut abilities, mut needed, mut obtained) = (HashMap::<_, Vec<_>>::default(), Vec::new(), HashSet::default());
    for (id, activity) in design.activities() {
        let actor = whole(activity.actor);
        match &activity.deed {
            Deed::CanCompute(it) => abilities.entry((actor, it.name)).or_default().push((id, &it.inputs)),
            Deed::Computes(it) => {
                needed.extend(it.inputs.iter().map(|&input| (actor, input)));
                obtained.insert((actor, it.name));
            }
            Deed::Uses { name, .. } => needed.push((actor, *name)),
            Deed::Owns(name) => {
                obtained.insert((actor, *name));
            }
            Deed::Transfers(it) => {
                needed.push((whole(it.from), it.name));
                if whole(it.from) != whole(it.to) {
                    obtained.insert((whole(it.to), it.name));
                }
            }
            _ => {}
        }
    }
    let mut exercised = HashSet::default();
    while let Some((actor, name)) = needed.pop() {
        if obtained.contains(&(actor, name)) {
            continue;
        }
        for (id, inputs) in abilities.remove(&(actor, name)).unwrap_or_default() {
            exercised.insert(id);
            needed.extend(inputs.iter().map(|&input| (actor, input)));
        }
    }
    exercised
}

/// Each purpose and each use is traced back through the computations, so their sum is bounded.
fn require_within_limit(design: &Design, lineage: &Lineage) -> Result<()> {
    let (mut sizes, mut total) = (HashMap::default(), 0_usize);
    for activity in &design.activities {
        let (names, purposes) = match &activity.deed {
            Deed::Uses { name, purposes } => (std::slice::from_ref(name), purposes),
            Deed::Transfers(it) => (std::slice::from_ref(&it.name), &it.purposes),
            Deed::Computes(it) | Deed::CanCompute(it) if !design.entities.is_subject(activity.actor) => {
                (&it.inputs[..], &it.purposes)
            }
            _ => continue,
        };
        for &name in names {
            let size = *sizes.entry(name).or_insert_with(|| {
                let origins = lineage.origins(design, name, |_| true);
                if origins.iter().any(|&term| lineage.is_result(term)) { origins.len() } else { 0 }
            });
            total = total.saturating_add(size.saturating_mul(purposes.len().max(1)));
            if total > MAX_CONCERNED {
                let limit = grouped(MAX_CONCERNED as u64);
                let message =
                    format!("with its computations spelt out, the design is over the limit of {limit} values");
                return Err(activity.site.error(&design.sources, message));
            }
        }
    }
    Ok(())
}
