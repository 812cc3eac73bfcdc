//! The types that an activity on each name concerns.

use probity_model::text::grouped;

use super::cursor::Result;
use super::limits::MAX_CONCERNED;
use crate::design::Design;
use crate::ids::{IndexSet, NameId, TypeId};

/// Empty for a name that no activity is about, or computes from.
pub(super) fn find(design: &Design) -> Result<Vec<Vec<TypeId>>> {
    let mut found = vec![(Vec::new(), 0); design.names.count()];
    let mut total = 0;
    for activity in &design.activities {
        let inputs = activity.deed.computation().into_iter().flat_map(|it| it.inputs.iter().copied());
        for name in activity.deed.name().into_iter().chain(inputs) {
            if found[name].0.is_empty() {
                found[name] = types_inside(design, name);
            }
            total += found[name].1;
            if total > MAX_CONCERNED {
                let limit = grouped(MAX_CONCERNED as u64);
                let message = format!("with its records spelt out, the design is over the limit of {limit} values");
                return Err(activity.site.error(&design.sources, message));
            }
        }
    }
    Ok(found.into_iter().map(|(types, _)| types).collect())
}

/// Also gives the number of terms or names that it had to look at.
fn types_inside(design: &Design, name: NameId) -> (Vec<TypeId>, usize) {
    let (mut inside, mut next) = (IndexSet::from_iter([design.term_of[name]]), 0);
    while let Some(&term) = inside.get_index(next) {
        inside.extend(design.openings.contents(term));
        next += 1;
    }
    let mut types: Vec<_> = inside.into_iter().flat_map(|term| design.types_of(term)).collect();
    let work = types.len().max(next);
    types.sort_unstable();
    types.dedup();
    (types, work)
}
