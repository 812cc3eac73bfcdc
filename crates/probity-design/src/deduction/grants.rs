//! What each statement hands to whom, before anything is opened (H1–H6 and H9).

use crate::design::{Computation, Deed, Design, Verb};
use crate::ids::{ActivityId, EntityId, NameId};

/// How a statement gives a name. Between proofs of one length, the earlier kind is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Means {
    Received,
    Collected,
    Forwarded,
    Stored,
    Owned,
    Computed,
    Overheard,
    Used,
    Sent,
    Input,
}

impl Means {
    pub fn is_arrival(self) -> bool {
        matches!(self, Means::Received | Means::Collected | Means::Forwarded | Means::Stored)
    }

    pub fn rule(self) -> &'static str {
        ["H3", "H5", "H6", "H4", "H1", "H2", "eavesdropping", "H9", "sender", "input"][self as usize]
    }

    pub fn of_arrival(verb: Verb) -> Means {
        match verb {
            Verb::Receives => Means::Received,
            Verb::Collects => Means::Collected,
            Verb::Stores => Means::Stored,
            Verb::Forwards => Means::Forwarded,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Grant {
    pub means: Means,
    pub activity: ActivityId,
    pub holder: EntityId,
    pub name: NameId,
}

pub(crate) struct Grants<'a> {
    pub design: &'a Design,
    by_holder: Vec<Vec<Grant>>,
    /// The `can compute` statements of each entity.
    abilities: Vec<Vec<ActivityId>>,
}

impl<'a> Grants<'a> {
    pub fn new(design: &'a Design) -> Grants<'a> {
        let count = design.entities.names.count();
        let (mut by_holder, mut abilities) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        for (activity, statement) in design.activities() {
            let actor = statement.actor;
            let mut give =
                |holder: EntityId, name, means| by_holder[holder].push(Grant { means, activity, holder, name });
            match &statement.deed {
                Deed::Owns(name) => give(actor, *name, Means::Owned),
                Deed::Uses { name, .. } => give(actor, *name, Means::Used),
                Deed::CanCompute(_) => abilities[actor].push(activity),
                Deed::Computes(Computation { name, inputs, .. }) => {
                    give(actor, *name, Means::Computed);
                    for &input in inputs {
                        give(actor, input, Means::Input);
                    }
                }
                Deed::Transfers(transfer) => {
                    give(transfer.to, transfer.name, Means::of_arrival(transfer.verb));
                    give(transfer.from, transfer.name, Means::Sent);
                }
                _ => {}
            }
        }
        Grants { design, by_holder, abilities }
    }

    /// All that is given to `entity` or to anything that it includes.
    pub fn pooled(&self, entity: EntityId) -> Vec<Grant> {
        let members = self.design.entities.members(entity);
        let mut grants: Vec<_> = members.iter().flat_map(|&member| &self.by_holder[member]).copied().collect();
        if members.iter().any(|&member| self.design.entities.is_attacker(member)) {
            let overheard = self.design.transfers().filter(|(_, transfer)| transfer.is_overheard());
            grants.extend(overheard.map(|(activity, it)| Grant {
                means: Means::Overheard,
                activity,
                holder: entity,
                name: it.name,
            }));
        }
        grants.sort_unstable();
        grants
    }

    pub fn abilities(&self, entity: EntityId) -> impl Iterator<Item = ActivityId> {
        self.design.entities.members(entity).into_iter().flat_map(|member| &self.abilities[member]).copied()
    }
}
