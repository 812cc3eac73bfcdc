//! `functional`: a type never reaches one that must have it.

use foldhash::HashSet;
use probity_model::name::{EVERYTHING, covers};
use probity_model::policy::Allowed;
use probity_model::{Clause, Policy, Rule, RuleDoc};

use super::case::Case;
use super::flaws::{Flag, Flaws};
use crate::ids::{EntityId, TypeId};
use crate::manual_entry::Entry;

pub const MANUAL: Entry = Entry {
    doc: RuleDoc {
        rule: Rule::Functional,
        summary: "In a design, data reaches those who need it",
        checks: "Each type of a policy that is not `forbidden` is had by all who must have it: the `holders`, or else \
            the controller (unless `store.hidden` is set) and those in `forward.to`. Those in `forward.may` need not.",
        why: "A design that moves no data keeps every privacy promise, and delivers no service.",
        policy: "[policy.orders]\ntypes = [\"address\"]\nforward = { to = [\"courier\"] }",
        log: "",
        papers: "Ta, functional conformance",
        gdpr: "Art. 25(1)",
    },
    design: "controller shop
subject user
party courier
user owns address
shop collects address from user for delivery",
};

const ADVICE: &str =
    "Add the flow or the key that is missing, or take out of the policy what the service does not need.";

/// One that must have a policy's types: its name, the outermost entities that answer to it, and who says so.
type Need<'a> = (&'a str, Vec<EntityId>, &'a Clause);

pub(super) fn check(case: &Case<'_>, types_had: &[Vec<TypeId>], flaws: &mut Flaws<'_>) {
    let wider = |&id: &TypeId| case.file.taxonomy.ancestors(&case.design.types[id]);
    let covered: Vec<HashSet<_>> = types_had.iter().map(|had| had.iter().flat_map(wider).collect()).collect();
    for (id, policy) in case.file.iter().filter(|(_, policy)| policy.forbidden.is_none()) {
        let Some(listed) = &policy.types else { continue };
        for (name, entities, clause) in needs(case, policy, listed) {
            // A later policy may have taken an entry over.
            for wanted in listed.names().filter(|entry| case.file.default_for(entry) == Some(id)) {
                if !entities.iter().any(|&entity| covered[entity].contains(wanted)) {
                    let absent = if entities.is_empty() { ": the design has no such entity" } else { "" };
                    let message = format!("{name} never has {wanted}, which {clause} says that it needs{absent}");
                    flaws.add(wanted, Some(name), Flag::violation(Rule::Functional, clause, message, ADVICE));
                }
            }
        }
    }
}

fn needs<'a>(case: &Case<'a>, policy: &'a Policy, types: &'a Allowed) -> Vec<Need<'a>> {
    let entities = &case.design.entities;
    let mut needs = Vec::new();
    if policy.holders.is_none() && policy.store.hidden.is_none() {
        needs.push((case.entity(entities.controller), vec![entities.controller], &types.clause));
    }
    let Some(list) = policy.holders.as_ref().or(policy.forward.parties.as_ref()) else { return needs };
    let is_optional = |name: &str| policy.holders.is_none() && !policy.forward.requires(name);
    for name in list.names().filter(|&name| name != EVERYTHING && !is_optional(name)) {
        needs.push(match entities.names.find(name).map(|id| entities.outermost(id)) {
            Some(whole) => (case.entity(whole), vec![whole], &list.clause),
            None => {
                let covered = entities.names.ids().filter(|&id| covers(name, case.entity(id)));
                (name, covered.map(|id| entities.outermost(id)).collect(), &list.clause)
            }
        });
    }
    needs
}
