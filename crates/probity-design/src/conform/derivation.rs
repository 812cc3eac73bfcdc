//! `derivation`: a result is computed from data whose policy does not allow that.

use probity_model::text::quoted;
use probity_model::{Clause, Policy, Rule};

use super::bonds::distinct;
use super::case::Case;
use super::flaws::{Flag, Flaws};
use crate::acts::inputs_worked_on;
use crate::design::Computation;
use crate::ids::{NameId, TypeId};

const ADVICE: &str = "Take this computation out of the design, or add it to the policy and tell the subjects first.";
/// Each of a thousand sources would otherwise name all the others.
const MOST_NAMED: usize = 10;

pub(super) fn check(case: &Case<'_>, flaws: &mut Flaws<'_>) {
    let design = case.design;
    for &id in &design.lineage.computations {
        let activity = &design.activities[id];
        let Some(computation) = activity.deed.computation() else { continue };
        let (mut direct, mut all) = (Vec::new(), Vec::new());
        for input in sources(case, computation) {
            direct.extend(case.logged_types(input));
            all.extend(case.personal(input).chain(case.sources(input)).map(|(data_type, _)| data_type));
        }
        let (direct, result) = (distinct(direct), &design.types[design.type_of[computation.name]]);
        for source in distinct(all) {
            let Some(policy) = case.policies[source] else { continue };
            let Some((clause, fault)) = fault(case, policy, source, result, &direct) else { continue };
            let (actor, name) = (case.entity(activity.actor), &design.names[computation.name]);
            let message = format!("{actor} computes {name} from {}{fault}", &design.types[source]);
            let flag = Flag::violation(Rule::Derivation, clause, message, ADVICE).at(id);
            flaws.add(&design.types[source], Some(actor), flag.concerning(name.to_owned()));
        }
    }
}

/// Sealing, signing or putting in a record derives nothing, unless it makes a new type that has a policy.
fn sources(case: &Case<'_>, computation: &Computation) -> Vec<NameId> {
    let (design, result) = (case.design, case.design.type_of[computation.name]);
    let is_new_type =
        case.policies[result].is_some() && !computation.inputs.iter().any(|&input| case.concerns(input, result));
    let worked_on = inputs_worked_on(design, computation);
    let is_source = |input: &NameId| is_new_type || worked_on.contains(&design.term_of[*input]);
    computation.inputs.iter().copied().filter(is_source).collect()
}

/// The clause that is broken, and the end of the message. As in a log, `with` speaks only among `direct` sources.
fn fault<'p>(
    case: &Case<'_>,
    policy: &'p Policy,
    source: TypeId,
    result: &str,
    direct: &[TypeId],
) -> Option<(&'p Clause, String)> {
    let terms = &policy.derive;
    if let Some(clause) = &terms.forbidden {
        return Some((clause, format!(", but {clause} forbids that")));
    }
    if let Some(into) = terms.into.as_ref().filter(|into| !into.covers(result)) {
        return Some((&into.clause, format!(", but {} does not list \"{result}\"", into.clause)));
    }
    let with = terms.with.as_ref().filter(|with| with.is_limiting() && direct.binary_search(&source).is_ok())?;
    let others = direct.iter().filter(|&&other| other != source).map(|&other| &case.design.types[other]);
    let unlisted = quoted(others.filter(|other| !with.covers(other)).take(MOST_NAMED));
    (!unlisted.is_empty()).then(|| (&with.clause, format!(" and {unlisted}, which {} does not list", with.clause)))
}
