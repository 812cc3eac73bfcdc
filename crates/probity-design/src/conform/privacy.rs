//! `privacy`: an entity has a type that it may not.

use probity_model::policy::Allowed;
use probity_model::{Clause, Diagnostic, Policy, Rule, RuleDoc};

use super::case::Case;
use super::flaws::{Flag, Flaws};
use crate::deduction::{Knowledge, Proof};
use crate::design::Role;
use crate::ids::{EntityId, IndexMap, TermId, TypeId};
use crate::manual_entry::Entry;

pub const MANUAL: Entry = Entry {
    doc: RuleDoc {
        rule: Rule::Privacy,
        summary: "In a design, only those who may have data can get it",
        checks: "No outermost entity can derive a type that it may not have. The subject may have any. So may those in \
            `holders`, or with no `holders`, the controller unless the type is `forbidden`, and those in `forward.to` or `forward.may`. A \
            whole pools what its parts have. The finding gives the shortest derivation.",
        why: "Encryption protects nothing from an organisation that holds the key in another of its systems.",
        policy: "[policy.notes]\ntypes = [\"note\"]\nholders = [\"user\"]",
        log: "",
        papers: "Ta, H1–H15 and Definition 19",
        gdpr: "Art. 5(1)(f), Art. 25(2)",
    },
    design: "controller cloud
subject user
cloud includes db, vault
user owns note, key
user computes box = enc(note, key)
db receives box from user
vault receives key from user",
};

const ADVICE: &str = "Break a step of the proof: keep the data or its key from this entity. Or list it in `holders`.";

/// A whole has what its parts have, so a promise that only a part holds something cannot be kept.
pub(super) fn require_outermost_holders(case: &Case<'_>) -> Result<(), Diagnostic> {
    let entities = &case.design.entities;
    for holders in case.file.policies.iter().filter_map(|policy| policy.holders.as_ref()) {
        let mut named = holders.names().filter_map(|name| entities.names.find(name));
        if let Some(coalition) = named.clone().find(|&id| entities.is_coalition(id)).map(|id| case.entity(id)) {
            let error =
                case.policy_error(&holders.clause, coalition, format!("`holders` names the coalition \"{coalition}\""));
            return Err(error.help("name its members; only [[unlinkable]] can name a coalition"));
        }
        if let Some(part) = named.find(|&id| entities.whole(id).is_some()) {
            let (part, whole) = (case.entity(part), case.entity(entities.outermost(part)));
            let error =
                case.policy_error(&holders.clause, part, format!("`holders` names \"{part}\", a part of \"{whole}\""));
            return Err(error.help(format!("a whole has all that its parts have, so name \"{whole}\"")));
        }
    }
    Ok(())
}

pub(super) fn check(
    case: &Case<'_>,
    knowledge: &Knowledge<'_>,
    types: &IndexMap<TypeId, TermId>,
    flaws: &mut Flaws<'_>,
) {
    let entity = case.entity(knowledge.entity);
    for (&data_type, &term) in types {
        let Some((clause, why)) = case.policies[data_type].and_then(|it| bar(case, it, data_type, knowledge.entity))
        else {
            continue;
        };
        let (data_type, value) = (&case.design.types[data_type], case.design.show(term));
        let form = if value == data_type { String::new() } else { format!(" (as {value})") };
        let flag = Flag::violation(Rule::Privacy, clause, format!("{entity} has {data_type}{form}, but {why}"), ADVICE);
        flaws.add(data_type, Some(entity), flag.proved(Proof::of_having(knowledge, term)));
    }
}

/// The clause that keeps the type from this outermost entity, and what it says.
fn bar<'p>(case: &Case<'_>, policy: &'p Policy, data_type: TypeId, entity: EntityId) -> Option<(&'p Clause, String)> {
    let (role, name) = (case.design.entities.role(entity), case.entity(entity));
    // No wildcard lets an attacker in.
    let unless_on = |list: &'p Allowed| {
        let is_listed = if role == Role::Attacker { list.lists(name) } else { list.covers(name) };
        (!is_listed).then(|| (&list.clause, format!("{} does not list it", list.clause)))
    };
    match (role, &policy.holders, &policy.forbidden, &policy.forward.forbidden) {
        (Role::Subject, ..) => None,
        (_, Some(holders), ..) => unless_on(holders),
        (_, _, Some(clause), _) => Some((clause, format!("{} forbids that", policy.clause))),
        (Role::Controller, ..) => None,
        (.., Some(clause)) => Some((clause, format!("{} allows no forwarding", policy.clause))),
        _ => match policy.forward.parties.as_ref() {
            Some(to) => unless_on(to),
            None if case.recipients.contains(&(data_type, entity)) => None,
            None => Some((&policy.clause, "it is not the recipient of a forward of that type".to_owned())),
        },
    }
}
