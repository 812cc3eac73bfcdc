//! `delete-order`: the design erases a type that it has forwarded, and never tells the recipient.

use foldhash::{HashMap, HashSet};
use probity_model::policy::Orders;
use probity_model::{Policy, Rule, Stage};

use super::case::{Case, Holding};
use super::flaws::{Flag, Flaws};
use crate::ids::TypeId;

const ADVICE: &str = "Add a statement in which the controller `requests deletion of` it from this recipient.";

pub(super) fn check(case: &Case<'_>, flaws: &mut Flaws<'_>) {
    let (design, entities) = (case.design, &case.design.entities);
    let (mut erasures, mut seen) = (HashMap::default(), HashSet::default());
    for act in case.acts.iter().filter(|act| act.stage == Stage::Forward) {
        let (sender, recipient) = (entities.outermost(act.actor), entities.outermost(act.holder));
        // A forward that the policy forbids is to be taken out, not followed up.
        for (data_type, policy) in case.personal(act.name).filter(|(_, it)| it.forward.forbidden.is_none()) {
            let is_controllers_copy = sender == entities.controller || case.recipients.contains(&(data_type, sender));
            let Some(erased) = *erasures.entry(data_type).or_insert_with(|| erasure(case, data_type, policy)) else {
                continue;
            };
            if !is_controllers_copy || case.erasure.deletions.requests.is_told(data_type, sender, recipient) {
                continue;
            }
            if seen.insert((data_type, recipient)) {
                let (name, recipient) = (&design.types[data_type], case.entity(recipient));
                let message = format!(
                    "{name} is forwarded to {recipient} and {erased}, but nothing tells {recipient} to delete its copy"
                );
                let clause = policy.delete.orders.as_ref().map(|orders| &orders.clause);
                let clause = clause.or(policy.forward.parties.as_ref().map(|to| &to.clause)).unwrap_or(&policy.clause);
                flaws.add(
                    name,
                    Some(recipient),
                    Flag::violation(Rule::DeleteOrder, clause, message, ADVICE).at(act.activity),
                );
            }
        }
    }
}

/// How the type goes, if it goes in a way for which the policy needs delete orders.
fn erasure(case: &Case<'_>, data_type: TypeId, policy: &Policy) -> Option<&'static str> {
    let (holdings, entities) = (case.holdings.get(&data_type)?, &case.design.entities);
    let goes = |it: &Holding| case.erasure.ever_goes(it.name, it.holder, data_type);
    let erases = |asked| {
        case.erasure.deletions.requests.reaches(asked, entities.controller)
            && holdings.iter().all(|it| case.is_spared(*it, asked) || goes(it))
    };
    if case.with_binding_types(data_type).any(erases) {
        Some("erased on request")
    } else if policy.delete.orders() == Orders::Always && holdings.iter().all(goes) {
        Some("later deleted")
    } else {
        None
    }
}
