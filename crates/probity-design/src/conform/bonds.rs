//! Which types went into each computed result, and so still have a say in what is done with it.

use foldhash::HashMap;
use probity_model::text::grouped;
use probity_model::{Diagnostic, Policy};

use crate::design::{Computation, Design};
use crate::ids::{TermId, TypeId};

/// A record of many results, each with many sources, has their product. That must not exhaust time or memory.
const MAX_BONDS: usize = 10_000_000;

/// The policy of `source` governs the values of `result`. Both types have a policy.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Bond {
    pub source: TypeId,
    pub result: TypeId,
}

impl Bond {
    /// A type under its own policy.
    pub fn own(data_type: TypeId) -> Bond {
        Bond { source: data_type, result: data_type }
    }

    pub fn is_own(self) -> bool {
        self.source == self.result
    }
}

/// What went into the results that one term is or holds. Each list is sorted, and leaves out what `frees` covers.
#[derive(Default)]
pub(super) struct Ancestry {
    /// The types with a policy, however far back.
    pub sources: Vec<TypeId>,
    /// Those that a log names in place of a result that has no policy.
    pub stand_ins: Vec<TypeId>,
    /// Those that bind a result that has one.
    pub bonds: Vec<Bond>,
}

/// One for each term. A term comes after all that it holds or is computed from, so one pass follows every chain.
pub(super) fn ancestries(design: &Design, policies: &[Option<&Policy>]) -> Result<Vec<Ancestry>, Diagnostic> {
    let mut computations = HashMap::<_, Vec<_>>::default();
    for computation in design.lineage.computations.iter().filter_map(|&id| design.activities[id].deed.computation()) {
        computations.entry(design.term_of[computation.name]).or_default().push(computation);
    }
    let mut transfers = vec![0; design.terms.ids().count()];
    for (_, transfer) in design.transfers() {
        transfers[design.term_of[transfer.name]] += 1;
    }
    let (mut earlier, mut total) = (Vec::<Ancestry>::new(), 0);
    for term in design.terms.ids() {
        let mut ancestry = match computations.get(&term) {
            Some(computations) => of_result(design, policies, term, computations, &earlier),
            None => Ancestry::default(),
        };
        for content in distinct(design.openings.contents(term).collect()) {
            ancestry.sources.extend(&earlier[content].sources);
            ancestry.stand_ins.extend(&earlier[content].stand_ins);
            ancestry.bonds.extend(&earlier[content].bonds);
        }
        let Ancestry { sources, stand_ins, bonds } = ancestry;
        earlier.push(Ancestry { sources: distinct(sources), stand_ins: distinct(stand_ins), bonds: distinct(bonds) });
        total += earlier[term].bonds.len() * (1 + transfers[term]);
        if total > MAX_BONDS {
            return Err(too_many_bonds(design, term));
        }
    }
    Ok(earlier)
}

fn too_many_bonds(design: &Design, term: TermId) -> Diagnostic {
    // A term with no name is part of a later one that has.
    let named = design.activities.iter().filter_map(|it| Some((design.term_of[it.deed.name()?], it)));
    let activity =
        named.filter(|&(it, _)| it >= term).min_by_key(|&(it, _)| it).map_or(&design.activities[0], |it| it.1);
    let limit = grouped(MAX_BONDS as u64);
    let message = format!("the design is over the limit of {limit} pairs of a result and a type that binds it");
    activity.site.error(&design.sources, message)
}

fn of_result(
    design: &Design,
    policies: &[Option<&Policy>],
    term: TermId,
    computations: &[&Computation],
    earlier: &[Ancestry],
) -> Ancestry {
    let (mut sources, mut stand_ins) = (Vec::new(), Vec::new());
    let inputs = distinct(computations.iter().flat_map(|it| it.inputs.iter().copied()).collect());
    // A second name for the same value adds nothing to what went into it.
    for input in inputs.into_iter().filter(|&input| design.term_of[input] != term) {
        let (inside, behind) = (&design.concerns[input], &earlier[usize::from(design.term_of[input])]);
        sources.extend(inside.iter().chain(&behind.sources));
        stand_ins.extend(inside.iter().chain(&behind.stand_ins));
    }
    let still_inside = &design.concerns[computations[0].name];
    let binds = |source: &TypeId| {
        let Some(policy) = policies[usize::from(*source)] else { return false };
        let frees = |result| policy.derive.frees.as_ref().is_some_and(|frees| frees.covers(&design.types[result]));
        still_inside.binary_search(source).is_err() && !design.types_of(term).all(frees)
    };
    let sources: Vec<_> = distinct(sources).into_iter().filter(binds).collect();
    let results = distinct(design.types_of(term).filter(|&it| policies[usize::from(it)].is_some()).collect());
    let bonds = results.iter().flat_map(|&result| sources.iter().map(move |&source| Bond { source, result })).collect();
    stand_ins.retain(|source| results.is_empty() && binds(source));
    Ancestry { sources, stand_ins, bonds }
}

pub(super) fn distinct<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}
