//! What counts as a collection, a use, a store or a forward, whatever verb the design chose.

use std::collections::BTreeSet;

use foldhash::HashMap;
use probity_model::{PolicyFile, Stage};

use crate::design::{Deed, Design, Purposes, Role, Transfer, Verb};
use crate::ids::{ActivityId, EntityId, NameId};

pub(crate) struct Act {
    pub activity: ActivityId,
    pub stage: Stage,
    pub name: NameId,
    /// Who collects, uses, stores or sends.
    pub actor: EntityId,
    /// Where the data then is: the collector, user, place or recipient.
    pub holder: EntityId,
    /// Empty if the design does not say.
    pub purposes: Purposes,
}

/// Whether each entity is a place, which stores whatever is transferred to it.
pub(crate) fn places(design: &Design, file: Option<&PolicyFile>) -> Vec<bool> {
    let policies = file.into_iter().flat_map(|file| &file.policies);
    let lists: Vec<_> = policies.filter_map(|it| it.store.places.as_ref()).filter(|list| list.is_limiting()).collect();
    let mut is_place: Vec<_> =
        design.entities.names.words().map(|name| lists.iter().any(|list| list.covers(name))).collect();
    for (_, transfer) in design.transfers() {
        if transfer.verb == Verb::Stores {
            is_place[transfer.to] = true;
        }
    }
    is_place
}

/// In the order of the design. What the subject does within its own parts is left out.
pub(crate) fn acts(design: &Design, file: &PolicyFile) -> Vec<Act> {
    let (entities, is_place) = (&design.entities, places(design, Some(file)));
    let route = |it: &Transfer| (it.name, entities.outermost(it.from), entities.outermost(it.to));
    let mut stated = HashMap::<_, BTreeSet<&String>>::default();
    for (_, transfer) in design.transfers().filter(|(_, transfer)| !transfer.purposes.is_empty()) {
        stated.entry(route(transfer)).or_default().extend(transfer.purposes.iter());
    }
    let mut acts = Vec::new();
    for (activity, statement) in design.activities() {
        let mut add =
            |stage, name, actor, holder, purposes| acts.push(Act { activity, stage, name, actor, holder, purposes });
        match &statement.deed {
            Deed::Uses { name, purposes } if !entities.is_subject(statement.actor) => {
                add(Stage::Use, *name, statement.actor, statement.actor, purposes.clone());
            }
            Deed::Transfers(transfer @ Transfer { name, from, to, .. }) => {
                if let Some(stage) = stage_of(design, transfer) {
                    let purposes = match stated.get(&route(transfer)) {
                        Some(others) if transfer.purposes.is_empty() => others.iter().copied().cloned().collect(),
                        _ => transfer.purposes.clone(),
                    };
                    add(stage, *name, if stage == Stage::Collect { *to } else { *from }, *to, purposes);
                }
                let keeper = if transfer.verb == Verb::Stores { *from } else { *to };
                if is_place[*to] && !(entities.is_subject(keeper) && entities.is_subject(*to)) {
                    add(Stage::Store, *name, keeper, *to, Purposes::default());
                }
            }
            _ => {}
        }
    }
    acts
}

/// The two ends decide. Where they do not, the verb is taken at its word.
fn stage_of(design: &Design, &Transfer { verb, from, to, .. }: &Transfer) -> Option<Stage> {
    let entities = &design.entities;
    match (entities.role(from), entities.role(to), verb) {
        (_, Role::Subject, _) => None,
        (Role::Subject, Role::Controller, _) => Some(Stage::Collect),
        (Role::Controller, Role::Party | Role::Attacker, _) => Some(Stage::Forward),
        (_, _, Verb::Collects) => Some(Stage::Collect),
        (_, Role::Party | Role::Attacker, Verb::Forwards) => {
            (entities.outermost(from) != entities.outermost(to)).then_some(Stage::Forward)
        }
        _ => None,
    }
}
